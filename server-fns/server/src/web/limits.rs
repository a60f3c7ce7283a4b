//! What every request passes: a limit on how many run at once, a time limit, and the record of how it went.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    body::Body,
    extract::{MatchedPath, Request, State},
    http::{Method, StatusCode},
    middleware::Next,
    response::{IntoResponse, Response},
};
use prometheus_client::{
    encoding::EncodeLabelSet,
    metrics::{
        family::Family,
        histogram::{Histogram, exponential_buckets},
    },
};
use sealmark_verifier::errors;
use tokio::sync::Semaphore;

use super::{Error, Result, pace::Pace};

/// Every queue in the server holds requests, so these bound them all, and the memory that they take.
const READS: usize = 512;
/// The most writes that run at once.
pub const WRITES: usize = 256;

errors! {
    enum LimitError {
        Overloaded => "The server is too busy just now. Try again in a moment.",
        TimedOut => "This took the server too long. Try again in a moment.",
    }
}

/// Writes have places of their own, so that a stalled disk cannot crowd out scans.
pub struct Limits {
    reads: Arc<Semaphore>,
    writes: Arc<Semaphore>,
    timeout: Duration,
    /// How long answers took.
    pub(crate) durations: Family<Answered, Histogram>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
pub(crate) struct Answered {
    route: String,
    status: u16,
}

impl Limits {
    pub(crate) fn new(timeout: Duration) -> Self {
        Self {
            reads: Semaphore::new(READS).into(),
            writes: Semaphore::new(WRITES).into(),
            timeout,
            durations: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 8))),
        }
    }

    /// How many requests are running.
    pub fn running(&self) -> usize {
        READS + WRITES - self.reads.available_permits() - self.writes.available_permits()
    }
}

pub async fn pass(State(limits): State<Arc<Limits>>, request: Request, next: Next) -> Response {
    let (began, is_read) = (Instant::now(), matches!(*request.method(), Method::GET | Method::HEAD));
    // The route's pattern, never the address: that can hold a token, and has endless values.
    let route = request.extensions().get::<MatchedPath>().cloned();
    let route = route.as_ref().map_or("unknown", MatchedPath::as_str);
    let response = run(&limits, is_read, request, next).await.into_response();
    let (status, took) = (response.status(), began.elapsed());
    let labels = Answered { route: route.to_owned(), status: status.as_u16() };
    limits.durations.get_or_create(&labels).observe(took.as_secs_f64());
    // Scans are too many to log, and a shopper's visit is nobody's business.
    if !is_read || status.is_server_error() {
        tracing::info!(route, status = status.as_u16(), ms = took.as_millis() as u64, "answered");
    }
    response
}

async fn run(limits: &Limits, is_read: bool, request: Request, next: Next) -> Result<Response, Error> {
    let unavailable = |cause| Error::new(StatusCode::SERVICE_UNAVAILABLE, &cause).retry_after(1);
    let places = if is_read { &limits.reads } else { &limits.writes };
    let place = Arc::clone(places).try_acquire_owned().map_err(|_| unavailable(LimitError::Overloaded))?;
    let pace = Pace::start();
    // Half the time, so that a slow sender is told so, and gives its place back.
    let request = if is_read {
        request.map(|_| Body::empty())
    } else {
        request.map(|body| pace.watch(limits.timeout / 2, body))
    };
    // A task of its own, so that neither a client that hangs up nor the time limit cancels a transaction.
    let handler = tokio::spawn(async move {
        let _place = place;
        next.run(request).await
    });
    let answer = pace.within(limits.timeout, handler).await;
    answer.ok_or_else(|| unavailable(LimitError::TimedOut))?.map_err(Error::fault)
}
