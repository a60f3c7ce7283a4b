//! What carriers, producers and suppliers sign. A correction goes to the same route, with `documentId`, `corrects`, and a
//! confidential `reason`.

use std::sync::Arc;

use axum::extract::State;
use sealmark_client::supply::Recorded;
use sealmark_service::supply::{Supply, deeds};
use sealmark_verifier::supply::{
    Act,
    statement::{ReceiveStatement, RoundStatement, StoreStatement},
};
use utoipa_axum::routes;

use crate::{
    routes::{Routes, batch::SignedBody},
    web::{Json, Result, Signed},
};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(round))
        .routes(routes!(receive_round))
        .routes(routes!(store_event))
        .routes(routes!(answer_pickups))
}

/// A statement with no public members.
#[derive(serde::Serialize, utoipa::ToSchema)]
struct Nothing {}

/// Records a tanker's trip. Its confidential part has `to`, and `pickups: [{businessId, kind, quantity}]`.
#[utoipa::path(post, path = "/round", request_body = SignedBody<RoundStatement>, responses((status = OK, body = Recorded)))]
async fn round(State(supply): State<Arc<Supply>>, Signed(submission): Signed) -> Result<Json<Recorded>> {
    Ok(Json(deeds::record(&supply, Act::Round, submission).await?))
}

/// Takes a round or a sale into stores. Its confidential part has `into: [{store, quantity}]`, each with any `kinds`.
#[utoipa::path(post, path = "/receive", request_body = SignedBody<ReceiveStatement>, responses((status = OK, body = Recorded)))]
async fn receive_round(
    State(supply): State<Arc<Supply>>,
    Signed(submission): Signed,
) -> Result<Json<Recorded>> {
    Ok(Json(deeds::record(&supply, Act::Receive, submission).await?))
}

/// Moves, sells, uses or discards goods, or cleans a store. Its confidential part has `store`, `quantity`, and `toStore` or `to`.
#[utoipa::path(post, path = "/store_event", request_body = SignedBody<StoreStatement>, responses((status = OK, body = Recorded)))]
async fn store_event(
    State(supply): State<Arc<Supply>>,
    Signed(submission): Signed,
) -> Result<Json<Recorded>> {
    Ok(Json(deeds::record(&supply, Act::Store, submission).await?))
}

/// Records a supplier's answer. Its confidential part has `confirm: [{round, quantity}]`, or `dispute` and `reason`, or `named`.
#[utoipa::path(post, path = "/answer_pickups", request_body = SignedBody<Nothing>, responses((status = OK, body = Recorded)))]
async fn answer_pickups(
    State(supply): State<Arc<Supply>>,
    Signed(submission): Signed,
) -> Result<Json<Recorded>> {
    Ok(Json(deeds::record(&supply, Act::Answer, submission).await?))
}
