//! A batch as a file: its bundle, its QR code, its labels and its EPCIS document.

use std::sync::Arc;

use axum::{
    extract::State,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use sealmark_client::Site;
use sealmark_service::batch::{self, Batches, code, document};
use sealmark_store::log::Log;
use sealmark_verifier::batch::DocumentId;
use utoipa_axum::routes;

use super::id_in;
use crate::{
    routes::Routes,
    web::{Params, PreferredLocale, Result, consumer_page, download, page_site},
};

pub fn bundle_routes() -> Routes {
    Routes::new().routes(routes!(bundle))
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(svg)).routes(routes!(png)).routes(routes!(labels)).routes(routes!(epcis))
}

/// Gives everything needed to check a batch offline.
#[utoipa::path(get, path = "/bundle", params(("id" = String, Query)), responses((status = OK, body = Object)))]
async fn bundle(State(batches): State<Arc<Batches>>, params: Params) -> Result<Response> {
    bundle_of(&batches, &id_in(&params)?).await
}

pub(super) async fn bundle_of(batches: &Batches, id: &DocumentId) -> Result<Response> {
    Ok(([(header::CONTENT_TYPE, "application/json")], document::bundle(batches, id).await?).into_response())
}

/// Gives a batch's code as SVG.
#[utoipa::path(get, path = "/code.svg", params(("id" = String, Query)), responses((status = OK, content_type = "image/svg+xml")))]
async fn svg(State(log): State<Arc<Log>>, params: Params) -> Result<Response> {
    let batch = code::printable(&log, &id_in(&params)?).await?;
    Ok(download("image/svg+xml", &format!("{}.svg", batch.batch_id), code::svg(&log, &batch)?.into()))
}

/// Gives a batch's code as PNG.
#[utoipa::path(get, path = "/code.png", params(("id" = String, Query)), responses((status = OK, content_type = "image/png")))]
async fn png(State(log): State<Arc<Log>>, params: Params) -> Result<Response> {
    let batch = code::printable(&log, &id_in(&params)?).await?;
    Ok(download("image/png", &format!("{}.png", batch.batch_id), code::png(&log, &batch)?))
}

/// Gives an A4 sheet of labels to print.
#[utoipa::path(
    get, path = "/labels", params(("id" = String, Query), ("lang" = Option<String>, Query)),
    responses((status = OK, content_type = "text/html"))
)]
async fn labels(
    State(log): State<Arc<Log>>,
    State(site): State<Arc<Site>>,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    let batch = code::printable(&log, &id_in(&params)?).await?;
    Ok(consumer_page(StatusCode::OK, sealmark_page::labels(&page_site(&site), &batch, &locale)))
}

/// Exports a batch as EPCIS 2.0.
#[utoipa::path(get, path = "/epcis", params(("id" = String, Query)), responses((status = OK, body = Object, content_type = "application/ld+json")))]
async fn epcis(State(batches): State<Arc<Batches>>, params: Params) -> Result<Response> {
    let (number, document) = batch::epcis::export(&batches, id_in(&params)?).await?;
    Ok(download("application/ld+json", &format!("{number}-epcis.json"), format!("{document:#}").into()))
}
