//! What anybody may read of the log, so as to follow it and to audit it.

use std::{num::ParseIntError, sync::Arc};

use axum::{
    extract::State,
    http::{Uri, header},
    response::IntoResponse,
    routing::get,
};
use sealmark_client::{ledger::Consistency, public_log::Listed};
use sealmark_store::log::{self, Log, public};
use sealmark_verifier::bundle::Operator;
use utoipa_axum::routes;

use super::Routes;
use crate::web::{Error, Json, Params, Result};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(operator))
        .routes(routes!(checkpoint))
        .routes(routes!(consistency))
        .routes(routes!(key))
        .routes(routes!(listed))
        .route("/tile/{*path}", get(tile))
}

/// Says who runs this server.
#[utoipa::path(get, path = "/.well-known/sealmark", responses((status = OK, body = Operator)))]
async fn operator(State(log): State<Arc<Log>>) -> Json<Operator> {
    Json(log.operator.clone())
}

/// Gives the log's signed checkpoint, with the cosignatures that it has so far.
#[utoipa::path(get, path = "/checkpoint", responses((status = OK, body = String)))]
async fn checkpoint(State(log): State<Arc<Log>>) -> Result<String> {
    Ok(public::checkpoint(&log).await?)
}

fn sizes(list: &str) -> Result<Vec<u64>, String> {
    let sizes = list.split_terminator(',').map(str::parse).collect::<Result<Vec<u64>, ParseIntError>>().ok();
    let wanted = || format!("Give up to {} sizes, with commas between them.", Consistency::MAX_SIZES);
    sizes.filter(|sizes| sizes.len() <= Consistency::MAX_SIZES).ok_or_else(wanted)
}

/// Gives the checkpoint, and a consistency proof from each of the sizes in `since`.
#[utoipa::path(get, path = "/log/consistency", params(("since" = Option<String>, Query)), responses((status = OK, body = Consistency)))]
async fn consistency(State(log): State<Arc<Log>>, params: Params) -> Result<Json<Consistency>> {
    Ok(Json(public::consistency(&log, &params.optional("since", sizes)?.unwrap_or_default()).await?))
}

/// Gives the operator's signed word for its log's key, with every handover.
#[utoipa::path(get, path = "/log/key", responses((status = OK, body = String, content_type = "application/jwt")))]
async fn key(State(log): State<Arc<Log>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/jwt")], public::key(&log))
}

/// Gives up to 256 entries from the index `start` on. A private one is only its digest.
#[utoipa::path(
    get, path = "/log/entries", params(("start" = Option<u64>, Query), ("limit" = Option<u64>, Query)),
    responses((status = OK, body = Vec<Listed>))
)]
async fn listed(State(log): State<Arc<Log>>, params: Params) -> Result<Json<Vec<Listed>>> {
    let start = params.optional("start", str::parse)?.unwrap_or(0);
    Ok(Json(public::listed(&log, start, params.optional("limit", str::parse)?).await?))
}

async fn tile(State(log): State<Arc<Log>>, uri: Uri) -> Result<impl IntoResponse> {
    let path = uri.path().strip_prefix("/tile/").ok_or_else(Error::unknown_route)?;
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream"),
        (header::CACHE_CONTROL, "public, max-age=604800, immutable"),
    ];
    Ok((headers, log::tile(&log, path).await?.ok_or_else(Error::unknown_route)?))
}
