//! The language that a request asks for.

use std::convert::Infallible;

use axum::{
    extract::{FromRef, FromRequestParts},
    http::{HeaderMap, Uri, header, request::Parts},
};
use sealmark_service::{language::locale, time_zone::TimeZone};
use sealmark_verifier::text::Locale;

use super::{Params, Result};

/// By the `lang` parameter, or else as the browser asks.
pub struct PreferredLocale(pub Locale);

/// The languages that a request names, best first.
pub(super) fn tags(uri: &Uri, headers: &HeaderMap) -> String {
    let params = Params::parse(uri.query().unwrap_or_default().as_bytes());
    let accepted = headers.get(header::ACCEPT_LANGUAGE).and_then(|value| value.to_str().ok());
    params.get("lang").or(accepted).unwrap_or_default().to_owned()
}

impl PreferredLocale {
    pub fn of(time_zone: &TimeZone, uri: &Uri, headers: &HeaderMap) -> Self {
        Self(locale(time_zone, &tags(uri, headers)))
    }
}

impl<S: Sync> FromRequestParts<S> for PreferredLocale
where
    TimeZone: FromRef<S>,
{
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Infallible> {
        Ok(Self::of(&TimeZone::from_ref(state), &parts.uri, &parts.headers))
    }
}
