//! The one way to write: a transaction that holds the log's lock.

use std::sync::atomic::Ordering;

use sealmark_system::frontier;
use sealmark_verifier::{
    json,
    log::{Content, Entry, leaf_hash},
    record::Position,
    time::Timestamp,
};

use super::{Head, Inclusion, Log};
use crate::{
    Result,
    db::{Connection, sql},
};

/// Entries and the rows that index them become durable together at [`Self::commit`], or not at all.
pub struct Writer<'a> {
    log: &'a Log,
    db: Connection,
    head: Head,
    committed_size: u64,
    time: Timestamp,
}

impl<'a> Writer<'a> {
    /// Waits for the log's lock.
    pub async fn begin(log: &'a Log) -> Result<Self> {
        let mut db = log.db.write().await?;
        let head = Head::lock(&log.keys, &mut db).await?;
        Ok(Self { log, db, committed_size: head.size, time: head.now(log), head })
    }

    /// The transaction, for the rows that go with the entries.
    pub fn db(&mut self) -> &mut Connection {
        &mut self.db
    }

    /// For the counts that the head keeps, which change along with an appended entry.
    pub fn head(&mut self) -> &mut Head {
        &mut self.head
    }

    /// Where the next entry will be.
    pub fn next(&self) -> Position {
        Position { index: self.head.size, time: self.time }
    }

    /// Logs `content`, and gives its index.
    pub fn append(&mut self, content: Content) -> Result<u64> {
        Ok(self.append_with_proof(content)?.index())
    }

    /// Logs `content`, and gives what makes a receipt once it is committed.
    pub(crate) fn append_with_proof(&mut self, content: Content) -> Result<Inclusion> {
        let entry = json::write(&Entry::new(self.time, content));
        let leaf = leaf_hash(&entry)?;
        self.db.insert(sql!(
            "INSERT INTO log_entries (log_index, entry) VALUES …",
            self.head.size,
            entry.to_string()
        ));
        // All that a last leaf has beside it is the complete subtrees before it.
        let proof = self.head.frontier.iter().rev().copied().collect();
        for (index, hash) in frontier::grow(&mut self.head.size, &mut self.head.frontier, leaf)? {
            self.db.insert(sql!(
                "INSERT INTO log_hashes (hash_index, hash) VALUES …",
                index,
                hash.to_string()
            ));
        }
        self.head.time = Some(self.time);
        Ok(Inclusion { leaf, proof, tree: self.head.tree() })
    }

    /// Returns once all of it is on the disk.
    pub async fn commit(mut self) -> Result<()> {
        if self.head.size != self.committed_size {
            self.head.save(&self.log.keys, &mut self.db).await?;
        }
        self.db.commit().await?;
        self.log.commits.fetch_add(1, Ordering::Relaxed);
        self.log.entries.fetch_add(self.head.size - self.committed_size, Ordering::Relaxed);
        Ok(())
    }
}
