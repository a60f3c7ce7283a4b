//! Keeps slow arithmetic off the threads that serve.

use crate::Result;

/// Does `work` on another thread, so that this one can go on with other requests.
pub async fn compute<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await?
}
