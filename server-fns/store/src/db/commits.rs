//! Tells a caller whether the work that it ran has written anything.

use std::cell::Cell;

tokio::task_local! {
    static COMMITTED: Cell<bool>;
}

/// Runs `work`, and gives whether it committed a transaction.
pub async fn watching_commits<T>(work: impl Future<Output = T>) -> (T, bool) {
    COMMITTED.scope(Cell::new(false), async { (work.await, COMMITTED.with(Cell::get)) }).await
}

pub(super) fn note() {
    // Most tasks are not watched.
    COMMITTED.try_with(|committed| committed.set(true)).ok();
}
