//! Notices that the database has been put back: the log no longer extends a checkpoint that it once signed.

use std::{fs, io, path::Path};

use anyhow::{Context, ensure};
use sealmark_system::disk;
use sealmark_verifier::log::{Checkpoint, Tree};

use super::{Head, Log, tree};
use crate::{Error, Result, db::Connection};

/// In the data folder, which may well outlast the database.
pub const FILE: &str = "last-checkpoint";

/// Whether the log as of `head` extends `earlier`.
pub(super) async fn extends(db: &mut Connection, head: &Head, earlier: &Tree) -> Result<bool> {
    let proof = tree::consistency_proofs(db, head.size, &[earlier.size]).await?.concat();
    Ok(head.tree().check_extends(earlier, &proof).is_ok())
}

async fn is_news(db: &mut Connection, head: &Head, signed: &Tree) -> Result<bool> {
    let known = head.behind.map_or(head.settled, |(size, _)| size);
    Ok(signed.size > known && !extends(db, head, signed).await?)
}

/// Puts the log out of use, on every server, if it does not extend `signed`, which its own key has signed.
pub async fn notice(log: &Log, signed: &Tree) -> Result<()> {
    // As a rule all is well, and the lock is not needed.
    let mut db = log.db.read().await?;
    let head = Head::read_as_it_is(&log.keys, &mut db).await?;
    if !is_news(&mut db, &head, signed).await? {
        return Ok(());
    }
    drop(db);
    let mut db = log.db.write().await?;
    let mut head = Head::lock_as_it_is(&log.keys, &mut db).await?;
    if !is_news(&mut db, &head, signed).await? {
        return Ok(());
    }
    // It is left empty, so that a backup can still go into it.
    if head.size == 0 {
        return Err(Error::damaged(&format!(
            "the database is empty, but these keys have signed a log of {} entries: check --database, or restore a backup",
            signed.size
        )));
    }
    head.behind = Some((signed.size, signed.root));
    head.save(&log.keys, &mut db).await?;
    db.commit().await
}

/// Holds the log to a checkpoint that another party shows. Only the log's own signature counts, so nobody can put the
/// log out of use by lying.
pub async fn notice_from_note(log: &Log, note: &str) -> Result<()> {
    match Checkpoint::verify(note, log.keys.log.key()) {
        Ok(signed) => notice(log, signed.tree()).await,
        Err(_) => Ok(()),
    }
}

/// Holds the log to the checkpoint that was last kept in `data`, if there is one.
pub async fn notice_from_folder(log: &Log, data: &Path) -> anyhow::Result<()> {
    let path = data.join(FILE);
    let read = || match fs::read_to_string(&path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        note => {
            let note = note?;
            // A former key may have signed it, and whoever can write here has the keys anyway.
            let (origin, tree) = Checkpoint::read_unverified(&note)?;
            ensure!(origin == log.keys.log.origin(), "it is of another log");
            Ok(Some(tree))
        }
    };
    if let Some(tree) = read().with_context(|| format!("cannot use {}", path.display()))? {
        notice(log, &tree).await?;
    }
    Ok(())
}

/// Keeps the checkpoint of `tree` in `data`. It blocks.
pub fn keep(log: &Log, data: &Path, tree: &Tree) -> anyhow::Result<()> {
    disk::replace_private(&data.join(FILE), log.keys.log.sign(tree)?.as_bytes())
}
