//! Checks the whole stored log against its head.

use std::collections::BTreeSet;

use anyhow::{Context, ensure};
use sealmark_system::frontier;
use sealmark_verifier::log::Hash;

use super::{Head, entries, erasure};
use crate::{
    db::{Connection, sql},
    keys::Keys,
};

const ENTRIES_AT_ONCE: u64 = 256;

/// Grows the tree anew from the entries, and gives the head if every stored hash agrees.
pub async fn rebuild(keys: &Keys, db: &mut Connection) -> anyhow::Result<Head> {
    let (head, mut grown) = (Head::read(keys, db).await?, Head::default());
    let mut unburied = BTreeSet::new();
    while grown.size < head.size {
        let indexes: Vec<u64> = (grown.size..head.size.min(grown.size + ENTRIES_AT_ONCE)).collect();
        let mut wanted = Vec::new();
        for (index, entry) in entries(db, &indexes).await? {
            unburied.extend(erasure::remains(&entry).map(|_| index));
            for buried in erasure::buried_by(&entry) {
                unburied.remove(&buried);
            }
            let leaf = Hash::of_leaf(erasure::digest(&entry)?);
            wanted.extend(
                frontier::grow(&mut grown.size, &mut grown.frontier, leaf)?
                    .into_iter()
                    .map(|(at, hash)| (index, at, hash)),
            );
        }
        let (_, first, _) = wanted.first().context("a log entry is missing")?;
        let stored = sql!(
            "SELECT hash FROM log_hashes WHERE hash_index >= $1 ORDER BY hash_index LIMIT $2",
            first,
            wanted.len() as u64
        );
        let mut stored = stored.all::<(String,)>(db).await?.into_iter();
        for (index, _, hash) in wanted {
            ensure!(stored.next() == Some((hash.to_string(),)), "log entry {index} is not what was logged");
        }
    }
    ensure!(grown.tree() == head.tree(), "the log's entries are not those that its head vouches for");
    ensure!(unburied.is_empty(), "log entries are gone that no tombstone lists: {unburied:?}");
    let beyond = sql!("SELECT log_index FROM log_entries WHERE log_index >= $1 LIMIT 1", head.size);
    ensure!(beyond.indexes(db).await?.is_empty(), "the log has entries that its head does not vouch for");
    Ok(head)
}
