//! Copies of the log on other ledgers. The log is the outbox: a mirror keeps only its place in it.

mod courier;
pub mod ebsi;
pub mod fabric;

pub use courier::run;
use sealmark_client::ledger::MirrorStanding;
use sealmark_store::{
    Result,
    db::{Connection, from_json, sql},
    log::{self, Log},
};
use sealmark_verifier::{json, time::Timestamp};
use serde::{Deserialize, Serialize};

/// A ledger that the log is copied to.
pub trait Mirror: Send + Sync + 'static {
    /// What one step copies.
    type Work: Send;

    /// What is copied.
    fn log(&self) -> &Log;

    /// What its progress is stored under.
    fn network(&self) -> String;

    /// The next step, if there is one. This asks nothing of the other ledger.
    fn due(&self, progress: &Progress) -> impl Future<Output = Result<Option<Self::Work>>> + Send;

    /// Does a step, and gives the progress after it. After any failure it is tried again, and must copy nothing twice.
    fn copy(
        &self,
        work: Self::Work,
        before: &Progress,
    ) -> impl Future<Output = anyhow::Result<Progress>> + Send;
}

/// A mirror's place in the log.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// Every entry before this position is dealt with.
    position: u64,
    copied: u64,
    skipped: u64,
    /// The size of the last checkpoint that was copied by itself, and when it was.
    checkpoint: Option<(u64, Timestamp)>,
    trouble: Option<String>,
}

impl Progress {
    async fn read(db: &mut Connection, mirror: &impl Mirror) -> Result<Self> {
        let row = sql!("SELECT progress FROM mirrors WHERE network = $1", mirror.network())
            .optional::<(String,)>(db)
            .await?;
        row.map_or_else(|| Ok(Self::default()), |(progress,)| from_json(&progress))
    }

    /// `next` is the position of the first of the `backlog`.
    async fn standing(
        self,
        db: &mut Connection,
        network: String,
        backlog: u64,
        next: Option<u64>,
    ) -> Result<MirrorStanding> {
        let entry = log::entries(db, next.as_slice()).await?.pop();
        // An entry that has been erased has no time.
        let oldest = entry.as_ref().and_then(|(_, entry)| entry.get("time")).map(json::read).transpose()?;
        let Self { copied, skipped, trouble, .. } = self;
        Ok(MirrorStanding { network, backlog, oldest, copied, skipped, trouble })
    }
}
