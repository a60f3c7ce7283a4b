//! What every request passes: its lane's limits and its client's, a time limit, and the record of how it went.

use std::{
    sync::{Arc, Once},
    time::{Duration, Instant},
};

use axum::{
    body::{Body, to_bytes},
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
use sealmark_service::token;
use sealmark_store::log::Log;
use sealmark_system::{incoming::bearer_token, threads::on_own_thread};
use sealmark_verifier::errors;
use tokio::{
    runtime::Handle,
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};

use super::{
    Error, Lane, Peer, Proxies, Result,
    address::FORWARDED_FOR,
    client::{Client, Clients, Name},
    lane::{PerLane, cores},
    pace::Pace,
    read_body,
};

errors! {
    enum LimitError {
        Overloaded => "The server is too busy just now. Try again in a moment.",
        TooManyAtOnce => "Too many requests have come at once from your network or your account. Try again in a moment.",
        TimedOut => "This took the server too long. Try again in a moment.",
    }
}

impl From<LimitError> for Error {
    fn from(cause: LimitError) -> Self {
        let status = match cause {
            LimitError::TooManyAtOnce => StatusCode::TOO_MANY_REQUESTS,
            _ => StatusCode::SERVICE_UNAVAILABLE,
        };
        Self::new(status, &cause).retry_after(1)
    }
}

/// How much the server has in hand, and for whom.
pub struct Limits {
    log: Arc<Log>,
    timeout: Duration,
    proxies: Proxies,
    places: PerLane<Arc<Semaphore>>,
    /// Each client waits here with at most one request, so they take turns.
    costly_turns: Arc<Semaphore>,
    clients: Clients,
    unknown_proxy: Once,
    /// How long answers took.
    pub(crate) durations: Family<Answered, Histogram>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
pub(crate) struct Answered {
    route: String,
    status: u16,
}

impl Limits {
    pub(crate) fn new(log: Arc<Log>, timeout: Duration, proxies: Proxies) -> Self {
        Self {
            log,
            timeout,
            proxies,
            places: PerLane::new(|lane| Semaphore::new(lane.size(cores()).places).into()),
            // Two at least, so that one client never has them all.
            costly_turns: Semaphore::new((cores() / 2).clamp(2, 4)).into(),
            clients: Clients::default(),
            unknown_proxy: Once::new(),
            durations: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 8))),
        }
    }

    /// How many requests are running or waiting.
    pub fn running(&self) -> usize {
        Lane::ALL.map(|lane| lane.size(1).places - self.places.of(lane).available_permits()).into_iter().sum()
    }

    /// `None` for a request from inside this process.
    fn client_of(&self, request: &Request, lane: Lane) -> Option<Arc<Client>> {
        let (&Peer(peer), headers) = (request.extensions().get()?, request.headers());
        if headers.contains_key(FORWARDED_FOR) && !self.proxies.has(peer) {
            self.unknown_proxy.call_once(|| tracing::warn!("a request came through a proxy that is no --trusted-proxy, so all its clients share one client's limits"));
        }
        let has_sessions = matches!(lane, Lane::Costly | Lane::Other);
        let account =
            bearer_token(headers).filter(|_| has_sessions).and_then(|token| token::subject(&self.log, token));
        Some(
            self.clients.called(
                account.map_or_else(|| Name::Address(self.proxies.client(peer, headers)), Name::Account),
            ),
        )
    }

    /// Waits for one of `turns`, for half of a request's time.
    async fn turn(&self, turns: &Arc<Semaphore>, refusal: LimitError) -> Result<OwnedSemaphorePermit> {
        let turn = timeout(self.timeout / 2, Arc::clone(turns).acquire_owned()).await;
        Ok(turn.ok().and_then(Result::ok).ok_or(refusal)?)
    }

    /// All that a request holds while it runs.
    async fn admit(&self, lane: Lane, client: Option<&Client>) -> Result<Vec<OwnedSemaphorePermit>> {
        let place = |places: &Arc<Semaphore>, refusal: LimitError| {
            Arc::clone(places).try_acquire_owned().map_err(|_| refusal)
        };
        let own_place = client.map(|client| place(client.places.of(lane), LimitError::TooManyAtOnce));
        let own_place = match own_place.transpose() {
            Ok(place) => place,
            Err(refusal) => return Err(after_a_pause(refusal).await),
        };
        let mut held = Vec::from_iter(own_place);
        held.push(place(self.places.of(lane), LimitError::Overloaded)?);
        if let Some(client) = client {
            held.push(self.turn(client.turns.of(lane), LimitError::TooManyAtOnce).await?);
        }
        Ok(held)
    }
}

/// A client that asks again at once would otherwise keep a core busy with its refusals.
async fn after_a_pause(refusal: LimitError) -> Error {
    tokio::time::sleep(Duration::from_secs(1)).await;
    refusal.into()
}

/// The lane of a method and a path.
pub type Lanes = fn(&Method, &str) -> Lane;

pub async fn pass(
    State((limits, lanes)): State<(Arc<Limits>, Lanes)>,
    request: Request,
    next: Next,
) -> Response {
    let (began, is_read) = (Instant::now(), matches!(*request.method(), Method::GET | Method::HEAD));
    // The route's pattern, never the address: that can hold a token, and has endless values.
    let route = request.extensions().get::<MatchedPath>().cloned();
    let route = route.as_ref().map_or("unknown", MatchedPath::as_str);
    let lane = lanes(request.method(), request.uri().path());
    let response = run(&limits, lane, is_read, request, next).await.into_response();
    let (status, took) = (response.status(), began.elapsed());
    let labels = Answered { route: route.to_owned(), status: status.as_u16() };
    limits.durations.get_or_create(&labels).observe(took.as_secs_f64());
    // Scans are too many to log, and a shopper's visit is nobody's business. A flood must not fill the disk.
    if (!is_read || status.is_server_error()) && status != StatusCode::TOO_MANY_REQUESTS {
        tracing::info!(route, status = status.as_u16(), ms = took.as_millis() as u64, "answered");
    }
    response
}

async fn run(limits: &Limits, lane: Lane, is_read: bool, request: Request, next: Next) -> Result<Response> {
    let client = limits.client_of(&request, lane);
    let mut held = limits.admit(lane, client.as_deref()).await?;
    let pace = Pace::start();
    // Half the time, so that a slow sender is told so, and gives its place back.
    let request =
        request.map(|body| if is_read { Body::empty() } else { pace.watch(limits.timeout / 2, body) });
    // Neither a client that hangs up nor the time limit may cancel a transaction, so a handler is never run in this task.
    if lane != Lane::Costly {
        let handler = tokio::spawn(async move {
            let _held = (held, client);
            next.run(request).await
        });
        return pace.within(limits.timeout, handler).await.ok_or(LimitError::TimedOut)?.map_err(Error::fault);
    }
    if client.as_ref().is_some_and(|client| client.is_behind()) {
        drop(held);
        return Err(after_a_pause(LimitError::TooManyAtOnce).await);
    }
    // A slow body must not keep a turn from others.
    let (parts, body) = request.into_parts();
    let request = Request::from_parts(parts, read_body(body).await?.into());
    held.push(limits.turn(&limits.costly_turns, LimitError::Overloaded).await?);
    let handler = run_apart(held, client, request, next);
    timeout(limits.timeout, handler).await.map_err(|_| LimitError::TimedOut)?
}

/// On a thread of its own, which the system interrupts for others as the runtime would not.
async fn run_apart(
    held: Vec<OwnedSemaphorePermit>,
    client: Option<Arc<Client>>,
    request: Request,
    next: Next,
) -> Result<Response> {
    let handler = async move {
        let (_held, (parts, body)) = (held, next.run(request).await.into_parts());
        let body = to_bytes(body, usize::MAX).await.map_err(Error::fault)?;
        let body = match client {
            Some(client) => client.owe(body),
            None => body,
        };
        Ok(Response::from_parts(parts, body.into()))
    };
    let runtime = Handle::current();
    on_own_thread(move || runtime.block_on(handler)).await.map_err(Error::fault)?
}
