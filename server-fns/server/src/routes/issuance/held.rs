//! `POST /held_licences`: a key that proves itself gets its own licences again.

use std::sync::Arc;

use axum::extract::State;
use sealmark_service::licence;
use sealmark_store::log::Log;
use sealmark_verifier::identity::Did;
use serde_json::Value;

use super::proof;
use crate::web::{Error, Json, JsonValue, Result};

/// Gives the active licences of a wallet that need no PIN, as JWTs: those that it has collected before, and its business's renewals and further licences. The body has `walletDID`, and a `proof` as
/// for `/credential`. That needs no nonce, since a collected licence is in the public log.
#[utoipa::path(post, path = "/held_licences", request_body = Object, responses((status = OK, body = [String])))]
pub(super) async fn held(
    State(log): State<Arc<Log>>,
    JsonValue(request): JsonValue,
) -> Result<Json<Vec<String>>> {
    let holder =
        request.get("walletDID").and_then(Value::as_str).ok_or_else(|| Error::missing("walletDID"))?;
    let holder = Did::parse(holder).map_err(|cause| Error::bad_field("walletDID", &cause))?;
    proof::check(&request, &holder, &log.public_url, log.now())
        .map_err(|cause| Error::bad_field("proof", &cause))?;
    Ok(Json(licence::held(&log, &holder).await?))
}
