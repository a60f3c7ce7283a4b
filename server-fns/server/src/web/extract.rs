//! Reads queries and bodies, within the limits.

use std::fmt::Display;

use axum::{
    body::Body,
    extract::{FromRequest, FromRequestParts, Request},
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
};
use sealmark_store::{compute, record::Submission};
use sealmark_system::incoming;
use sealmark_verifier::{
    digest::from_base64url,
    errors,
    json::{self, JsonError, Limits},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::{Error, Result};

errors! {
    enum RequestError {
        BadParameter { name: &'static str, cause: String } => "The parameter “{name}” is not usable. {cause}",
    }
}

/// The body, unless it is past the size limit.
pub async fn read_body(body: Body) -> Result<Vec<u8>> {
    let too_large = || Error::bad_json(JsonError::TooLarge { kilobytes: Limits::BODY.bytes / 1024 });
    read_up_to(Limits::BODY.bytes, body).await?.ok_or_else(too_large)
}

/// The body, or `None` if it has more than `limit` bytes.
pub async fn read_up_to(limit: usize, body: Body) -> Result<Option<Vec<u8>>> {
    incoming::read_up_to(limit, body).await.map_err(|cause| Error::new(StatusCode::REQUEST_TIMEOUT, &cause))
}

/// The key in a link such as `/r/KEY`. A full stop after a link in a message is often taken for a part of it.
pub fn key_in(uri: &axum::http::Uri) -> &str {
    uri.path().split('/').nth(2).unwrap_or_default().trim_end_matches('.')
}

/// A JSON body that may hold tokens, which are longer than a text value may be.
pub struct JsonValue(pub Value);

impl<S: Sync> FromRequest<S> for JsonValue {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        json::parse(&read_body(request.into_body()).await?, Limits::BODY).map(Self).map_err(Error::bad_json)
    }
}

/// A JSON body or answer.
pub struct Json<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for Json<T> {
    type Rejection = Error;

    async fn from_request(request: Request, state: &S) -> Result<Self> {
        let JsonValue(body) = JsonValue::from_request(request, state).await?;
        json::check_text_lengths("body", &body)
            .and_then(|()| json::read(&body))
            .map(Self)
            .map_err(Error::bad_json)
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

/// A query or a form. Names match in any letter case, and an empty value is no value.
pub struct Params(pub(super) Vec<(String, String)>);

impl Params {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().filter(|(_, value)| !value.is_empty()).collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(given, _)| given.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    pub fn optional<T, E: Display>(
        &self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let value = self.get(name).map(parse).transpose();
        value.map_err(|cause| {
            Error::bad_field(name, &RequestError::BadParameter { name, cause: cause.to_string() })
        })
    }

    pub fn required<T, E: Display>(
        &self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T> {
        self.optional(name, parse)?.ok_or_else(|| Error::missing(name))
    }

    /// One of this server's random ids.
    pub fn token(&self, name: &'static str) -> Result<&str> {
        self.get(name).filter(|token| from_base64url(token).is_some()).ok_or_else(|| Error::missing(name))
    }
}

impl<S: Sync> FromRequestParts<S> for Params {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self::parse(parts.uri.query().unwrap_or_default().as_bytes()))
    }
}

/// A body that is a statement, with a presentation that its holder has signed.
pub struct Signed(pub Submission);

impl<S: Sync> FromRequest<S> for Signed {
    type Rejection = Error;

    async fn from_request(request: Request, state: &S) -> Result<Self> {
        let JsonValue(body) = JsonValue::from_request(request, state).await?;
        Ok(Self(compute(|| Submission::parse(body)).await?))
    }
}
