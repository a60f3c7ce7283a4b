//! A deleted row stays in a database's unused space. After an erasure, this clears that.

use sealmark_client::random;
use sqlx::Executor;

use super::{Connection, Database, Engine, Param, sql};
use crate::Result;

/// To be called in the transaction that erases, so that a crash cannot lose it.
pub fn ask_to_scrub(db: &mut Connection) -> Result<()> {
    db.insert(sql!("INSERT INTO scrubs (id) VALUES …", random::token()?));
    Ok(())
}

impl Database {
    /// Does what has been asked for, and says whether that was anything. SQLite takes no writes meanwhile.
    pub async fn scrub(&self) -> Result<bool> {
        let asked: Vec<(String,)> =
            sql!("SELECT id FROM scrubs LIMIT 1024").all(&mut self.read().await?).await?;
        if asked.is_empty() {
            return Ok(false);
        }
        if self.engine == Engine::Postgres {
            // This frees the space and overwrites none of it. `VACUUM FULL` would lock the log against readers too.
            let tables = "VACUUM log_entries, statements, records, file_keys, files, health_records, health_requests, health_trail, health_pages, health_keys,
                people, pins, notices, outbox, alerts";
            self.read().await?.driver().await?.execute(tables).await?;
        } else if !self.rewrite_sqlite().await? {
            return Ok(true);
        }
        let mut db = self.borrow(&self.writer).await?;
        sql!("DELETE FROM scrubs WHERE id IN (…)")
            .among(asked.iter().map(|(id,)| Param::from(id)))
            .run(&mut db)
            .await?;
        Ok(true)
    }

    /// False if a reader, such as a backup, kept the write-ahead log from being emptied.
    async fn rewrite_sqlite(&self) -> Result<bool> {
        let mut db = self.borrow(&self.writer).await?;
        let db = db.driver().await?;
        // The new copy is as large as the database, and so is not made in memory.
        let rewritten = db.execute("PRAGMA temp_store = FILE; VACUUM").await;
        db.execute("PRAGMA temp_store = MEMORY").await?;
        rewritten?;
        let (busy,): (i64,) = sqlx::query_as("PRAGMA wal_checkpoint(TRUNCATE)").fetch_one(db).await?;
        Ok(busy == 0)
    }
}
