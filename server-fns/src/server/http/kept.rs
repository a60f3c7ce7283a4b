//! Pages that are kept for a minute, compressed, for the next reader who asks the same.
//!
//! Each request first reads the log's head. A recall or a revocation changes that, and with it the
//! key of every kept answer, on every server at once. Bundles are never kept: a verdict always comes
//! from the log as it is.

use std::convert::Infallible;

use axum::{
    body::{Body, Bytes, to_bytes},
    extract::{Request, State},
    http::{HeaderMap, Method, header},
    middleware::Next,
    response::{IntoResponseParts, Response, ResponseParts},
};
use quick_cache::{Weighter, sync::Cache};
use sealmark_verifier::time::{MINUTE, Timestamp};

use super::{Reader, Result};
use crate::server::{Server, log};

/// A page gives its time to the minute.
const LIFETIME: i64 = MINUTE;
const NOTE_LIFETIME: i64 = 5;
const MEMORY: u64 = 24 * 1024 * 1024;
/// About what an answer takes beside its key and body.
const OVERHEAD: usize = 1024;

/// Marks an answer that only time, a recall or a revocation can change.
#[derive(Clone, Copy)]
pub(crate) struct Keep;

impl IntoResponseParts for Keep {
    type Error = Infallible;

    fn into_response_parts(self, mut parts: ResponseParts) -> Result<ResponseParts, Infallible> {
        parts.extensions_mut().insert(self);
        Ok(parts)
    }
}

#[derive(Clone)]
struct Answer {
    /// `None` notes that it was not to be kept, so that others who ask the same need not take turns.
    page: Option<(HeaderMap, Bytes)>,
    fresh: std::ops::Range<Timestamp>,
}

#[derive(Clone)]
struct Size;

impl Weighter<String, Answer> for Size {
    fn weight(&self, key: &String, answer: &Answer) -> u64 {
        (key.len() + answer.page.as_ref().map_or(0, |(_, body)| body.len()) + OVERHEAD) as u64
    }
}

pub(crate) struct Kept(Cache<String, Answer, Size>);

impl Default for Kept {
    fn default() -> Self {
        Self(Cache::with_weighter(4096, MEMORY, Size))
    }
}

pub(crate) async fn reuse(
    State(server): State<Server>,
    Reader(locale): Reader,
    request: Request,
    next: Next,
) -> Result<Response> {
    let Some(head) = log::latest(&server).await.ok().filter(|_| request.method() == Method::GET) else {
        return Ok(next.run(request).await);
    };
    let codings: Vec<_> = request.headers().get_all(header::ACCEPT_ENCODING).iter().collect();
    let key = format!("{} {} {} {codings:?}", head.amended, locale.language().tag(), request.uri());
    let (Kept(kept), now) = (&server.kept, server.now());
    kept.remove_if(&key, |answer| !answer.fresh.contains(&now));
    // While one request makes an answer, others for the same wait for it.
    let (headers, body) = match kept.get_value_or_guard_async(&key).await {
        Ok(Answer { page: Some(page), .. }) => page,
        Ok(Answer { page: None, .. }) => return Ok(next.run(request).await),
        Err(place) => {
            let (parts, body) = next.run(request).await.into_parts();
            let Some(Keep) = parts.extensions.get() else {
                drop(place.insert(Answer { fresh: now..now.plus(NOTE_LIFETIME), page: None }));
                return Ok(Response::from_parts(parts, body));
            };
            // A copy, since the original may hold on to a far larger buffer.
            let page = (parts.headers, Bytes::from(to_bytes(body, usize::MAX).await?.to_vec()));
            drop(place.insert(Answer { fresh: now..now.plus(LIFETIME), page: Some(page.clone()) }));
            page
        }
    };
    let mut response = Response::new(Body::from(body));
    *response.headers_mut() = headers;
    Ok(response)
}
