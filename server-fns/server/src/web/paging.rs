//! Which page of a list a request asks for, and the `Link` to the next.

use std::sync::Arc;

use axum::{
    extract::{FromRef, FromRequestParts},
    http::{header, request::Parts},
    response::{AppendHeaders, IntoResponse, Response},
};
use sealmark_client::Site;
use sealmark_service::paging::{Page, Paging};
use serde::Serialize;

use super::{Error, Json, Params, Result};

const DEFAULT_LIMIT: u64 = 200;
const MAX_LIMIT: u64 = 1000;
const CURSOR: &str = "before";

#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paged {
    /// Only rows at earlier log positions belong on the page. The `Link` header sets it.
    #[param(required = false)]
    before: u64,
    /// The most rows on the page.
    #[param(required = false, default = 200, minimum = 1)]
    limit: u64,
    /// This request's URL, ready for another cursor.
    #[param(ignore)]
    link: String,
}

impl Paged {
    pub fn paging(&self) -> Paging {
        Paging { before: self.before, limit: self.limit }
    }

    pub fn answer<T>(&self, Page { items, next }: Page<T>) -> Linked<T> {
        Linked { items, next: next.map(|index| format!("{}{index}", self.link)) }
    }
}

impl<S: Sync> FromRequestParts<S> for Paged
where
    Arc<Site>: FromRef<S>,
{
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let params = Params::from_request_parts(parts, state).await?;
        let count = |text: &str| {
            text.parse::<u64>().ok().filter(|count| *count > 0).ok_or("It must be a whole number above 0.")
        };
        let kept = params.0.iter().filter(|(name, _)| !name.eq_ignore_ascii_case(CURSOR));
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(kept)
            .append_pair(CURSOR, "")
            .finish();
        Ok(Self {
            before: params.optional(CURSOR, count)?.unwrap_or(u64::MAX),
            limit: params.optional("limit", count)?.unwrap_or(DEFAULT_LIMIT).min(MAX_LIMIT),
            link: format!("{}{}?{query}", Arc::<Site>::from_ref(state).public_url, parts.uri.path()),
        })
    }
}

/// A page of a list, and the URL of the page after.
pub struct Linked<T> {
    pub items: Vec<T>,
    pub next: Option<String>,
}

impl<T: Serialize> IntoResponse for Linked<T> {
    fn into_response(self) -> Response {
        (
            AppendHeaders(self.next.map(|url| (header::LINK, format!("<{url}>; rel=\"next\"")))),
            Json(self.items),
        )
            .into_response()
    }
}
