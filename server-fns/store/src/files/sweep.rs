//! Clears the store of files that nothing names.

use super::{FileStore, GIVEN_UP, give_up};
use crate::{
    Result,
    db::{Connection, sql},
    log::{Log, Writer},
};

const AT_ONCE: u64 = 50;

async fn ended(log: &Log, db: &mut Connection) -> Result<Vec<(String, i64)>> {
    sql!("SELECT id, parts FROM files WHERE ends_at <= $1 LIMIT $2", log.now(), AT_ONCE).all(db).await
}

/// Removes files that were given up, or that no statement named in time.
pub async fn sweep(log: &Log, store: &FileStore) -> Result<()> {
    if ended(log, &mut log.db.read().await?).await?.is_empty() {
        return Ok(());
    }
    let mut write = Writer::begin(log).await?;
    let files = ended(log, write.db()).await?;
    for (id, _) in &files {
        give_up(write.db(), id).await?;
    }
    write.commit().await?;
    for (id, parts) in files {
        // One more, which may have been stored just before a crash.
        store.remove(&id, parts.cast_unsigned().saturating_add(1)).await?;
        let mut write = Writer::begin(log).await?;
        sql!("DELETE FROM files WHERE id = $1 AND ends_at = $2", id, GIVEN_UP).run(write.db()).await?;
        write.commit().await?;
    }
    Ok(())
}
