//! The one way to write: a transaction that holds the log's lock.

use sealmark_verifier::{
    json,
    log::{Content, Entry, leaf_hash},
    record::Position,
    time::Timestamp,
};
use sqlx::{Any, Transaction};
use tokio::sync::MutexGuard;

use super::{Head, tree};
use crate::server::{
    Server,
    db::{Connection, sql},
    http::Result,
};

/// Entries and the rows that index them become durable together at [`Self::commit`], or not at all.
pub(crate) struct Writer<'a> {
    server: &'a Server,
    transaction: Transaction<'static, Any>,
    head: Head,
    committed_size: u64,
    time: Timestamp,
    _turn: MutexGuard<'a, ()>,
}

impl<'a> Writer<'a> {
    pub async fn begin(server: &'a Server) -> Result<Self> {
        let (mut transaction, turn) = server.db.write().await?;
        let head = Head::lock(server, &mut transaction).await?;
        Ok(Self { server, transaction, committed_size: head.size, time: head.now(server), head, _turn: turn })
    }

    pub fn db(&mut self) -> &mut Connection {
        &mut self.transaction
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
    pub async fn append(&mut self, content: Content) -> Result<u64> {
        let index = self.head.size;
        let entry = json::write(&Entry::new(self.time, content));
        sql!("INSERT INTO log_entries (log_index, entry) VALUES ($1, $2)", index, entry.to_string())
            .run(self.db())
            .await?;
        for (index, hash) in tree::grow(&mut self.head, leaf_hash(&entry)?)? {
            sql!("INSERT INTO log_hashes (hash_index, hash) VALUES ($1, $2)", index, hash.to_string())
                .run(self.db())
                .await?;
        }
        self.head.time = Some(self.time);
        Ok(index)
    }

    pub async fn commit(mut self) -> Result<()> {
        if self.head.size != self.committed_size {
            self.head.save(self.server, &mut self.transaction).await?;
        }
        Ok(self.transaction.commit().await?)
    }
}
