//! The portal as an OpenID4VP verifier.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    http::header,
    response::IntoResponse,
};
use sealmark_client::openid4vp::REQUEST_TYPE;
use sealmark_service::{
    licence::Licences,
    licence_check::{self, Answer, CERTIFIED},
};
use serde_json::{Value, json};
use utoipa_axum::routes;

use super::Routes;
use crate::web::{Json, Params, Result, read_body};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(request, answer))
}

/// Gives an inspector's OpenID4VP request. With `x509` it is signed under the operator's certificate.
#[utoipa::path(
    get, path = "/check", params(("id" = String, Query), ("x509" = Option<bool>, Query)),
    responses((status = OK, body = String, content_type = "application/oauth-authz-req+jwt"))
)]
async fn request(State(licences): State<Arc<Licences>>, params: Params) -> Result<impl IntoResponse> {
    let signed =
        licence_check::signed_request(&licences, params.token("id")?, params.get(CERTIFIED).is_some())
            .await?;
    Ok(([(header::CONTENT_TYPE, format!("application/{REQUEST_TYPE}"))], signed))
}

/// Takes a wallet's answer to an inspector's request, once.
#[utoipa::path(
    post, path = "/check", params(("id" = String, Query)),
    request_body(content = Object, content_type = "application/x-www-form-urlencoded"),
    responses((status = OK, body = Object))
)]
async fn answer(
    State(licences): State<Arc<Licences>>,
    params: Params,
    request: Request,
) -> Result<Json<Value>> {
    let id = params.token("id")?;
    let form = Params::parse(&read_body(request.into_body()).await?);
    let answer = match form.get("error") {
        Some(_) => Answer::Declined,
        None => Answer::Encrypted(form.get("response").unwrap_or_default()),
    };
    licence_check::take_answer(&licences, id, answer).await?;
    Ok(Json(json!({})))
}
