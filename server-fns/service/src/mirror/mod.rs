//! The copy of the public records in EBSI's Track and Trace. `docs/ledgers.md` lists what this assumes of EBSI.

mod api;
mod courier;
mod flags;
mod item;
pub mod registry;
mod transaction;

use std::{sync::Arc, time::Duration};

pub use courier::run;
pub use flags::{Ebsi, Flags};
use sealmark_client::ledger::MirrorStanding;
use sealmark_store::{
    Result,
    db::{Connection, from_json, sql},
    log::{self, Log},
};
use sealmark_verifier::{json, log::Entry, time::Timestamp};
use serde::{Deserialize, Serialize};

/// The copy on one EBSI network.
pub struct Mirror {
    /// What is copied.
    pub log: Arc<Log>,
    /// Where it is copied to.
    pub ebsi: Ebsi,
    /// The longest that EBSI may take to answer.
    pub timeout: Duration,
}

/// The log is the outbox, and this is the place in it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Progress {
    /// Every public entry before this position is dealt with.
    position: u64,
    copied: u64,
    skipped: u64,
    /// The size of the last checkpoint that was copied, and when it was.
    checkpoint: Option<(u64, Timestamp)>,
    trouble: Option<String>,
}

impl Progress {
    async fn read(db: &mut Connection, ebsi: &Ebsi) -> Result<Self> {
        let row = sql!("SELECT progress FROM mirrors WHERE network = $1", ebsi.network())
            .optional::<(String,)>(db)
            .await?;
        row.map_or_else(|| Ok(Self::default()), |(progress,)| from_json(&progress))
    }

    /// The positions of the next entry to copy, and of its batch's opening.
    async fn next(&self, db: &mut Connection) -> Result<Option<[u64; 2]>> {
        let query = sql!(
            "SELECT s.log_index, b.log_index FROM statements s CROSS JOIN batches b
             WHERE b.document_id = s.record_id AND s.log_index >= $1 ORDER BY s.log_index LIMIT 1",
            self.position
        );
        Ok(query
            .optional::<(i64, i64)>(db)
            .await?
            .map(|indexes| <[i64; 2]>::from(indexes).map(i64::cast_unsigned)))
    }
}

/// How the mirror keeps up.
pub async fn standing(Mirror { log, ebsi, .. }: &Mirror) -> Result<MirrorStanding> {
    let mut db = log.db.read().await?;
    let progress = Progress::read(&mut db, ebsi).await?;
    let waiting = sql!(
        "SELECT COUNT(*) FROM statements s CROSS JOIN batches b WHERE b.document_id = s.record_id AND s.log_index >= $1",
        progress.position
    );
    let backlog = waiting.indexes(&mut db).await?.pop().unwrap_or(0);
    let next = progress.next(&mut db).await?.map(|[index, _]| index);
    let oldest = log::entries(&mut db, next.as_slice())
        .await?
        .pop()
        .map(|(_, entry)| json::read::<Entry>(&entry))
        .transpose()?;
    let Progress { copied, skipped, trouble, .. } = progress;
    Ok(MirrorStanding {
        network: ebsi.url.to_string(),
        backlog,
        oldest: oldest.map(|entry| entry.time),
        copied,
        skipped,
        trouble,
    })
}
