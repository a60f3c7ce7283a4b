//! The one way to write: a transaction that holds the log's lock.

use std::sync::atomic::Ordering;

use sealmark_system::frontier;
use sealmark_verifier::{
    json,
    log::{Content, Entry, Hash, StatementEntry, Tree, leaf_hash},
    record::Position,
    time::Timestamp,
};

use super::{Disagreement, Head, Inclusion, Log, PackedPresentation, Reader};
use crate::{
    Result,
    db::{Connection, Param, Sql, sql, to_json},
};

/// Entries and the rows that index them become durable together at [`Self::commit`], or not at all.
pub struct Writer<'a> {
    log: &'a Log,
    db: Connection,
    head: Head,
    /// The head as this found it.
    committed: Head,
    time: Timestamp,
}

impl<'a> Writer<'a> {
    /// Waits for the log's lock.
    pub async fn begin(log: &'a Log) -> Result<Self> {
        let mut db = log.db.write().await?;
        let head = Head::lock(&log.keys, &mut db).await?;
        Ok(Self::with(log, db, head))
    }

    fn with(log: &'a Log, db: Connection, head: Head) -> Self {
        log.proved.follow(&head);
        Self { log, db, committed: head.clone(), time: head.now(log), head }
    }

    /// Waits for the lock of a log that may be behind, and has it no longer so once this is committed.
    pub(super) async fn begin_recovery(log: &'a Log) -> Result<(Self, Option<Tree>)> {
        let mut db = log.db.write().await?;
        let mut head = Head::lock_as_it_is(&log.keys, &mut db).await?;
        let behind = head.behind.take().map(|(size, root)| Tree { size, root });
        let head = head.usable_with(&log.keys)?;
        Ok((Self::with(log, db, head), behind))
    }

    /// The log that it writes to.
    pub fn log(&self) -> &'a Log {
        self.log
    }

    /// The transaction, for the rows that go with the entries.
    pub fn db(&mut self) -> &mut Connection {
        &mut self.db
    }

    /// Reads entries in this transaction, and caches only those that were there before it.
    pub(crate) fn reader(&mut self) -> (Reader<'_>, &mut Connection) {
        (Reader { log: self.log, head: &self.committed }, &mut self.db)
    }

    /// For the counts that the head keeps, which change along with an appended entry.
    pub fn head(&mut self) -> &mut Head {
        &mut self.head
    }

    /// Where the next entry will be.
    pub fn next(&self) -> Position {
        Position { index: self.head.size, time: self.time }
    }

    /// Refuses a time that no entry should have.
    pub(crate) fn check_clock(&self) -> Result<()> {
        self.log.check_clock(&self.head)?;
        // The clock may have been set since this began.
        let too_late = self.head.time.filter(|last| *last > self.time);
        Ok(too_late.map_or(Ok(()), |last| Err(Disagreement::Log(last)))?)
    }

    /// Logs `content`, and gives its index.
    pub fn append(&mut self, content: Content) -> Result<u64> {
        let entry = json::write(&Entry::new(self.time, content));
        Ok(self.append_as(to_json(&entry)?, leaf_hash(&entry)?)?.index())
    }

    /// Logs a statement, and gives what makes a receipt once it is committed. `packed` is its presentation, and the
    /// position of the licence in that.
    pub(crate) fn append_statement(
        &mut self,
        statement: StatementEntry,
        packed: Option<(&PackedPresentation, u64)>,
    ) -> Result<Inclusion> {
        let entry = Entry::new(self.time, Content::Statement(statement));
        let leaf = leaf_hash(&json::write(&entry))?;
        let stored = match packed {
            Some((packed, licence)) => packed.around(entry, licence)?,
            None => to_json(&entry)?,
        };
        self.append_as(stored, leaf)
    }

    fn append_as(&mut self, stored: String, leaf: Hash) -> Result<Inclusion> {
        self.check_clock()?;
        let inclusion = self.store(stored, leaf)?;
        self.head.time = Some(self.time);
        Ok(inclusion)
    }

    /// Adds an entry as it is to be stored.
    pub(super) fn store(&mut self, stored: String, leaf: Hash) -> Result<Inclusion> {
        let row = vec![Param::from(&self.head.size), Param::Text(stored)];
        self.db.insert(Sql::new("INSERT INTO log_entries (log_index, entry) VALUES …", row));
        // All that a last leaf has beside it is the complete subtrees before it.
        let proof = self.head.frontier.iter().rev().copied().collect();
        for (index, hash) in frontier::grow(&mut self.head.size, &mut self.head.frontier, leaf)? {
            self.db.insert(sql!(
                "INSERT INTO log_hashes (hash_index, hash) VALUES …",
                index,
                hash.to_string()
            ));
        }
        Ok(Inclusion { leaf, proof, tree: self.head.tree() })
    }

    /// Returns once all of it is on the disk.
    pub async fn commit(self) -> Result<()> {
        if self.head.size == self.committed.size {
            self.commit_rows().await
        } else {
            self.commit_with_head().await
        }
    }

    pub(super) async fn commit_with_head(mut self) -> Result<()> {
        self.head.save(&self.log.keys, &mut self.db).await?;
        self.commit_rows().await
    }

    async fn commit_rows(self) -> Result<()> {
        self.db.commit().await?;
        self.log.commits.fetch_add(1, Ordering::Relaxed);
        self.log.entries.fetch_add(self.head.size - self.committed.size, Ordering::Relaxed);
        Ok(())
    }
}
