//! Does a mirror's steps one after another, and tries each until it is done.

use std::{pin::pin, sync::Arc, time::Duration};

use sealmark_client::random;
use sealmark_store::{
    Result,
    db::{sql, to_json},
    log::Writer,
};
use sealmark_system::threads::Backoff;
use sealmark_verifier::time::MINUTE;
use tokio::time::sleep;

use super::{Mirror, Progress};

const ROUND: Duration = Duration::from_secs(1);
/// Each transaction builds on the last. So one server copies, and keeps saying that it does.
const HOLD: i64 = 8;
const RENEWAL: Duration = Duration::from_secs(2);

struct Courier<M> {
    mirror: Arc<M>,
    name: String,
}

enum Step {
    Idle,
    Done,
    Failed,
}

/// Runs until it is dropped.
pub async fn run(mirror: Arc<impl Mirror>) {
    let name = match random::token() {
        Ok(name) => name,
        Err(fault) => return tracing::error!(%fault, "the mirror cannot start"),
    };
    let (courier, mut backoff) = (Courier { mirror, name }, Backoff::default());
    loop {
        let step =
            courier.step().await.inspect_err(|fault| tracing::warn!(%fault, "the mirror could not go on"));
        match step.unwrap_or(Step::Failed) {
            Step::Idle => sleep(ROUND).await,
            step => sleep(backoff.after(matches!(step, Step::Done))).await,
        }
    }
}

impl<M: Mirror> Courier<M> {
    async fn step(&self) -> Result<Step> {
        let mirror = &*self.mirror;
        let before = Progress::read(&mut mirror.log().db.read().await?, mirror).await?;
        let Some(work) = mirror.due(&before).await? else { return Ok(Step::Idle) };
        if !self.hold(&before, &before).await? {
            return Ok(Step::Idle);
        }
        let mut copying = pin!(mirror.copy(work, &before));
        let outcome = loop {
            tokio::select! {
                outcome = &mut copying => break outcome,
                () = sleep(RENEWAL) => {}
            }
            // The copy goes on meanwhile, since it may have the connection that the renewal waits for.
            let mut renewal = pin!(self.hold(&before, &before));
            tokio::select! {
                outcome = &mut copying => break (outcome, renewal.await).0,
                _ = &mut renewal => {}
            }
        };
        let (step, after) = match outcome {
            Ok(after) => (Step::Done, Progress { trouble: None, ..after }),
            Err(cause) => {
                let cause = format!("{cause:#}");
                tracing::warn!(network = mirror.network(), cause, "the mirror will try again");
                (Step::Failed, Progress { trouble: Some(cause), ..before.clone() })
            }
        };
        self.hold(&before, &after).await.map(|_| step)
    }

    /// Takes or keeps the turn, and stores `after`. False if another server has it, or has got further than `before`.
    async fn hold(&self, before: &Progress, after: &Progress) -> Result<bool> {
        let mirror = &*self.mirror;
        let (mut write, now) = (Writer::begin(mirror.log()).await?, mirror.log().now());
        let row = sql!(
            "INSERT INTO mirrors (network, progress, holder, held_until) VALUES ($1, $2, $3, $4)
             ON CONFLICT (network) DO UPDATE SET progress = excluded.progress, holder = excluded.holder, held_until = excluded.held_until
             WHERE mirrors.holder = excluded.holder OR mirrors.held_until NOT BETWEEN $5 AND $6",
            mirror.network(),
            to_json(after)?,
            self.name,
            now.plus(HOLD),
            now,
            now.plus(MINUTE)
        );
        let is_held = Progress::read(write.db(), mirror).await? == *before && row.run(write.db()).await? > 0;
        write.commit().await.map(|()| is_held)
    }
}
