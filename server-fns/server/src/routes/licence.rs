//! Issuing, listing and revoking licences, and their status.

use std::sync::Arc;

use axum::{
    extract::State,
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use sealmark_client::licence::{ActiveActor, Issue, Issued, LicenceRecord, Revoked, Standing};
use sealmark_service::{
    identity::{Admin, Officer, Staff},
    licence::{self, Cause, Licences, Whose, selective},
    time_zone::TimeZone,
};
use sealmark_store::log::{Log, status};
use sealmark_verifier::{
    identity::Did,
    json,
    name::{Key, ProductName},
    time::Date,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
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
        .routes(routes!(token_list))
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

/// A licence to issue.
#[derive(Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "camelCase")]
struct IssueRequest {
    #[serde(flatten)]
    issue: Issue,
    /// Adds the wallet and the licence to this business of the register.
    business_id: Option<String>,
}

/// Issues a licence, which then waits for its PIN.
#[utoipa::path(post, path = "/issue_vc", request_body = IssueRequest, responses((status = OK, body = IssuedWithWarnings)), security(("bearer" = [])))]
async fn issue_vc(
    State(licences): State<Arc<Licences>>,
    By(admin): By<Admin>,
    Json(body): Json<Value>,
) -> Result<Json<IssuedWithWarnings>> {
    // Read apart, since a flattened member's fault would not be named.
    let request = IssueRequest {
        issue: json::read(&body).map_err(Error::bad_json)?,
        ..json::read(&body).map_err(Error::bad_json)?
    };
    let (issued, warnings) =
        licence::issue_with_warnings(&licences, &admin, request.issue, request.business_id.as_deref())
            .await?;
    Ok(Json(IssuedWithWarnings { issued, warnings: warnings.iter().map(ToString::to_string).collect() }))
}

/// Whose licences to revoke, and why.
#[derive(Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "camelCase")]
struct RevokeRequest {
    /// Any wallet that the business has had.
    #[serde(rename = "actorDID")]
    actor_did: Option<Did>,
    /// Or its number in the register.
    business_id: Option<String>,
    /// Only its licences for this product.
    product_name: Option<ProductName>,
    /// Only its licences for this event.
    allowed_event: Option<Key>,
    /// Why. This is public.
    reason: Option<String>,
    /// What was signed before this day gets no caution.
    from: Option<Date>,
}

/// Revokes every licence of a business that matches, in all its wallets.
#[utoipa::path(post, path = "/revoke_vc", request_body = RevokeRequest, responses((status = OK, body = Revoked)), security(("bearer" = [])))]
async fn revoke_vc(
    State((log, zone)): State<(Arc<Log>, TimeZone)>,
    By(staff): By<Officer>,
    Json(RevokeRequest { actor_did, business_id, product_name, allowed_event, reason, from }): Json<
        RevokeRequest,
    >,
) -> Result<Json<Revoked>> {
    let whose = business_id
        .map(Whose::Business)
        .or(actor_did.map(Whose::Wallet))
        .ok_or_else(|| Error::missing("actorDID"))?;
    let cause =
        Cause { product: product_name, event: allowed_event, reason: reason.unwrap_or_default(), from };
    Ok(Json(licence::revoke_matching(&log, &zone, &staff, whose, cause).await?))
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
    Ok(cached(
        licence::status_list(&log, |edition| has(&headers, edition)).await?,
        "application/jwt",
        CACHING,
    ))
}

/// Gives the same revocations as a Token Status List, for licences in the form `dc+sd-jwt`.
#[utoipa::path(get, path = selective::STATUS_PATH, responses((status = OK, body = String, content_type = "application/statuslist+jwt")))]
async fn token_list(State(licences): State<Arc<Licences>>, headers: HeaderMap) -> Result<Response> {
    Ok(cached(
        selective::status_list(&licences, |edition| has(&headers, edition)).await?,
        "application/statuslist+jwt",
        // A holder asks just after being told of a revocation.
        "no-cache",
    ))
}

/// Whether a client says that it has this `edition` of a list.
fn has(headers: &HeaderMap, edition: &str) -> bool {
    let known = headers.get(header::IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    known.is_some_and(|tags| tags.contains(&format!("\"{edition}\"")))
}

fn cached((edition, list): (String, Option<String>), media_type: &'static str, keeping: &str) -> Response {
    let caching = [(header::CACHE_CONTROL, keeping.to_owned()), (header::ETAG, format!("W/\"{edition}\""))];
    match list {
        Some(list) => (caching, [(header::CONTENT_TYPE, media_type)], list).into_response(),
        None => (StatusCode::NOT_MODIFIED, caching).into_response(),
    }
}

/// A licence's status. That of a suspended business's reads `revoked`.
#[derive(Serialize, utoipa::ToSchema)]
struct FullStanding {
    #[serde(flatten)]
    standing: Standing,
    /// Whether it will be active again once a suspension is lifted.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    suspended: bool,
}

/// Gives a licence's status.
#[utoipa::path(get, path = "/verifyvc", params(("vcJwt" = String, Query)), responses((status = OK, body = FullStanding)))]
async fn verify_query(State(log): State<Arc<Log>>, params: Params) -> Result<Json<FullStanding>> {
    standing(&log, LICENCE_FIELDS.into_iter().find_map(|name| params.get(name))).await
}

/// Gives the status of the licence in the body's `vcJwt` or `jwtvc`.
#[utoipa::path(post, path = "/verifyvc", request_body = Object, responses((status = OK, body = FullStanding)))]
async fn verify_body(State(log): State<Arc<Log>>, JsonValue(body): JsonValue) -> Result<Json<FullStanding>> {
    let is_licence = |name: &str| LICENCE_FIELDS.iter().any(|known| known.eq_ignore_ascii_case(name));
    let members = body.as_object().into_iter().flatten();
    standing(&log, members.filter(|(name, _)| is_licence(name)).find_map(|(_, token)| token.as_str())).await
}

async fn standing(log: &Log, token: Option<&str>) -> Result<Json<FullStanding>> {
    let token = token.ok_or_else(|| Error::missing("vcJwt"))?;
    let standing = Standing { status: licence::status_of_token(log, token).await? };
    Ok(Json(FullStanding { standing, suspended: licence::is_suspended(log, token).await? }))
}
