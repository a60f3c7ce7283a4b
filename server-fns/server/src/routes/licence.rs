//! Issuing, listing and revoking licences, and their status.

use std::sync::Arc;

use axum::{
    extract::State,
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use sealmark_client::licence::{ActiveActor, Issue, Issued, LicenceRecord, Revoke, Revoked, Standing};
use sealmark_service::{
    identity::{Admin, Staff},
    licence::{self, Licences},
};
use sealmark_store::log::{Log, status};
use sealmark_verifier::name::ProductName;
use serde::Serialize;
use utoipa_axum::routes;

use super::Routes;
use crate::web::{By, Error, Json, JsonValue, Linked, Paged, Params, Result};

/// A revocation reaches a verifier behind a cache within a minute. Nothing in Sealmark reads the list through one.
const CACHING: &str = "public, max-age=60";
/// The names under which a licence is sent to be checked. TRACE4EU's specification has the first, and its wallet the second.
const LICENCE_FIELDS: [&str; 2] = ["vcJwt", "jwtvc"];

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(issue_vc))
        .routes(routes!(revoke_vc))
        .routes(routes!(actors))
        .routes(routes!(active_actors))
        .routes(routes!(list))
        .routes(routes!(verify_query, verify_body))
        // TRACE4EU's own server spells it so, and matches routes in any letter case.
        .route("/verifyVC", get(verify_query).post(verify_body))
}

/// A new licence's PIN, and any sign that issuing it was a mistake.
#[derive(Serialize, utoipa::ToSchema)]
struct IssuedWithWarnings {
    #[serde(flatten)]
    issued: Issued,
    /// Such as that the wallet had this licence already, or is another business's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

/// Issues a licence, which then waits for its PIN.
#[utoipa::path(post, path = "/issue_vc", request_body = Issue, responses((status = OK, body = IssuedWithWarnings)), security(("bearer" = [])))]
async fn issue_vc(
    State(licences): State<Arc<Licences>>,
    By(admin): By<Admin>,
    Json(request): Json<Issue>,
) -> Result<Json<IssuedWithWarnings>> {
    let (issued, warnings) = licence::issue_with_warnings(&licences, &admin, request).await?;
    Ok(Json(IssuedWithWarnings { issued, warnings: warnings.iter().map(ToString::to_string).collect() }))
}

/// Revokes every licence that matches.
#[utoipa::path(post, path = "/revoke_vc", request_body = Revoke, responses((status = OK, body = Revoked)), security(("bearer" = [])))]
async fn revoke_vc(
    State(log): State<Arc<Log>>,
    By(staff): By<Staff>,
    Json(request): Json<Revoke>,
) -> Result<Json<Revoked>> {
    Ok(Json(licence::revoke_matching(&log, &staff, request).await?))
}

/// Lists held licences, the newest for each DID and event, of one product or of all. `q` is a part of a name or a DID.
#[utoipa::path(get, path = "/actors", params(("productName" = Option<String>, Query), ("q" = Option<String>, Query), Paged), responses((status = OK, body = [LicenceRecord])), security(("bearer" = [])))]
async fn actors(
    State(log): State<Arc<Log>>,
    By(staff): By<Staff>,
    params: Params,
    paged: Paged,
) -> Result<Linked<LicenceRecord>> {
    let product = params.optional("productName", ProductName::parse)?;
    Ok(paged.answer(licence::actors(&log, &staff, product, params.get("q"), paged.paging()).await?))
}

/// Lists the businesses that a producer can assign.
#[utoipa::path(get, path = "/active_actors", params(("product" = String, Query), Paged), responses((status = OK, body = [ActiveActor])))]
async fn active_actors(
    State(log): State<Arc<Log>>,
    params: Params,
    paged: Paged,
) -> Result<Linked<ActiveActor>> {
    let name = if params.get("productName").is_some() { "productName" } else { "product" };
    let product = params.required(name, ProductName::parse)?;
    Ok(paged.answer(licence::active_actors(&log, &product, paged.paging()).await?))
}

/// Gives the signed status list.
#[utoipa::path(get, path = status::PATH, responses((status = OK, body = String, content_type = "application/jwt")))]
async fn list(State(log): State<Arc<Log>>, headers: HeaderMap) -> Result<Response> {
    let known = headers.get(header::IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    let is_known = |edition: &str| known.is_some_and(|tags| tags.contains(&format!("\"{edition}\"")));
    let (edition, list) = licence::status_list(&log, is_known).await?;
    let caching = [(header::CACHE_CONTROL, CACHING.to_owned()), (header::ETAG, format!("W/\"{edition}\""))];
    Ok(match list {
        Some(list) => (caching, [(header::CONTENT_TYPE, "application/jwt")], list).into_response(),
        None => (StatusCode::NOT_MODIFIED, caching).into_response(),
    })
}

/// Gives a licence's status.
#[utoipa::path(get, path = "/verifyvc", params(("vcJwt" = String, Query)), responses((status = OK, body = Standing)))]
async fn verify_query(State(log): State<Arc<Log>>, params: Params) -> Result<Json<Standing>> {
    standing(&log, LICENCE_FIELDS.into_iter().find_map(|name| params.get(name))).await
}

/// Gives the status of the licence in the body's `vcJwt` or `jwtvc`.
#[utoipa::path(post, path = "/verifyvc", request_body = Object, responses((status = OK, body = Standing)))]
async fn verify_body(State(log): State<Arc<Log>>, JsonValue(body): JsonValue) -> Result<Json<Standing>> {
    let is_licence = |name: &str| LICENCE_FIELDS.iter().any(|known| known.eq_ignore_ascii_case(name));
    let members = body.as_object().into_iter().flatten();
    standing(&log, members.filter(|(name, _)| is_licence(name)).find_map(|(_, token)| token.as_str())).await
}

async fn standing(log: &Log, token: Option<&str>) -> Result<Json<Standing>> {
    let token = token.ok_or_else(|| Error::missing("vcJwt"))?;
    Ok(Json(Standing { status: licence::status_of_token(log, token).await? }))
}
