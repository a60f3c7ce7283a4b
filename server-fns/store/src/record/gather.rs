//! Gathers everything that a reader needs to check a record offline.

use std::sync::Arc;

use sealmark_verifier::{
    log::{Content, Order, RecordRef, StatementEntry},
    record::{Record, exhibited},
    time::Timestamp,
};

use super::{Table, entry_index::EntryIndex};
use crate::{
    Error, Result,
    db::Connection,
    log::{Head, LoadedEntry, Log, Proofs, Reader, distinct, status::Revoked},
};

/// A record's entries and all that they rest on, as of one head.
pub struct BundleContents {
    pub(super) record: RecordRef,
    pub(super) head: Arc<Head>,
    /// In log order, and never empty.
    pub(super) entries: Vec<Arc<LoadedEntry>>,
    pub(super) proofs: Proofs,
    claimed_at: Option<u64>,
    pub(super) revoked: Arc<Revoked>,
}

impl BundleContents {
    /// The record `id` with the entries `accesses`, if there is such a record. The log only grows, so keeping to the
    /// size of `head` gives one consistent moment without a lock.
    pub async fn read<T: Table>(
        log: &Log,
        head: &Arc<Head>,
        id: &str,
        accesses: &[u64],
    ) -> Result<Option<Self>> {
        let mut db = log.db.read().await?;
        match Self::read_once::<T>(log, &mut db, head, id, accesses).await? {
            // That has emptied the caches, so only the database is left to blame.
            Some(first) if !first.proofs.hold => Self::read_once::<T>(log, &mut db, head, id, accesses).await,
            contents => Ok(contents),
        }
    }

    async fn read_once<T: Table>(
        log: &Log,
        db: &mut Connection,
        head: &Arc<Head>,
        id: &str,
        accesses: &[u64],
    ) -> Result<Option<Self>> {
        let (reader, record) =
            (Reader { log, head }, RecordRef { kind: T::Record::KIND.to_owned(), id: id.to_owned() });
        let mut entries = statements::<T>(reader, db, id, accesses).await?;
        // Ids of all kinds share one index.
        if !entries.iter().any(|entry| is_of(&record, &entry.content)) {
            return Ok(None);
        }
        let claim = exhibited::<T::Record>(&record, entries.iter().map(|entry| (entry.at, &entry.content)));
        let claimed_at = claim.as_ref().map(|(at, _)| at.index);
        if let Some((_, exhibits)) = claim {
            entries.extend(reader.statements(db, &distinct(exhibits)).await?);
        }
        let revoked = Revoked::as_of(log, db, head).await?;
        let with_revocations = |indexes: Vec<u64>| {
            let revocations = indexes.iter().filter_map(|index| revoked.positions.get(index)).flatten();
            distinct(revocations.chain(&indexes).copied().filter(|index| *index < head.size).collect())
        };
        let cited =
            entries.iter().filter_map(|entry| statement_in(entry)).flat_map(|statement| &statement.basis);
        let cited = with_revocations(cited.chain(&head.handovers).copied().collect());
        let facts = reader.facts(db, &cited).await?;
        let mut later = with_revocations(T::later_facts(log, db, &facts).await?);
        later.retain(|index| !cited.contains(index));
        entries.extend(facts.into_iter().chain(reader.facts(db, &later).await?));
        entries.sort_by_key(|entry| entry.at.index);
        add_clock_corrections(reader, db, &mut entries).await?;
        let proofs = reader.prove(db, &entries).await?;
        Ok(Some(Self { record, head: Arc::clone(head), entries, proofs, claimed_at, revoked }))
    }

    /// Whether it is just what would be read as of `head`.
    pub fn is_as_of(&self, head: &Head) -> bool {
        *self.head == *head
    }

    /// The position of the order that its bundle needs a range proof for, if it does.
    pub fn claimed_at(&self) -> Option<u64> {
        self.claimed_at
    }

    /// How long its entries are together.
    pub fn bytes(&self) -> usize {
        self.entries.iter().map(|entry| entry.text.len()).sum()
    }

    /// The time that a verdict on it holds for.
    pub(super) fn as_of(&self, log: &Log) -> Timestamp {
        let now = self.head.now(log);
        self.entries.last().map_or(now, |last| last.at.time.max(now))
    }
}

fn statement_in(entry: &LoadedEntry) -> Option<&StatementEntry> {
    if let Content::Statement(statement) = &entry.content { Some(statement) } else { None }
}

fn is_of(wanted: &RecordRef, content: &Content) -> bool {
    matches!(content, Content::Statement(StatementEntry { record, .. }) | Content::Order(Order { record, .. }) if record == wanted)
}

/// The entries of the record `id` and of all records behind it. The statements say which those are, and no table does.
async fn statements<T: Table>(
    reader: Reader<'_>,
    db: &mut Connection,
    id: &str,
    accesses: &[u64],
) -> Result<Vec<Arc<LoadedEntry>>> {
    let Some(own) = EntryIndex::read_all(reader.log, db, &[id]).await?.remove(id) else {
        // It may have been opened since that query.
        let is_lost =
            T::load(db, id).await?.is_some() && EntryIndex::read(reader.log, db, id).await?.0.is_empty();
        return if is_lost {
            Err(Error::damaged("a record has lost its statements"))
        } else {
            Ok(Vec::new())
        };
    };
    let (mut wanted, mut seen, mut entries) = ([&own.0, accesses].concat(), vec![id.to_owned()], Vec::new());
    while !wanted.is_empty() {
        wanted.retain(|index| *index < reader.head.size);
        let (level, known) = (reader.statements(db, &distinct(wanted)).await?, seen.len());
        for source in level.iter().filter_map(|entry| statement_in(entry)).flat_map(T::sources) {
            if !seen.contains(&source) {
                seen.push(source);
            }
        }
        let sources = Vec::from_iter(seen.iter().skip(known).map(String::as_str));
        wanted = EntryIndex::read_all(reader.log, db, &sources)
            .await?
            .into_values()
            .flat_map(|index| index.0)
            .collect();
        entries.extend(level);
    }
    Ok(entries)
}

/// Adds each correction of the clock that bears on `entries`.
async fn add_clock_corrections(
    reader: Reader<'_>,
    db: &mut Connection,
    entries: &mut Vec<Arc<LoadedEntry>>,
) -> Result<()> {
    for &(index, time) in &reader.head.clock_corrections {
        let place = entries.partition_point(|entry| entry.at.index < index);
        if place.checked_sub(1).and_then(|last| entries.get(last)).is_some_and(|before| before.at.time > time)
        {
            entries.splice(place..place, reader.facts(db, &[index]).await?);
        }
    }
    Ok(())
}
