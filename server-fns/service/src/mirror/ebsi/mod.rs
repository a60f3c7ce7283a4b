//! The copy of the public records in EBSI's Track and Trace. `docs/ebsi.md` lists what this assumes of EBSI.

mod api;
mod flags;
mod item;
pub mod registry;
mod transaction;

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use api::{Api, Outcome};
pub use flags::{Ebsi, Flags};
use item::Item;
use sealmark_client::ledger::MirrorStanding;
use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::{self, Log},
};
use sealmark_system::threads::on_own_thread;
use sealmark_verifier::time::MINUTE;

use super::{Mirror, Progress};

const CHECKPOINT_EVERY: i64 = 60 * MINUTE;

/// The copy on one EBSI network.
pub struct EbsiMirror {
    log: Arc<Log>,
    ebsi: Ebsi,
    api: Arc<Mutex<Api>>,
}

/// An item, and the progress once it is dealt with.
pub struct Step(Item, Progress);

/// The positions of the next entry to copy, and of its batch's opening.
async fn next(progress: &Progress, db: &mut Connection) -> Result<Option<[u64; 2]>> {
    let query = sql!(
        "SELECT s.log_index, b.log_index FROM statements s CROSS JOIN batches b
         WHERE b.document_id = s.record_id AND s.log_index >= $1 ORDER BY s.log_index LIMIT 1",
        progress.position
    );
    Ok(query
        .optional::<(i64, i64)>(db)
        .await?
        .map(|indexes| <[i64; 2]>::from(indexes).map(i64::cast_unsigned)))
}

impl EbsiMirror {
    /// `timeout` is the longest that EBSI may take to answer.
    pub fn new(log: Arc<Log>, ebsi: Ebsi, timeout: Duration) -> Self {
        Self { log, api: Arc::new(Mutex::new(Api::new(ebsi.clone(), timeout))), ebsi }
    }

    /// How it keeps up.
    pub async fn standing(&self) -> Result<MirrorStanding> {
        let mut db = self.log.db.read().await?;
        let progress = Progress::read(&mut db, self).await?;
        let waiting = sql!(
            "SELECT COUNT(*) FROM statements s CROSS JOIN batches b WHERE b.document_id = s.record_id AND s.log_index >= $1",
            progress.position
        );
        let backlog = waiting.indexes(&mut db).await?.pop().unwrap_or(0);
        let next = next(&progress, &mut db).await?.map(|[index, _]| index);
        progress.standing(&mut db, self.ebsi.url.to_string(), backlog, next).await
    }
}

impl Mirror for EbsiMirror {
    type Work = Step;

    fn log(&self) -> &Log {
        &self.log
    }

    fn network(&self) -> String {
        self.ebsi.network()
    }

    async fn due(&self, progress: &Progress) -> Result<Option<Step>> {
        let (log, now) = (&self.log, self.log.now());
        let (tree, mut db) = (log::latest(log).await?.tree(), log.db.read().await?);
        let next = next(progress, &mut db).await?;
        if progress
            .checkpoint
            .is_none_or(|(size, time)| size != tree.size && time.plus(CHECKPOINT_EVERY) <= now)
        {
            // This also steps past private entries, so that they are not looked through again and again.
            let position = next.map_or(tree.size.max(progress.position), |_| progress.position);
            let after = Progress { position, checkpoint: Some((tree.size, now)), ..progress.clone() };
            return Ok(Some(Step(Item::of_checkpoint(log, &tree)?, after)));
        }
        let Some(indexes @ [index, _]) = next else { return Ok(None) };
        let after = Progress { position: index + 1, copied: progress.copied + 1, ..progress.clone() };
        Ok(Some(Step(Item::of_batch(log, &mut db, indexes).await?, after)))
    }

    async fn copy(&self, Step(item, after): Step, before: &Progress) -> anyhow::Result<Progress> {
        let api = Arc::clone(&self.api);
        Ok(
            match on_own_thread(move || api.lock().unwrap_or_else(PoisonError::into_inner).copy(&item))
                .await??
            {
                Outcome::Copied => after,
                Outcome::Taken => Progress { copied: before.copied, skipped: before.skipped + 1, ..after },
            },
        )
    }
}
