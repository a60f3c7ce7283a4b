//! Work that no request waits for.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use sealmark_service::{announce, approval::stalls, mirror, outbox, witness};
use sealmark_store::{Result, files, log::Log};
use tokio::task::JoinSet;

use crate::Server;

const ROUND: Duration = Duration::from_secs(2);
const LONGEST_REST: Duration = Duration::from_secs(60 * 60);

/// Starts the couriers and the chores. Dropping the result stops them.
pub fn start(server: &Server) -> JoinSet<()> {
    let mut tasks = outbox::start(&server.outbox);
    tasks.spawn(repeat(server.people.clone(), |people| async move { announce::announce(&people).await }));
    tasks.spawn(repeat(server.sealed_files.clone(), |kept| async move {
        files::sweep(&kept.log, &kept.files).await
    }));
    tasks.spawn(repeat(server.log.clone(), |log| async move { stalls::catch_up(&log).await }));
    tasks.spawn(repeat(server.log.clone(), scrub));
    if let Some(mirror) = server.mirror.clone() {
        tasks.spawn(mirror::run(mirror));
    }
    for witness in &server.config.witnesses {
        tasks.spawn(witness::follow(server.log.clone(), witness.clone(), server.config.timeout));
    }
    tasks
}

/// It can hold up writers, so it takes no more than a hundredth of the time, however often somebody erases.
async fn scrub(log: Arc<Log>) -> Result<()> {
    let began = Instant::now();
    let outcome = log.db.scrub().await;
    if !matches!(outcome, Ok(false)) {
        tokio::time::sleep((began.elapsed() * 100).min(LONGEST_REST)).await;
    }
    outcome.map(drop)
}

async fn repeat<S: Clone, F: Future<Output = Result<()>>>(state: S, chore: impl Fn(S) -> F) {
    loop {
        tokio::time::sleep(ROUND).await;
        if let Err(fault) = chore(state.clone()).await {
            tracing::warn!(%fault, "a chore will be tried again");
        }
    }
}
