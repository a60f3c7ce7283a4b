//! Files that are not what was signed. They are kept, but not served.

use sealmark_client::sealed::BlockedFile;
use sealmark_verifier::{text::Text, time::Timestamp};

use crate::{
    Result,
    db::{from_json, sql, to_json},
    log::{Log, Writer},
};

const MAX_LISTED: u64 = 50;

/// Stops serving a file, with an `alert` for the admins. Says whether that is news.
pub async fn block(write: &mut Writer<'_>, id: &str, alert: &Text) -> Result<bool> {
    let query = sql!(
        "UPDATE files SET blocked_at = $1, alert = $2 WHERE id = $3 AND blocked_at = 0",
        write.next().time,
        to_json(alert)?,
        id
    );
    tracing::error!(file = id, "a stored file is not what was signed");
    Ok(query.run(write.db()).await? == 1)
}

/// The files that were blocked last.
pub async fn blocked(log: &Log) -> Result<Vec<BlockedFile>> {
    let query = sql!(
        "SELECT id, blocked_at, alert FROM files WHERE blocked_at > 0 ORDER BY blocked_at DESC LIMIT $1",
        MAX_LISTED
    );
    let view = |(id, time, alert): (String, i64, String)| {
        Ok(BlockedFile { id, time: Timestamp::from_unix(time), alert: from_json(&alert)? })
    };
    query.all(&mut log.db.read().await?).await?.into_iter().map(view).collect()
}

/// Serves a file again. Every read still checks it.
pub async fn unblock(log: &Log, id: &str) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    sql!("UPDATE files SET blocked_at = 0 WHERE id = $1", id).run(write.db()).await?;
    write.commit().await
}
