//! The portal as an OpenID4VP verifier.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    http::header,
    response::IntoResponse,
};
use sealmark_client::openid4vp::REQUEST_TYPE;
use sealmark_service::licence_check::{self, Answer};
use sealmark_store::log::Log;
use serde_json::{Value, json};
use utoipa_axum::routes;

use super::Routes;
use crate::web::{Json, Params, Result, read_body};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(request, answer))
}

/// Gives an inspector's OpenID4VP request.
#[utoipa::path(
    get, path = "/check", params(("id" = String, Query)),
    responses((status = OK, body = String, content_type = "application/oauth-authz-req+jwt"))
)]
async fn request(State(log): State<Arc<Log>>, params: Params) -> Result<impl IntoResponse> {
    let signed = licence_check::signed_request(&log, params.token("id")?).await?;
    Ok(([(header::CONTENT_TYPE, format!("application/{REQUEST_TYPE}"))], signed))
}

/// Takes a wallet's answer to an inspector's request, once.
#[utoipa::path(
    post, path = "/check", params(("id" = String, Query)),
    request_body(content = Object, content_type = "application/x-www-form-urlencoded"),
    responses((status = OK, body = Object))
)]
async fn answer(State(log): State<Arc<Log>>, params: Params, request: Request) -> Result<Json<Value>> {
    let id = params.token("id")?;
    let form = Params::parse(&read_body(request.into_body()).await?);
    let answer = match form.get("error") {
        Some(_) => Answer::Declined,
        None => Answer::Encrypted(form.get("response").unwrap_or_default()),
    };
    licence_check::take_answer(&log, id, answer).await?;
    Ok(Json(json!({})))
}
