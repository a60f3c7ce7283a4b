//! The list of people. These routes are the app's own, like its calls, but carry files and pages.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::State,
    response::Response,
    routing::{get, post},
};
use sealmark_client::person::{ImportReport, MAX_SHEET_BYTES};
use sealmark_service::{
    identity::{
        Manager,
        person::{
            import,
            list::{self, Listed},
            roster,
        },
    },
    sheet::{Format, SheetError, numbering::CountryCode},
};
use sealmark_store::{ErrorKind, compute, log::Log};

use super::Routes;
use crate::web::{By, Json, Linked, Params, Result, XLSX, download, read_up_to};

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/people", get(page))
        .route("/app/people/import", post(upload))
        .route("/app/people/export", get(export))
}

async fn page(State(log): State<Arc<Log>>, _: By<Manager>, params: Params) -> Result<Linked<Listed>> {
    let (sort, search) = (params.get("sort").unwrap_or("name"), params.get("q"));
    let page = list::page(&log, sort, search, params.get("after")).await?;
    let next = page.next.map(|after| {
        let pairs = [("sort", sort), ("q", search.unwrap_or_default()), ("after", &after)];
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
        log.url(&format!("/app/people?{query}"))
    });
    Ok(Linked { items: page.items, next })
}

/// Previews the spreadsheet in the body, or with `commit` imports it.
async fn upload(
    State(log): State<Arc<Log>>,
    manager: Result<By<Manager>>,
    params: Params,
    body: Body,
) -> Result<Json<ImportReport>> {
    let refuse = |cause: SheetError| sealmark_store::Error::new(ErrorKind::Invalid, &cause);
    // A stranger's body is read too, so that they hear why, but none of it is kept.
    let file = read_up_to(if manager.is_ok() { MAX_SHEET_BYTES } else { 0 }, body).await?;
    let (By(manager), file) = (manager?, file.ok_or_else(|| refuse(SheetError::too_large()))?);
    let country = params.optional("countryCode", CountryCode::parse)?;
    let list = compute(move || roster::read(&file, country).map_err(refuse)).await?;
    Ok(Json(match params.get("commit") {
        Some(_) => import::import(&log, Some(&manager), &list).await?,
        None => import::preview(&log, &list).await?,
    }))
}

async fn export(State(log): State<Arc<Log>>, _: By<Manager>, params: Params) -> Result<Response> {
    let format = params.required("format", |name| Format::of(name).ok_or("It must be xlsx or csv."))?;
    let people = import::everybody(&log).await?;
    let file = compute(move || roster::write(&people, format)).await?;
    Ok(match format {
        Format::Xlsx => download(XLSX, "people.xlsx", file),
        Format::Csv => download("text/csv; charset=utf-8", "people.csv", file),
    })
}
