//! Who sent a request.

use std::sync::Arc;

use axum::{
    extract::{FromRef, FromRequestParts},
    http::{HeaderMap, request::Parts},
};
use sealmark_service::identity::{Principal, Right, account::Accounts};
use sealmark_system::incoming::bearer_token;

use super::{Error, Result};

/// A request without a bearer token is a stranger's, like one with a wrong token.
pub fn token(headers: &HeaderMap) -> &str {
    bearer_token(headers).unwrap_or_default()
}

/// The sender's right `R`. A route that takes this refuses all who lack it.
pub struct By<R>(pub R);

impl<R: Right> By<R> {
    pub async fn of(accounts: &Accounts, headers: &HeaderMap) -> Result<Self> {
        Ok(Self(R::of(Principal::of(accounts, token(headers)).await?)?))
    }
}

impl<S: Sync, R: Right> FromRequestParts<S> for By<R>
where
    Arc<Accounts>: FromRef<S>,
{
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Self::of(&Arc::from_ref(state), &parts.headers).await
    }
}
