//! Copies one item after another, and tries each until it is there.

use std::{
    pin::pin,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use sealmark_client::random;
use sealmark_store::{
    Result,
    db::{sql, to_json},
    log::{self, Log, Writer},
};
use sealmark_system::threads::{Backoff, on_own_thread};
use sealmark_verifier::time::MINUTE;
use tokio::time::{sleep, timeout};

use super::{
    Ebsi, Mirror, Progress,
    api::{Api, Outcome},
    item::Item,
};

const ROUND: Duration = Duration::from_secs(1);
/// One account can have one transaction under way. So one server copies, and keeps saying that it does.
const HOLD: i64 = 8;
const RENEWAL: Duration = Duration::from_secs(2);
const CHECKPOINT_EVERY: i64 = 60 * MINUTE;

struct Courier {
    log: Arc<Log>,
    ebsi: Ebsi,
    api: Arc<Mutex<Api>>,
    name: String,
}

enum Step {
    Idle,
    Done,
    Failed,
}

/// Runs until it is dropped.
pub async fn run(mirror: Arc<Mirror>) {
    let name = match random::token() {
        Ok(name) => name,
        Err(fault) => return tracing::error!(%fault, "the mirror cannot start"),
    };
    let api = Arc::new(Mutex::new(Api::new(mirror.ebsi.clone(), mirror.timeout)));
    let courier = Courier { log: Arc::clone(&mirror.log), ebsi: mirror.ebsi.clone(), api, name };
    let mut backoff = Backoff::default();
    loop {
        let step =
            courier.step().await.inspect_err(|fault| tracing::warn!(%fault, "the mirror could not go on"));
        match step.unwrap_or(Step::Failed) {
            Step::Idle => sleep(ROUND).await,
            step => sleep(backoff.after(matches!(step, Step::Done))).await,
        }
    }
}

impl Courier {
    /// The next item, and the progress once it is dealt with.
    async fn due(&self, progress: &Progress) -> Result<Option<(Item, Progress)>> {
        let (log, now) = (&self.log, self.log.now());
        let (tree, mut db) = (log::latest(log).await?.tree(), log.db.read().await?);
        let next = progress.next(&mut db).await?;
        if progress
            .checkpoint
            .is_none_or(|(size, time)| size != tree.size && time.plus(CHECKPOINT_EVERY) <= now)
        {
            // This also steps past private entries, so that they are not looked through again and again.
            let position = next.map_or(tree.size.max(progress.position), |_| progress.position);
            let after = Progress { position, checkpoint: Some((tree.size, now)), ..progress.clone() };
            return Ok(Some((Item::of_checkpoint(log, &tree)?, after)));
        }
        let Some(indexes @ [index, _]) = next else { return Ok(None) };
        let after = Progress { position: index + 1, copied: progress.copied + 1, ..progress.clone() };
        Ok(Some((Item::of_batch(log, &mut db, indexes).await?, after)))
    }

    async fn step(&self) -> Result<Step> {
        let before = Progress::read(&mut self.log.db.read().await?, &self.ebsi).await?;
        let Some((item, mut after)) = self.due(&before).await? else { return Ok(Step::Idle) };
        if !self.hold(&before, &before).await? {
            return Ok(Step::Idle);
        }
        let api = Arc::clone(&self.api);
        let mut copying =
            pin!(on_own_thread(move || api.lock().unwrap_or_else(PoisonError::into_inner).copy(&item)));
        let outcome = loop {
            match timeout(RENEWAL, &mut copying).await {
                Ok(outcome) => break outcome?,
                Err(_) => drop(self.hold(&before, &before).await),
            }
        };
        after.trouble = None;
        match &outcome {
            Ok(Outcome::Copied) => {}
            Ok(Outcome::Taken) => (after.copied, after.skipped) = (before.copied, before.skipped + 1),
            Err(cause) => after = Progress { trouble: Some(format!("{cause:#}")), ..before.clone() },
        }
        if let Some(cause) = &after.trouble {
            tracing::warn!(cause, "the mirror will try again");
        }
        self.hold(&before, &after).await?;
        Ok(if outcome.is_ok() { Step::Done } else { Step::Failed })
    }

    /// Takes or keeps the turn, and stores `after`. False if another server has it, or has got further than `before`.
    async fn hold(&self, before: &Progress, after: &Progress) -> Result<bool> {
        let (mut write, now) = (Writer::begin(&self.log).await?, self.log.now());
        let row = sql!(
            "INSERT INTO mirrors (network, progress, holder, held_until) VALUES ($1, $2, $3, $4)
             ON CONFLICT (network) DO UPDATE SET progress = excluded.progress, holder = excluded.holder, held_until = excluded.held_until
             WHERE mirrors.holder = excluded.holder OR mirrors.held_until NOT BETWEEN $5 AND $6",
            self.ebsi.network(),
            to_json(after)?,
            self.name,
            now.plus(HOLD),
            now,
            now.plus(MINUTE)
        );
        let is_held =
            Progress::read(write.db(), &self.ebsi).await? == *before && row.run(write.db()).await? > 0;
        write.commit().await.map(|()| is_held)
    }
}
