//! Tells a caller whether the work that it ran has written anything.

use std::cell::Cell;

tokio::task_local! {
    static COMMITTED: Cell<bool>;
}

/// Runs `work`, and gives whether it committed a transaction.
pub async fn watching_commits<T>(work: impl Future<Output = T>) -> (T, bool) {
    COMMITTED.scope(Cell::new(false), async { (work.await, COMMITTED.with(Cell::get)) }).await
}

/// Says that this task has committed a transaction, or had one committed for it.
pub(crate) fn note_commit() {
    // Most tasks are not watched.
    COMMITTED.try_with(|committed| committed.set(true)).ok();
}
