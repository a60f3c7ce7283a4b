//! Numbering, dispatches, holds, and who has answered a recall.

use std::sync::Arc;

use axum::{extract::State, http::HeaderMap, response::Response};
use sealmark_client::{
    batch::Logged,
    control::{AboutBatch, Dispatched, NoticeStatus, Shipping, Stopped},
};
use sealmark_service::{
    control::{Control, dispatch, holds, notices, shipping},
    identity::{Officer, Staff, account::Accounts},
};
use sealmark_verifier::{
    batch::marks::{HOLD, NUMBER, RELEASE},
    supply::statement::{Customer, DispatchStatement},
};
use serde_json::{Value, json};
use utoipa_axum::routes;

use crate::{
    routes::{
        Routes,
        batch::{Either, SignedBody, id_in},
        supply::Asking,
    },
    web::{By, Json, JsonValue, Linked, Paged, Params, PreferredLocale, Result, Signed, XLSX, download},
};

pub fn routes() -> Routes {
    let writes = Routes::new()
        .routes(routes!(number_packs))
        .routes(routes!(record_dispatch))
        .routes(routes!(hold))
        .routes(routes!(release))
        .routes(routes!(remind));
    writes
        .routes(routes!(of_batch))
        .routes(routes!(customers))
        .routes(routes!(recall_status))
        .routes(routes!(recall_workbook))
        .routes(routes!(stopped))
}

/// Numbers a batch's packs, for good. The statement also has `"act": "number"`.
#[utoipa::path(post, path = "/number_packs", request_body = SignedBody<DispatchStatement>, responses((status = OK, body = Logged)))]
async fn number_packs(
    State(control): State<Arc<Control>>,
    Signed(submission): Signed,
) -> Result<Json<Logged>> {
    Ok(Json(holds::sign(&control, NUMBER, submission).await?))
}

/// Records packs that have left. Its confidential part has `date`, `customer: {name, email, phone, gln}` and `packs: [{gtin, count}]`.
#[utoipa::path(post, path = "/dispatch", request_body = SignedBody<DispatchStatement>, responses((status = OK, body = Dispatched)))]
async fn record_dispatch(
    State(control): State<Arc<Control>>,
    Signed(submission): Signed,
) -> Result<Json<Dispatched>> {
    Ok(Json(dispatch::record(&control, submission).await?))
}

async fn change_hold(
    control: &Control,
    action: &'static str,
    body: Either<AboutBatch>,
) -> Result<Json<Logged>> {
    Ok(Json(match body {
        Either::Signed(submission) => holds::sign(control, action, *submission).await?,
        Either::Ordered(officer, about) => holds::order(control, &officer, action == HOLD, &about).await?,
    }))
}

/// Puts a batch on hold. Staff send their token; the producer adds a `vp_token` instead.
#[utoipa::path(post, path = "/hold", request_body = AboutBatch, responses((status = OK, body = Logged)), security((), ("bearer" = [])))]
async fn hold(
    State((control, accounts)): State<(Arc<Control>, Arc<Accounts>)>,
    headers: HeaderMap,
    body: JsonValue,
) -> Result<Json<Logged>> {
    change_hold(&control, HOLD, Either::read(&accounts, &headers, body).await?).await
}

/// Lifts a hold. A producer can lift only its own.
#[utoipa::path(post, path = "/release", request_body = AboutBatch, responses((status = OK, body = Logged)), security((), ("bearer" = [])))]
async fn release(
    State((control, accounts)): State<(Arc<Control>, Arc<Accounts>)>,
    headers: HeaderMap,
    body: JsonValue,
) -> Result<Json<Logged>> {
    change_hold(&control, RELEASE, Either::read(&accounts, &headers, body).await?).await
}

/// Writes again to those who have not answered a recall or a hold, and gives how many as `reminded`.
#[utoipa::path(post, path = "/remind", request_body = AboutBatch, responses((status = OK, body = Object)), security(("bearer" = [])))]
async fn remind(
    State(control): State<Arc<Control>>,
    By(officer): By<Officer>,
    Json(about): Json<AboutBatch>,
) -> Result<Json<Value>> {
    Ok(Json(json!({"reminded": notices::remind(&control, &officer, &about.document_id).await?})))
}

/// Gives a batch's sizes of pack, its dispatches, its hold and its notices, to its producer or to staff.
#[utoipa::path(get, path = "/supply/shipping", params(("id" = String, Query)), responses((status = OK, body = Shipping)), security(("bearer" = [])))]
async fn of_batch(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<Shipping>> {
    Ok(Json(shipping::of(&control, &reader, &id_in(&params)?).await?))
}

/// Lists a producer's latest customers.
#[utoipa::path(get, path = "/supply/customers", params(("businessId" = Option<String>, Query)), responses((status = OK, body = [Customer])), security(("bearer" = [])))]
async fn customers(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
) -> Result<Json<Vec<Customer>>> {
    Ok(Json(dispatch::customers(&control, &reader).await?))
}

/// Says of each customer of a recalled or held batch whether it has been told, and whether it has answered.
#[utoipa::path(get, path = "/recall_status", params(("id" = String, Query)), responses((status = OK, body = [NoticeStatus])), security(("bearer" = [])))]
async fn recall_status(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<Vec<NoticeStatus>>> {
    Ok(Json(shipping::of(&control, &reader, &id_in(&params)?).await?.notices))
}

/// Gives the same list as a spreadsheet.
#[utoipa::path(get, path = "/recall_status.xlsx", params(("id" = String, Query), ("lang" = Option<String>, Query)), responses((status = OK, content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")), security(("bearer" = [])))]
async fn recall_workbook(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    Ok(download(
        XLSX,
        "sealmark-recall.xlsx",
        shipping::export(&control, &reader, &id_in(&params)?, &locale).await?,
    ))
}

/// Lists the batches that are recalled or on hold, with how many of their customers have answered.
#[utoipa::path(get, path = "/recalls", params(Paged), responses((status = OK, body = [Stopped])), security(("bearer" = [])))]
async fn stopped(
    State(control): State<Arc<Control>>,
    By(staff): By<Staff>,
    paged: Paged,
) -> Result<Linked<Stopped>> {
    Ok(paged.answer(shipping::stopped(&control, &staff, paged.paging()).await?))
}
