//! Issuing, collecting, listing and revoking licences.

mod issue;
mod lists;
mod pin;
mod replace;
mod revoke;
mod status;

use axum::{extract::State, routing::get};
pub(crate) use issue::{issue, require_event};
pub(crate) use lists::{businesses, by_token, expiring, newest_active, of_holder, tokens, uncollected};
pub(crate) use pin::{Collection, collect, find_by_pin, fresh_pin};
pub(crate) use replace::replace_wallet;
pub(crate) use status::{StatusCache, log_revocation, new_status, signed_status_list, status_of};
use utoipa_axum::routes;

use super::{
    Server,
    account::{Admin, Staff},
    http::{Json, Result, Routes},
    log::Writer,
};
use crate::licence::{Issue, Issued, Revoke, Revoked};

pub(crate) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(issue_vc))
        .routes(routes!(revoke_vc))
        .routes(routes!(lists::actors))
        .routes(routes!(lists::active_actors))
        .routes(routes!(status::list))
        .routes(routes!(status::verify_query, status::verify_body))
        // TRACE4EU's own server spells it so, and matches routes in any letter case.
        .route("/verifyVC", get(status::verify_query).post(status::verify_body))
}

/// Issues a licence, which then waits for its PIN.
#[utoipa::path(post, path = "/issue_vc", request_body = Issue, responses((status = OK, body = Issued)), security(("bearer" = [])))]
async fn issue_vc(
    State(server): State<Server>,
    _: Admin,
    Json(request): Json<Issue>,
) -> Result<Json<Issued>> {
    let mut write = Writer::begin(&server).await?;
    let issued = issue(&server, &mut write, request).await?;
    write.commit().await.map(|()| Json(issued))
}

/// Revokes every licence that matches.
#[utoipa::path(post, path = "/revoke_vc", request_body = Revoke, responses((status = OK, body = Revoked)), security(("bearer" = [])))]
async fn revoke_vc(
    State(server): State<Server>,
    _: Staff,
    Json(request): Json<Revoke>,
) -> Result<Json<Revoked>> {
    let mut write = Writer::begin(&server).await?;
    let revoked = revoke::revoke(&mut write, request).await?;
    write.commit().await.map(|()| Json(revoked))
}
