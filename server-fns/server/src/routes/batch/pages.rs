//! The links in codes.

use std::sync::Arc;

use crate::routes::control::resolver;
use axum::{
    extract::{Extension, State},
    http::{StatusCode, Uri},
    response::{AppendHeaders, IntoResponse, Response},
    routing::get,
};
use sealmark_client::{Site, batch::BatchView, control::PACK_HEADER};
use sealmark_page::PackNote;
use sealmark_service::batch::{
    Batches, document as batch, links,
    scan::{Scanned, scan},
};
use sealmark_service::control::scans;
use sealmark_store::log::Head;
use sealmark_verifier::{
    batch::{DocumentId, Link},
    text::Locale,
};
use utoipa_axum::routes;

use super::{exports::bundle_of, id_in};
use crate::{
    routes::Routes,
    web::{Json, Params, PreferredLocale, Result, consumer_page, page_cache::Cacheable, page_site},
};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(document))
        .route("/b/{*code}", get(linked))
        .route("/B/{*code}", get(linked))
        .route("/01/{*gtin_and_lot}", get(linked))
        .route("/gtin/{*gtin_and_lot}", get(linked))
}

/// Gives the consumer page, or with `fromCustomer=false` the batch.
#[utoipa::path(
    get, path = "/document",
    params(("id" = String, Query), ("fromCustomer" = Option<bool>, Query), ("lang" = Option<String>, Query)),
    responses((status = OK, content((String = "text/html"), (BatchView = "application/json"))))
)]
async fn document(
    State(batches): State<Arc<Batches>>,
    head: Option<Extension<Arc<Head>>>,
    State(site): State<Arc<Site>>,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
    uri: Uri,
) -> Result<Response> {
    if params.get("fromCustomer").is_some_and(|flag| flag.eq_ignore_ascii_case("false")) {
        return Ok(Json(batch::state(&batches.log, &id_in(&params)?).await?).into_response());
    }
    let found = id_in(&params).ok().map(|id| (Link::Long(id.clone()), id));
    page(&batches, head, &site, &uri.to_string(), found, &locale).await
}

/// A short link or a GS1 link: the consumer page, or with `bundle=true` the bundle.
async fn linked(
    State(batches): State<Arc<Batches>>,
    head: Option<Extension<Arc<Head>>>,
    State(site): State<Arc<Site>>,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
    uri: Uri,
) -> Result<Response> {
    let url = uri.to_string();
    let found = links::resolve(&batches.log, &url).await?;
    match (params.get("bundle"), found) {
        (Some(_), found) => {
            let (link, id) = found.ok_or_else(batch::unknown)?;
            let note = scans::note(&batches.log, &id, &link, &url).await?;
            Ok((noted(note), bundle_of(&batches, &id).await?).into_response())
        }
        (None, None) if resolver::is_gs1(uri.path()) => {
            resolver::walk_up(&batches.log, &site, &uri, &locale).await
        }
        (None, found) => page(&batches, head, &site, &url, found, &locale).await,
    }
}

fn noted(note: &'static str) -> AppendHeaders<Option<(&'static str, &'static str)>> {
    AppendHeaders((!note.is_empty()).then_some((PACK_HEADER, note)))
}

/// `head` is the one that the page cache has read.
async fn page(
    batches: &Batches,
    head: Option<Extension<Arc<Head>>>,
    site: &Site,
    url: &str,
    found: Option<(Link, DocumentId)>,
    locale: &Locale,
) -> Result<Response> {
    let site = page_site(site);
    let not_found = || consumer_page(StatusCode::NOT_FOUND, sealmark_page::not_found_at(&site, url, locale));
    let Some((link, id)) = found else { return Ok(not_found()) };
    let (mut scanned, mut note) = (scan(batches, head.map(|Extension(head)| head), &link, &id).await?, "");
    if let Scanned::Checked(checked) = &mut scanned {
        note = scans::note(&batches.log, &id, &link, url).await?;
        checked.cautions.extend(PackNote::parse(note).caution());
    }
    let html = match &scanned {
        Scanned::Unknown => return Ok(not_found()),
        Scanned::Damaged => sealmark_page::served_at(&site, url, &id, None, locale),
        Scanned::DamagedAndRecalled(warnings) => {
            sealmark_page::recalled_at(&site, url, &id, warnings, locale)
        }
        Scanned::Checked(checked) => {
            sealmark_page::served_pack(&site, url, &id, Some(checked), PackNote::parse(note), locale)
        }
    };
    // What is said of a serial changes with its count, and no entry in the log marks that.
    let is_settled = scanned.is_settled() && link.serial_in(url).is_none();
    Ok((is_settled.then_some(Cacheable), noted(note), consumer_page(StatusCode::OK, html)).into_response())
}
