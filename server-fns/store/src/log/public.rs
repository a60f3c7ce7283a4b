//! What anybody may read of the log, so as to follow it and to audit it.

use std::collections::HashMap;

use sealmark_client::{
    ledger::Consistency,
    public_log::{KEY_TYPE, Listed, may_be_public},
};
use sealmark_verifier::{
    identity::Jwt,
    json,
    log::{Content, Entry, Tree},
};
use serde_json::{Value, json};

use super::{Log, cosignatures, entries, erasure, latest, tree};
use crate::{Result, compute, db::Sql};

const ENTRIES_AT_ONCE: u64 = 256;

/// Gives the log's signed checkpoint, with the cosignatures that it has so far.
pub async fn checkpoint(log: &Log) -> Result<String> {
    let tree = latest(log).await?.tree();
    Ok(log.checkpoint(&tree)? + &cosignatures::lines_for(log, &tree).await?)
}

/// Gives the checkpoint, and a consistency proof from each of `sizes`.
pub async fn consistency(log: &Log, sizes: &[u64]) -> Result<Consistency> {
    let head = latest(log).await?;
    let proofs = tree::consistency_proofs(&mut log.db.read().await?, head.size, sizes).await?;
    Ok(Consistency { checkpoint: log.checkpoint(&head.tree())?, proofs })
}

/// The tree that the log had at `size`, if it has got so far.
pub async fn tree_at(log: &Log, size: u64) -> Result<Option<Tree>> {
    let head = latest(log).await?.tree();
    match size {
        0 => Ok(Some(Tree::EMPTY)),
        _ if size > head.size => Ok(None),
        _ => tree::start_of(&mut log.db.read().await?, &head, size).await.map(Some),
    }
}

/// Gives the operator's signed word for its log's key, with every handover.
pub fn key(log: &Log) -> String {
    let keys = &log.keys;
    let claims = json!({"iss": keys.operator.did(), "logKey": keys.log.key(), "handovers": keys.handovers});
    Jwt::sign(&keys.operator, KEY_TYPE, &claims)
}

/// `licences` says of each whether it has been collected. Before that its holder could take it from here, with no PIN.
fn is_public(index: u64, content: &Content, licences: &HashMap<u64, bool>) -> bool {
    match content {
        Content::Licence(_) => licences.get(&index) == Some(&true),
        Content::Revocation(revocation) => licences.contains_key(&revocation.licence),
        other => may_be_public(other),
    }
}

/// Gives up to 256 entries from the index `start` on. A private one is only its digest.
pub async fn listed(log: &Log, start: u64, limit: Option<u64>) -> Result<Vec<Listed>> {
    let limit = limit.unwrap_or(ENTRIES_AT_ONCE).min(ENTRIES_AT_ONCE);
    let indexes: Vec<u64> = (start..latest(log).await?.size.min(start.saturating_add(limit))).collect();
    let mut db = log.db.read().await?;
    let stored = entries(&mut db, &indexes).await?;
    let revoked =
        stored.iter().filter_map(|(_, entry)| entry.pointer("/content/revocation/licence")?.as_u64());
    let wanted: Vec<u64> = revoked.chain(indexes).collect();
    let query = "SELECT log_index, collected_at FROM licences WHERE log_index IN (…)";
    let licences = Sql::for_each_of::<(i64, Option<i64>), _>(query, &wanted, &mut db).await?;
    let licences =
        licences.into_iter().map(|(index, collected)| (index.cast_unsigned(), collected.is_some())).collect();
    drop(db);
    let list = move |(index, entry): (u64, Value)| match json::read::<Entry>(&entry) {
        Ok(read) if is_public(index, &read.content, &licences) => {
            Ok(Listed { index, entry: Some(entry), digest: None })
        }
        _ => Ok(Listed { index, digest: Some(erasure::digest(&entry)?), entry: None }),
    };
    compute(move || stored.into_iter().map(list).collect()).await
}
