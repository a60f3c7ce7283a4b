//! A request's time limit, which a large body on a slow link extends for as long as it keeps coming.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use axum::{BoxError, body::Body};
use futures_util::{TryStreamExt, stream};
use tokio::time::{Instant, timeout_at};

/// 32 kbit/s. A slower sender runs out of time, so that a trickle cannot hold a place for ever.
const SLOWEST_BYTES_A_SECOND: f64 = 4096.0;

/// The moment that a request's time is counted from.
#[derive(Clone)]
pub(super) struct Pace(Arc<Mutex<Instant>>);

impl Pace {
    pub fn start() -> Self {
        Self(Arc::new(Mutex::new(Instant::now())))
    }

    fn since(&self) -> Instant {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Time is earned only up to the present, so a fast start buys no silence later.
    fn credit(&self, bytes: usize) {
        let mut since = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *since = Instant::now().min(*since + Duration::from_secs_f64(bytes as f64 / SLOWEST_BYTES_A_SECOND));
    }

    /// Runs `work` until it ends, or until the request has made no progress for `limit`.
    pub async fn within<T>(&self, limit: Duration, work: impl Future<Output = T>) -> Option<T> {
        let mut work = std::pin::pin!(work);
        loop {
            let since = self.since();
            match timeout_at(since + limit, &mut work).await {
                Ok(outcome) => return Some(outcome),
                Err(_) if self.since() == since => return None,
                Err(_) => {}
            }
        }
    }

    /// `body`, which earns time as it arrives, and breaks off once it is `limit` behind.
    pub fn watch(&self, limit: Duration, body: Body) -> Body {
        let start = (self.clone(), body.into_data_stream());
        Body::from_stream(stream::try_unfold(start, move |(pace, mut rest)| async move {
            let data = pace.within(limit, rest.try_next()).await.ok_or("the body came too slowly")??;
            pace.credit(data.as_ref().map_or(0, |data| data.len()));
            Ok::<_, BoxError>(data.map(|data| (data, (pace, rest))))
        }))
    }
}
