//! The log as it is stored: its entries, its tree, and the head that vouches for both.

pub mod cosignatures;
mod entries;
mod erasure;
mod found;
mod head;
mod latest;
pub mod loss;
mod packed;
mod proven;
pub mod public;
mod rebuild;
pub mod recovery;
pub mod rekey;
pub mod status;
mod tiles;
mod time;
mod tree;
mod writer;

use std::sync::{
    Mutex, PoisonError,
    atomic::{AtomicI64, AtomicU64},
};

pub use entries::{LoadedEntry, entries};
pub use erasure::erase;
pub use head::Head;
pub(crate) use head::Revocations;
pub use latest::latest;
pub(crate) use packed::PackedPresentation;
pub(crate) use proven::{Proofs, Reader};
pub use rebuild::rebuild;
use sealmark_system::clock::Clock;
use sealmark_verifier::{
    bundle::Operator,
    json,
    log::{Content, Entry, Tree, WitnessKey, leaf_hash},
    name::Label,
    time::Timestamp,
};
use serde_json::Value;
pub use tiles::tile;
pub use time::{Disagreement, correct_clock};
pub(crate) use tree::Inclusion;
pub use tree::{consistency_proofs, receipt};
pub use writer::Writer;

use crate::{
    Error, Result,
    db::{Connection, Database, sql},
    keys::Keys,
};

/// A deployment's log: where it is kept, whose it is, and what time it is there. Every write and every bundle needs this.
///
/// Its caches need no invalidation: they are checked against the log's head. So several servers can share a database.
pub struct Log {
    /// Holds the entries, and the tables that index them.
    pub db: Database,
    /// Vouch for what is in the database.
    pub keys: Keys,
    /// Dates the entries.
    pub clock: Clock,
    /// Who keeps the log.
    pub operator: Operator,
    /// Where statements are addressed to, without a final slash.
    pub public_url: String,
    /// How many transactions this process has committed.
    pub commits: AtomicU64,
    /// How many entries were in those.
    pub entries: AtomicU64,
    /// What the database server's clock showed when ours was made.
    database_clock: AtomicI64,
    witnesses: Vec<WitnessKey>,
    latest: latest::Latest,
    /// The last checkpoint that was signed for a reader.
    checkpoint: Mutex<Option<(Tree, String)>>,
    proved: proven::Proved,
    status_list: status::Cache,
}

impl Log {
    /// The log in `db`, kept by the operator called `name`. Bundles carry the cosignatures of `witnesses`.
    pub fn new(
        db: Database,
        keys: Keys,
        clock: Clock,
        name: Label,
        public_url: String,
        witnesses: Vec<WitnessKey>,
    ) -> Self {
        let operator = Operator {
            did: keys.operator.did().clone(),
            name,
            log_key: keys.log.key().clone(),
            former_dids: keys.former_dids.clone(),
        };
        Self {
            db,
            keys,
            clock,
            operator,
            public_url,
            witnesses,
            commits: AtomicU64::default(),
            entries: AtomicU64::default(),
            database_clock: time::UNKNOWN.into(),
            latest: latest::Latest::default(),
            checkpoint: Mutex::default(),
            proved: proven::Proved::default(),
            status_list: status::Cache::default(),
        }
    }

    /// The time by its clock.
    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    /// Signs `tree`, which must have been committed.
    pub(crate) fn checkpoint(&self, tree: &Tree) -> Result<String> {
        let mut last = self.checkpoint.lock().unwrap_or_else(PoisonError::into_inner);
        match &*last {
            Some((signed, note)) if signed == tree => Ok(note.clone()),
            _ => Ok(last.insert((*tree, self.keys.log.sign(tree)?)).1.clone()),
        }
    }

    /// The public URL of `path`.
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.public_url)
    }
}

/// Whether nothing has ever been logged.
pub async fn is_empty(db: &Database) -> Result<bool> {
    let first = sql!("SELECT log_index FROM log_entries WHERE log_index = 0");
    Ok(first.indexes(&mut db.read().await?).await?.is_empty())
}

/// `indexes` in order, and each once.
pub(crate) fn distinct(mut indexes: Vec<u64>) -> Vec<u64> {
    indexes.sort_unstable();
    indexes.dedup();
    indexes
}

/// The entry at `index`, if it is what `head` vouches for.
pub async fn proven(db: &mut Connection, head: &Head, index: u64) -> Result<Value> {
    let (_, entry) =
        entries(db, &[index]).await?.pop().ok_or_else(|| Error::damaged("a log entry is missing"))?;
    head.tree().check_inclusion(
        index,
        leaf_hash(&entry)?,
        &tree::inclusion_proofs(db, head, &[index], |_| None).await?.0.concat(),
    )?;
    Ok(entry)
}

/// Logs those of the operator's handovers that the log lacks. The log's own must be the first of them.
pub async fn record_handovers(write: &mut Writer<'_>, handovers: &[String]) -> Result<()> {
    let indexes = write.head().handovers.clone();
    let mut logged = entries(write.db(), &indexes).await?.into_iter();
    for handover in handovers.iter().cloned().map(Content::Handover) {
        match logged.next() {
            Some((_, entry)) if json::read::<Entry>(&entry)?.content == handover => {}
            Some(_) => {
                return Err(Error::damaged(
                    "the keys were replaced on another server too: copy its keys.json here",
                ));
            }
            None => {
                let index = write.append(handover)?;
                write.head().handovers.push(index);
            }
        }
    }
    Ok(())
}

/// Logs the URL if it is new, so that what was addressed to it still checks after a move.
pub async fn record_public_url(write: &mut Writer<'_>, url: &str) -> Result<()> {
    if public_url_index(write.db(), url).await?.is_none() {
        let index = write.append(Content::PublicUrl(url.to_owned()))?;
        sql!("INSERT INTO public_urls (url, log_index) VALUES ($1, $2)", url, index).run(write.db()).await?;
    }
    Ok(())
}

pub(crate) async fn public_url_index(db: &mut Connection, url: &str) -> Result<Option<u64>> {
    Ok(sql!("SELECT log_index FROM public_urls WHERE url = $1", url).indexes(db).await?.pop())
}
