//! The head as it is now, for many readers at the price of one query.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use tokio::sync::Mutex;

use super::{Head, Log};
use crate::Result;

/// Readers share a query only if it began after they asked. So nobody misses a commit that came
/// before them, whichever server made it, and nothing has to be told of a change.
#[derive(Default)]
pub(crate) struct Latest {
    queries_begun: AtomicU64,
    /// The last query's number, and its answer.
    last: Mutex<Option<(u64, Result<Arc<Head>>)>>,
}

/// The head, with every commit that came before this call.
pub async fn latest(log: &Log) -> Result<Arc<Head>> {
    let Latest { queries_begun, last } = &log.latest;
    let too_early = queries_begun.load(Ordering::SeqCst);
    let mut last = last.lock().await;
    if let Some((_, head)) = last.as_ref().filter(|(number, _)| *number > too_early) {
        return head.clone();
    }
    let number = queries_begun.fetch_add(1, Ordering::SeqCst) + 1;
    let head = async { Head::read(&log.keys, &mut log.db.read().await?).await.map(Arc::new) }.await;
    *last = Some((number, head.clone()));
    head
}
