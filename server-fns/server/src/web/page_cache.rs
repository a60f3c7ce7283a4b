//! Pages that are cached for a minute, compressed, for the next reader who asks the same.
//!
//! Each request first reads the log's head. A recall or a revocation changes that, and with it the
//! key of every cached answer, on every server at once. Bundles are never cached: a verdict always comes
//! from the log as it is.

use std::{convert::Infallible, sync::Arc};

use axum::{
    body::{Body, Bytes, to_bytes},
    extract::{Request, State},
    http::{HeaderMap, Method, header},
    middleware::Next,
    response::{IntoResponseParts, Response, ResponseParts},
};
use quick_cache::{Weighter, sync::Cache};
use sealmark_store::log::{self, Log};
use sealmark_verifier::{
    text::Language,
    time::{MINUTE, Timestamp},
};

use super::{Error, Result, language};

/// A page gives its time to the minute.
const LIFETIME: i64 = MINUTE;
const NOTE_LIFETIME: i64 = 5;
const MEMORY: u64 = 24 * 1024 * 1024;
/// About what an answer takes beside its key and body.
const OVERHEAD: usize = 1024;

/// Marks an answer that only time, a recall or a revocation can change.
#[derive(Clone, Copy)]
pub struct Cacheable;

impl IntoResponseParts for Cacheable {
    type Error = Infallible;

    fn into_response_parts(self, mut parts: ResponseParts) -> Result<ResponseParts, Infallible> {
        parts.extensions_mut().insert(self);
        Ok(parts)
    }
}

#[derive(Clone)]
struct Answer {
    /// `None` notes that it was not to be cached, so that others who ask the same need not take turns.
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

/// The pages that this process has written lately.
pub struct PageCache {
    log: Arc<Log>,
    pages: Cache<String, Answer, Size>,
}

impl PageCache {
    /// An empty one, which goes by the head of `log`.
    pub fn new(log: Arc<Log>) -> Arc<Self> {
        Arc::new(Self { log, pages: Cache::with_weighter(4096, MEMORY, Size) })
    }
}

/// Answers from the cache, or has the page written and keeps it if it is [`Cacheable`].
pub async fn reuse(
    State(cache): State<Arc<PageCache>>,
    mut request: Request,
    next: Next,
) -> Result<Response> {
    let Some(head) = log::latest(&cache.log).await.ok().filter(|_| request.method() == Method::GET) else {
        return Ok(next.run(request).await);
    };
    let codings: Vec<_> = request.headers().get_all(header::ACCEPT_ENCODING).iter().collect();
    let language = Language::first_in(&language::tags(request.uri(), request.headers()));
    let key = format!("{} {} {} {codings:?}", head.amended, language.tag(), request.uri());
    request.extensions_mut().insert(head);
    let (pages, now) = (&cache.pages, cache.log.now());
    pages.remove_if(&key, |answer| !answer.fresh.contains(&now));
    // While one request makes an answer, others for the same wait for it.
    let (headers, body) = match pages.get_value_or_guard_async(&key).await {
        Ok(Answer { page: Some(page), .. }) => page,
        Ok(Answer { page: None, .. }) => return Ok(next.run(request).await),
        Err(place) => {
            let (parts, body) = next.run(request).await.into_parts();
            let Some(Cacheable) = parts.extensions.get() else {
                drop(place.insert(Answer { fresh: now..now.plus(NOTE_LIFETIME), page: None }));
                return Ok(Response::from_parts(parts, body));
            };
            // A copy, since the original may hold on to a far larger buffer.
            let page = (
                parts.headers,
                Bytes::from(to_bytes(body, usize::MAX).await.map_err(Error::fault)?.to_vec()),
            );
            drop(place.insert(Answer { fresh: now..now.plus(LIFETIME), page: Some(page.clone()) }));
            page
        }
    };
    let mut response = Response::new(Body::from(body));
    *response.headers_mut() = headers;
    Ok(response)
}
