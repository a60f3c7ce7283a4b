//! Waiting that must not hold up others.

use std::{io, time::Duration};

use tokio::sync::oneshot;

/// How long to leave another server alone after it has failed.
#[derive(Default)]
pub struct Backoff(Duration);

impl Backoff {
    const FIRST: Duration = Duration::from_millis(250);
    const LONGEST: Duration = Duration::from_secs(30);

    /// Notes how a try went, and gives the time to wait before the next.
    pub fn after(&mut self, success: bool) -> Duration {
        self.0 = if success { Duration::ZERO } else { (2 * self.0).clamp(Self::FIRST, Self::LONGEST) };
        self.0
    }
}

/// Runs `work`, which waits for a disk or another server. It takes none of the few threads that compute.
pub async fn on_own_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> io::Result<T> {
    let (answer, outcome) = oneshot::channel();
    std::thread::Builder::new().spawn(move || drop(answer.send(work())))?;
    outcome.await.map_err(io::Error::other)
}
