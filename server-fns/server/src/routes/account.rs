//! Signing in to the portal, and signing out.

use std::sync::Arc;

use axum::{extract::State, http::HeaderMap};
use sealmark_client::account::{Login, Session};
use sealmark_service::identity::{
    self,
    account::{self, Accounts},
};
use sealmark_store::log::Log;
use serde_json::{Value, json};
use utoipa_axum::routes;

use super::Routes;
use crate::web::{Json, Result, token};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(login)).routes(routes!(logout))
}

/// Signs in to the portal. An outside body's account has the role `certifier`.
#[utoipa::path(post, path = "/login", request_body = Login, responses((status = OK, body = Session)))]
async fn login(State(accounts): State<Arc<Accounts>>, Json(login): Json<Login>) -> Result<Json<Value>> {
    let (session, role) = account::login::login(&accounts, login).await?;
    let mut session = sealmark_verifier::json::write(&session);
    session.as_object_mut().map(|members| members.insert("role".to_owned(), role.into()));
    Ok(Json(session))
}

/// Ends the session of the bearer token, at the portal or at a desk. One that has ended already is no error.
#[utoipa::path(post, path = "/logout", responses((status = OK, body = Object)))]
async fn logout(State(log): State<Arc<Log>>, headers: HeaderMap) -> Result<Json<Value>> {
    identity::sign_out(&log, token(&headers)).await?;
    Ok(Json(json!({})))
}
