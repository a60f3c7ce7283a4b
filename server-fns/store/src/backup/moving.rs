//! Moves a deployment to another database. Wherever that is cut short, at most one of the two can be
//! used, and running it again finishes it.

use std::path::Path;

use anyhow::{Context, ensure};
use sealmark_client::random;

use super::occupied;
use crate::{
    db::{Connection, Database, Loader, Location, read_tables},
    keys::Keys,
    log::{self, Head, rekey},
};

/// Copies everything to an empty database, retires the old one, and gives the size of the log.
pub async fn migrate(data: &Path, from: &Location, to: &Location) -> anyhow::Result<u64> {
    let (keys, old, new) = (Keys::read(data)?, Database::open(from).await?, Database::open(to).await?);
    let keys = rekey::as_used_in(keys, &mut old.read().await?).await?;
    let size = match finish(&keys, &old, &new).await? {
        Some(size) => size,
        None => {
            copy(&keys, &old, &new, to).await?.commit().await?;
            finish(&keys, &old, &new).await?.context("another move came in between")?
        }
    };
    old.close().await;
    new.close().await;
    Ok(size)
}

/// Commits a copy that cannot be used yet, and gives the transaction that retires the old database.
pub async fn copy(keys: &Keys, old: &Database, new: &Database, to: &Location) -> anyhow::Result<Connection> {
    let mut target = new.write().await?;
    let is_free = Head::lock_if_new(&mut target).await?
        || Head::lock_as_it_is(keys, &mut target).await.is_ok_and(|head| head.is_arriving());
    ensure!(is_free, occupied(to));
    // The lock is held to the end, so a server that is still running can add nothing that would be left behind.
    let mut source = old.write().await?;
    let (retired, arriving) = Head::lock(keys, &mut source).await?.split(random::token()?);
    let mut loader = Loader::new(&mut target).await?;
    read_tables(&mut source, async |line| loader.take(line).await).await?;
    log::rebuild(keys, &mut target).await.context("the log does not check")?;
    retired.save(keys, &mut source).await?;
    arriving.save(keys, &mut target).await?;
    target.commit().await?;
    Ok(source)
}

/// Opens the copy for use and gives its size, if the old database has been retired in its favour.
async fn finish(keys: &Keys, old: &Database, new: &Database) -> anyhow::Result<Option<u64>> {
    let retired = Head::lock_as_it_is(keys, &mut old.write().await?).await?;
    let mut target = new.write().await?;
    let head = Head::lock_as_it_is(keys, &mut target).await.ok();
    let Some(head) = head.and_then(|head| head.arrived_from(&retired)) else { return Ok(None) };
    head.save(keys, &mut target).await?;
    target.commit().await?;
    Ok(Some(head.size))
}
