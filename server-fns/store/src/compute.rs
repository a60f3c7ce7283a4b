//! Keeps slow arithmetic off the threads that serve.

use crate::Result;

/// Does `work` on another thread, so that this one can go on with other requests.
pub async fn compute<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await?
}

/// Work on less than this takes about a millisecond, and is not worth a change of thread.
const LITTLE: usize = 256 * 1024;

/// Does `work`, whose time goes with `bytes`: here if those are few, and else on another thread.
pub async fn compute_if_large<T: Send + 'static>(
    bytes: usize,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    if bytes < LITTLE { work() } else { compute(work).await }
}
