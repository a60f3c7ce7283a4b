//! One batch: as a page for a shopper, as JSON, and as a bundle.

use axum::{
    extract::State,
    response::{IntoResponse, Response},
};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, DocumentId},
    bundle,
    text::Locale,
};
use serde_json::Value;

use super::view;
use crate::{
    batch::BatchView,
    server::{
        Server,
        http::{Json, Params, Reader, Result, StatusCode, consumer_page},
        licence,
        record::{self, Stored},
    },
};

/// What is no id names no batch, and is answered like any unknown one.
fn id_in(params: &Params) -> Result<DocumentId> {
    let id = params.get("id").or(params.get("documentId")).ok_or_else(|| Params::missing("id"))?;
    DocumentId::parse(id).map_err(|_| Batch::refuse(&BatchRefusal::UnknownBatch))
}

/// Gives everything needed to check a batch offline.
#[utoipa::path(get, path = "/bundle", params(("id" = String, Query)), responses((status = OK, body = Object)))]
pub(super) async fn bundle(State(server): State<Server>, params: Params) -> Result<Json<Value>> {
    let bundle = record::bundle::<Batch>(&server, id_in(&params)?.as_str()).await?;
    bundle.map(Json).ok_or_else(|| Batch::refuse(&BatchRefusal::UnknownBatch))
}

/// Gives the consumer page, or with `fromCustomer=false` the batch.
#[utoipa::path(
    get, path = "/document",
    params(("id" = String, Query), ("fromCustomer" = Option<bool>, Query), ("lang" = Option<String>, Query)),
    responses((status = OK, content((String = "text/html"), (BatchView = "application/json"))))
)]
pub(super) async fn document(
    State(server): State<Server>,
    Reader(locale): Reader,
    params: Params,
) -> Response {
    if params.get("fromCustomer").is_some_and(|flag| flag.eq_ignore_ascii_case("false")) {
        json(&server, &params).await.into_response()
    } else {
        page(&server, id_in(&params).ok(), locale).await
    }
}

async fn json(server: &Server, params: &Params) -> Result<Json<BatchView>> {
    let mut db = server.db.read().await?;
    let batch = Batch::load(&mut db, id_in(params)?.as_str()).await?;
    let batch = batch.ok_or_else(|| Batch::refuse(&BatchRefusal::UnknownBatch))?;
    let events = batch.events();
    let licences =
        licence::tokens(&mut db, &events.iter().map(|(_, event)| event.signing.licence).collect::<Vec<_>>())
            .await?;
    let events = events
        .iter()
        .map(|(task, event)| view::event(task, event, licences.get(&event.signing.licence).cloned()));
    Ok(Json(BatchView {
        events: Some(events.collect()),
        product: Some(batch.product.clone()),
        ..view::batch(&batch, None)
    }))
}

/// Even the unchecked page is written from a replayed bundle, and never from the stored state.
async fn page(server: &Server, id: Option<DocumentId>, locale: Locale) -> Response {
    let site = &server.site;
    let site = sealmark_page::Site {
        base: &site.base,
        assets: &site.assets,
        operator: &site.operator.did,
        demo: site.demo,
    };
    let not_found = || consumer_page(StatusCode::NOT_FOUND, sealmark_page::not_found(&site, &locale));
    let Some(id) = id else { return not_found() };
    let checked = match record::bundle::<Batch>(server, id.as_str()).await {
        Ok(None) => return not_found(),
        Ok(Some(file)) => bundle::check(file.to_string().as_bytes(), site.operator, Some(id.as_str()))
            .map_err(|cause| cause.to_string()),
        Err(cause) => Err(cause.to_string()),
    };
    let checked =
        checked.inspect_err(|cause| tracing::error!(%id, cause, "a batch's own records do not check")).ok();
    consumer_page(StatusCode::OK, sealmark_page::served(&site, &id, checked.as_ref(), &locale))
}
