//! The states that statements are judged against, and the sequencer's cache of them.
//!
//! A cached state is good while its record's entry index is what it was. That is read under the log's lock, so it makes
//! no difference which server wrote last.

use std::{collections::HashMap, sync::Arc};

use quick_cache::{Weighter, unsync::Cache};
use sealmark_verifier::record::Record;

use super::{
    Table,
    entry_index::{EntryIndex, fingerprints},
};
use crate::{
    Error, Result,
    db::Connection,
    log::{Log, Writer, distinct},
};

/// Room for some 2,000 unfinished batches.
const CACHE_BYTES: u64 = 16 * 1024 * 1024;

/// A record as it stands, or the lack of one.
pub(super) struct Standing<T: Table> {
    pub state: Option<Arc<T::Record>>,
    pub entries: EntryIndex,
    /// One for each of those entries.
    pub fingerprints: Vec<String>,
}

impl<T: Table> Standing<T> {
    pub async fn read(log: &Log, db: &mut Connection, id: &str) -> Result<Self> {
        let entries = EntryIndex::read(log, db, id).await?;
        let mut read = Self::read_all(db, vec![(id, entries)]).await?;
        read.pop().map(|(_, standing)| standing).ok_or_else(|| Error::damaged("a record was not read"))
    }

    async fn read_all<'a>(
        db: &mut Connection,
        records: Vec<(&'a str, EntryIndex)>,
    ) -> Result<Vec<(&'a str, Self)>> {
        if records.is_empty() {
            return Ok(Vec::new());
        }
        let states = T::load_all(db, &Vec::from_iter(records.iter().map(|(id, _)| *id))).await?;
        let mut states: HashMap<_, _> =
            states.into_iter().map(|state| (state.id(), Arc::new(state))).collect();
        let indexes = distinct(records.iter().flat_map(|(_, entries)| &entries.0).copied().collect());
        let mut used = fingerprints(db, &indexes).await?;
        let standing = |(id, entries): (&'a str, EntryIndex)| {
            let fingerprints = entries.0.iter().filter_map(|index| used.remove(index)).collect();
            (id, Self { state: states.remove(id), entries, fingerprints })
        };
        Ok(records.into_iter().map(standing).collect())
    }

    /// The position of its entry that has this fingerprint.
    pub fn position_of(&self, fingerprint: &str) -> Option<u64> {
        self.entries.0.get(self.fingerprints.iter().position(|used| used == fingerprint)?).copied()
    }

    /// The memory that it takes, if it is worth caching.
    pub fn cached_bytes(&self) -> Option<u64> {
        Some(T::cached_bytes(self.state.as_ref()?)? + 100 * self.fingerprints.len() as u64)
    }
}

#[derive(Clone)]
struct Size;

impl<T: Table> Weighter<String, (u64, Standing<T>)> for Size {
    fn weight(&self, _: &String, (bytes, _): &(u64, Standing<T>)) -> u64 {
        *bytes
    }
}

/// Records that were lately written to, and will be again.
pub(super) struct StateCache<T: Table> {
    records: Cache<String, (u64, Standing<T>), Size>,
    /// The head's `settled`. A recovery changes that, and may give positions to other entries.
    settled: u64,
}

impl<T: Table> Default for StateCache<T> {
    fn default() -> Self {
        Self { records: Cache::with_weighter(2048, CACHE_BYTES, Size), settled: 0 }
    }
}

impl<T: Table> StateCache<T> {
    /// Each of the records `ids`, which must be distinct. They leave the cache, so that a transaction that fails leaves
    /// nothing of its own in it.
    pub async fn take<'a>(
        &mut self,
        write: &mut Writer<'_>,
        ids: &[&'a str],
    ) -> Result<HashMap<&'a str, Standing<T>>> {
        let (reader, db) = write.reader();
        if std::mem::replace(&mut self.settled, reader.head.settled) != reader.head.settled {
            self.records.clear();
        }
        let mut indexes = EntryIndex::read_all(reader.log, db, ids).await?;
        let (mut found, mut missing) = (HashMap::new(), Vec::new());
        for &id in ids {
            let entries = indexes.remove(id).unwrap_or_default();
            match self.records.remove(id) {
                Some((_, (_, cached))) if cached.entries == entries => drop(found.insert(id, cached)),
                _ => missing.push((id, entries)),
            }
        }
        found.extend(Standing::read_all(db, missing).await?);
        Ok(found)
    }

    /// Keeps records as they have been committed.
    pub fn keep(&mut self, records: HashMap<&str, Standing<T>>) {
        for (id, standing) in records {
            if let Some(bytes) = standing.cached_bytes() {
                self.records.insert(id.to_owned(), (bytes, standing));
            }
        }
    }
}
