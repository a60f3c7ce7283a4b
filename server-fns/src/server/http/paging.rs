//! Lists come newest first, a page at a time. The cursor is a log position, so a page neither
//! skips nor repeats when something is added meanwhile.

use axum::{
    extract::FromRequestParts,
    http::{header, request::Parts},
    response::{AppendHeaders, IntoResponse, Response},
};
use serde::Serialize;

use super::{Error, Json, Params, Result};
use crate::server::Server;

const DEFAULT_LIMIT: u64 = 200;
const MAX_LIMIT: u64 = 1000;
const CURSOR: &str = "before";

#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct Paging {
    /// Only rows at earlier log positions belong on the page. The `Link` header sets it.
    #[param(required = false)]
    pub before: u64,
    /// The most rows on the page.
    #[param(required = false, default = 200, minimum = 1)]
    limit: u64,
    /// This request's URL, ready for another cursor.
    #[param(ignore)]
    link: String,
}

impl Paging {
    /// One row more than is shown tells whether there is a next page.
    pub fn rows_to_fetch(&self) -> u64 {
        self.limit + 1
    }

    pub fn page<T>(self, mut rows: Vec<(i64, T)>) -> Page<T> {
        let more = rows.len() as u64 > self.limit;
        rows.truncate(self.limit as usize);
        let next = rows.last().filter(|_| more).map(|(index, _)| format!("{}{index}", self.link));
        Page::new(rows.into_iter().map(|(_, item)| item).collect(), next)
    }
}

impl FromRequestParts<Server> for Paging {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, server: &Server) -> Result<Self> {
        let params = Params::from_request_parts(parts, server).await?;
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
            link: format!("{}?{query}", server.url(parts.uri.path())),
        })
    }
}

pub(crate) struct Page<T> {
    items: Vec<T>,
    next: Option<String>,
}

impl<T> Page<T> {
    /// For a list with a cursor of its own. `next` is the URL of the page after.
    pub fn new(items: Vec<T>, next: Option<String>) -> Self {
        Self { items, next }
    }
}

impl<T: Serialize> IntoResponse for Page<T> {
    fn into_response(self) -> Response {
        (
            AppendHeaders(self.next.map(|url| (header::LINK, format!("<{url}>; rel=\"next\"")))),
            Json(self.items),
        )
            .into_response()
    }
}
