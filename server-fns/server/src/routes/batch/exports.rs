//! A batch as a file: its bundle, its QR code, its labels and its EPCIS document.

use std::sync::Arc;

use axum::{
    extract::State,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use sealmark_client::Site;
use sealmark_service::{
    batch::{
        Batches,
        code::{self, Printable},
        document,
    },
    control::{self, Control},
};
use sealmark_store::log::Log;
use sealmark_verifier::{
    batch::{DocumentId, Gtin},
    time::Date,
};
use utoipa_axum::routes;

use super::id_in;
use crate::{
    routes::{Routes, supply::Asking},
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

/// The batch and the size of pack that `params` name.
pub async fn printable(log: &Log, params: &Params) -> Result<Printable> {
    let (gtin, expiry) = (params.optional("gtin", Gtin::parse)?, params.optional("expiry", Date::parse)?);
    Ok(Printable::of(log, &id_in(params)?, gtin, expiry).await?)
}

/// Describes what `printable` reads.
#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[expect(dead_code, reason = "names are matched in any letter case, by `Params`")]
pub struct Size {
    id: String,
    /// Without it, the batch's first.
    gtin: Option<String>,
    /// For a batch that is not finished yet.
    expiry: Option<String>,
}

/// Gives a batch's code as SVG.
#[utoipa::path(get, path = "/code.svg", params(Size), responses((status = OK, content_type = "image/svg+xml")))]
async fn svg(State(log): State<Arc<Log>>, params: Params) -> Result<Response> {
    let label = printable(&log, &params).await?;
    Ok(download("image/svg+xml", &format!("{}.svg", label.batch.batch_id), code::svg(&log, &label)?.into()))
}

/// Gives a batch's code as PNG.
#[utoipa::path(get, path = "/code.png", params(Size), responses((status = OK, content_type = "image/png")))]
async fn png(State(log): State<Arc<Log>>, params: Params) -> Result<Response> {
    let label = printable(&log, &params).await?;
    Ok(download("image/png", &format!("{}.png", label.batch.batch_id), code::png(&log, &label)?))
}

/// Gives an A4 sheet of labels to print.
#[utoipa::path(get, path = "/labels", params(Size, ("lang" = Option<String>, Query)), responses((status = OK, content_type = "text/html")))]
async fn labels(
    State(log): State<Arc<Log>>,
    State(site): State<Arc<Site>>,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    let Printable { batch, gtin, expiry } = printable(&log, &params).await?;
    sealmark_service::control::labels::require_unnumbered(&log, &batch).await?;
    Ok(consumer_page(
        StatusCode::OK,
        sealmark_page::labels_of(&page_site(&site), &batch, (gtin.as_ref(), expiry), &locale),
    ))
}

/// Exports a batch as EPCIS 2.0. With the token of its producer or of staff, that has its quantities and its dispatches.
#[utoipa::path(get, path = "/epcis", params(("id" = String, Query)), responses((status = OK, body = Object, content_type = "application/ld+json")), security((), ("bearer" = [])))]
async fn epcis(
    State(control): State<Arc<Control>>,
    asking: Result<Option<Asking>>,
    params: Params,
) -> Result<Response> {
    // It has always been public, whatever token a program sends along.
    let reader = asking.ok().flatten().map(|Asking(reader)| reader);
    let (number, document) = control::epcis::of_batch(&control, reader.as_ref(), &id_in(&params)?).await?;
    Ok(download("application/ld+json", &format!("{number}-epcis.json"), format!("{document:#}").into()))
}
