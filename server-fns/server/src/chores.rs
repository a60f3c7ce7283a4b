//! Work that no request waits for.

use std::{
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use sealmark_service::{announce, approval::stalls, control, licence, mirror, outbox, supply, witness};
use sealmark_store::{
    Result, files,
    log::{self, Log, loss},
};
use sealmark_system::threads::{Backoff, on_own_thread};
use sealmark_verifier::time::{DAY, MINUTE};
use tokio::task::JoinSet;

use crate::Server;

const ROUND: Duration = Duration::from_secs(2);
const CLOCK_ROUND: Duration = Duration::from_secs(30);
const QUIET_DAYS: i64 = 30;
const NOTABLE_JUMP: i64 = 5 * MINUTE;
const LONGEST_REST: Duration = Duration::from_secs(60 * 60);

/// Starts the couriers and the chores. Dropping the result stops them.
pub fn start(server: &Server) -> JoinSet<()> {
    let mut tasks = outbox::start(&server.outbox);
    tasks.spawn(repeat(server.people.clone(), |people| async move { announce::announce(&people).await }));
    tasks.spawn(repeat(server.sealed_files.clone(), |kept| async move {
        files::sweep(&kept.log, &kept.files).await
    }));
    tasks.spawn(repeat(server.log.clone(), |log| async move { stalls::catch_up(&log).await }));
    tasks.spawn(repeat(server.licences.clone(), |licences| async move {
        licence::settle_waiting(&licences).await
    }));
    tasks.spawn(repeat(server.supply.clone(), |supply| async move {
        supply::orders::follow_revocations(&supply).await
    }));
    tasks.spawn(repeat(server.control.clone(), |state| async move { control::catch_up(&state).await }));
    tasks.spawn(repeat(server.log.clone(), scrub));
    tasks.spawn(keep_checkpoints(server.log.clone(), server.config.data.clone()));
    tasks.spawn(watch_clock(server.log.clone()));
    if let Some(mirror) = server.ebsi.clone() {
        tasks.spawn(mirror::run(mirror));
    }
    if let Some(mirror) = server.fabric.clone() {
        tasks.spawn(mirror::run(mirror));
    }
    for witness in &server.config.witnesses {
        tasks.spawn(witness::follow(server.log.clone(), witness.clone(), server.config.timeout));
    }
    tasks
}

/// Keeps the latest checkpoint outside the database, so that a start notices if that has been put back.
async fn keep_checkpoints(log: Arc<Log>, data: PathBuf) {
    let (mut kept, mut backoff) = (None, Backoff::default());
    loop {
        let round = async {
            let (tree, log, data) = (log::latest(&log).await?.tree(), Arc::clone(&log), data.clone());
            // It must never go back, or a database that is put back under a running server would pass unnoticed.
            if let Some(kept) = kept.filter(|kept| *kept != tree) {
                loss::notice(&log, &kept).await?;
                log::latest(&log).await?;
            }
            if kept != Some(tree) {
                on_own_thread(move || loss::keep(&log, &data, &tree)).await??;
            }
            anyhow::Ok(tree)
        };
        let outcome =
            round.await.inspect_err(|cause| tracing::warn!("the last checkpoint is not kept: {cause:#}"));
        kept = outcome.as_ref().ok().copied().or(kept);
        tokio::time::sleep(ROUND.max(backoff.after(outcome.is_ok()))).await;
    }
}

/// Tells the operator of a clock that is wrong, or may be.
async fn watch_clock(log: Arc<Log>) {
    let (mut jump, mut is_first) = (0, true);
    loop {
        // A database that is away is reported by whatever else needs it.
        if let (Ok(()), Ok(head)) = (log.compare_clocks().await, log::latest(&log).await) {
            let quiet_days = head.last_time().map_or(0, |last| (log.now().unix() - last.unix()) / DAY);
            if let Err(disagreement) = log.check_clock(&head) {
                tracing::error!("nothing is logged, because {disagreement}");
            } else if is_first && quiet_days > QUIET_DAYS {
                tracing::warn!("the last entry is {quiet_days} days old: check that it is now {}", log.now());
            } else if (log.clock.jump() - jump).abs() > NOTABLE_JUMP {
                tracing::warn!(
                    "the clock has jumped by {} seconds, to {}",
                    log.clock.jump() - jump,
                    log.now()
                );
            }
            (jump, is_first) = (log.clock.jump(), false);
        }
        tokio::time::sleep(CLOCK_ROUND).await;
    }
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
