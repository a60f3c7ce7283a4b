//! Entries with their proofs, and the caches that make those cheap.
//!
//! The caches hold only what has been proved against a committed head, and that never changes. So they need no
//! invalidation, unless the log itself is put back.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use quick_cache::{Weighter, sync::Cache};
use sealmark_verifier::log::Proof;

use super::{Head, LoadedEntry, Log, entries::Stored, tree};
use crate::{Result, compute::compute_if_large, db::Connection};

/// Room for some 2,000 licences.
const FACT_BYTES: u64 = 24 * 1024 * 1024;
/// About 6 MB. A proof's upper hashes are shared by many, and these are the ones that stay.
const HASHES: usize = 65_536;

/// A recovery may give a position to another entry, so a key is the head's `settled` and a position.
type Key = (u64, u64);

#[derive(Clone)]
struct Size;

impl Weighter<Key, Arc<LoadedEntry>> for Size {
    fn weight(&self, _: &Key, entry: &Arc<LoadedEntry>) -> u64 {
        6 * entry.text.len() as u64
    }
}

/// What this process has proved of its log.
pub(super) struct Proved {
    facts: Cache<Key, Arc<LoadedEntry>, Size>,
    hashes: Cache<Key, tlog_tiles::Hash>,
    /// The largest size that any of it was proved against.
    size: AtomicU64,
}

impl Default for Proved {
    fn default() -> Self {
        Self {
            facts: Cache::with_weighter(4096, FACT_BYTES, Size),
            hashes: Cache::new(HASHES),
            size: 0.into(),
        }
    }
}

impl Proved {
    /// Forgets it all if `locked`, which no other head can be ahead of, has gone back.
    pub fn follow(&self, locked: &Head) {
        if locked.size < self.size.load(Ordering::Relaxed) {
            self.forget();
        }
    }

    fn forget(&self) {
        self.size.store(0, Ordering::Relaxed);
        self.facts.clear();
        self.hashes.clear();
    }
}

/// Reads entries as of one committed head.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    pub log: &'a Log,
    pub head: &'a Head,
}

impl Reader<'_> {
    /// The operator's own entries at `indexes`, which must be distinct. Many records rest on each, so they are cached.
    pub async fn facts(self, db: &mut Connection, indexes: &[u64]) -> Result<Vec<Arc<LoadedEntry>>> {
        let (cache, mut found, mut missing) = (&self.log.proved.facts, Vec::new(), Vec::new());
        for &index in indexes {
            match cache.get(&(self.head.settled, index)) {
                Some(fact) => found.push(fact),
                None => missing.push(index),
            }
        }
        if missing.is_empty() {
            return Ok(found);
        }
        let mut read = load(Stored::read(db, &missing).await?, Vec::new()).await?;
        let committed =
            read.get(..read.partition_point(|fact| fact.at.index < self.head.size)).unwrap_or_default();
        if self.prove(db, committed).await?.hold {
            committed
                .iter()
                .for_each(|fact| cache.insert((self.head.settled, fact.at.index), Arc::clone(fact)));
        }
        found.append(&mut read);
        found.sort_unstable_by_key(|fact| fact.at.index);
        Ok(found)
    }

    /// The statements and orders at `indexes`, which must be distinct, in log order.
    pub async fn statements(self, db: &mut Connection, indexes: &[u64]) -> Result<Vec<Arc<LoadedEntry>>> {
        let stored = Stored::read(db, indexes).await?;
        let licences = self.facts(db, &stored.licences()?).await?;
        load(stored, licences).await
    }

    /// An inclusion proof for each of `entries`. If one does not hold, the caches are emptied, in case they are to blame.
    pub async fn prove(self, db: &mut Connection, entries: &[Arc<LoadedEntry>]) -> Result<Proofs> {
        let (proved, settled, tree) = (&self.log.proved, self.head.settled, self.head.tree());
        let indexes = Vec::from_iter(entries.iter().map(|entry| entry.at.index));
        let cached = |index| proved.hashes.get(&(settled, index));
        let (each, read) = tree::inclusion_proofs(db, self.head, &indexes, cached).await?;
        let hold = entries
            .iter()
            .zip(&each)
            .all(|(entry, proof)| tree.check_inclusion(entry.at.index, entry.leaf, proof).is_ok());
        if hold {
            proved.size.fetch_max(tree.size, Ordering::Relaxed);
            read.into_iter().for_each(|(index, hash)| proved.hashes.insert((settled, index), hash));
        } else {
            proved.forget();
        }
        Ok(Proofs { each, hold })
    }
}

/// Inclusion proofs, as the database gives them.
pub(crate) struct Proofs {
    pub each: Vec<Proof>,
    /// Whether every one leads from its entry to the head.
    pub hold: bool,
}

/// `licences` are in log order.
async fn load(stored: Stored, licences: Vec<Arc<LoadedEntry>>) -> Result<Vec<Arc<LoadedEntry>>> {
    compute_if_large(stored.bytes(), move || {
        let licence = |index| {
            licences.get(licences.binary_search_by_key(&index, |one| one.at.index).ok()?)?.left_out.as_ref()
        };
        stored
            .unpack(licence)
            .map(|entry| entry.and_then(|(index, text)| LoadedEntry::new(index, text)).map(Arc::new))
            .collect()
    })
    .await
}
