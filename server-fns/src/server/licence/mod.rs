//! Issuing, collecting, listing and revoking licences.

mod issue;
mod lists;
mod pin;
mod revoke;
mod status;

use axum::{
    Router,
    extract::State,
    routing::{get, post},
};
pub(crate) use issue::issue;
pub(crate) use lists::{newest_active, of_holder, tokens};
pub(crate) use pin::{Collection, collect, find_by_pin};
pub(crate) use revoke::revoke;
pub(crate) use status::{StatusCache, signed_status_list};

use super::{
    Server,
    account::{Admin, Staff},
    http::Json,
};

pub(crate) fn routes() -> Router<Server> {
    Router::new()
        .route(
            "/issue_vc",
            post(async |State(server), _: Admin, Json(request)| issue(&server, request).await.map(Json)),
        )
        .route(
            "/revoke_vc",
            post(async |State(server), _: Staff, Json(request)| revoke(&server, request).await.map(Json)),
        )
        .route("/actors", get(lists::actors))
        .route("/active_actors", get(lists::active_actors))
        .route(status::ROUTE, get(status::list))
        .route("/verifyvc", get(status::verify_query).post(status::verify_body))
        // TRACE4EU's own server spells it so, and matches routes in any letter case.
        .route("/verifyVC", get(status::verify_query).post(status::verify_body))
}
