//! The one transaction that writes: it adds the next segment of the log.

use std::collections::BTreeMap;

use sealmark_client::public_log::{batch_of, former_dids, may_be_public};
use sealmark_system::{
    channel::segment::{self, Header, Line},
    frontier::{self, Growth},
};
use sealmark_verifier::{
    batch::DocumentId,
    digest::Digest,
    identity::{Did, Jwt},
    json::{self, Limits},
    log::{Checkpoint, Entry, Tree},
};
use serde_json::Value;

use super::state::{self, Head, Segment};
use crate::world::Pair;

/// Why a segment is not added.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(super) enum Refusal {
    #[error("the segment is not signed")]
    Unsigned,
    #[error("the segment is of another version than this chaincode reads: upgrade the chaincode")]
    OtherVersion,
    #[error("the segment cannot be read: {0}")]
    Malformed(String),
    #[error("the segment is signed by {0}, which is not the operator that this chaincode trusts")]
    OtherOperator(Did),
    #[error("the operator's key is now {0}, which has not handed over to the one that signed this segment")]
    ReplacedKey(Did),
    #[error("the segment is of another log, or the log's key has changed without a handover")]
    OtherLog,
    #[error("the checkpoint is not signed by the log")]
    UnsignedCheckpoint,
    #[error("there would be a gap: the channel has {held} entries, and the segment starts at {start}")]
    Gap { held: u64, start: u64 },
    #[error("nothing is written twice: the channel has {held} entries, and the segment starts at {start}")]
    Overlap { held: u64, start: u64 },
    #[error("this is a second history: the checkpoint does not extend the channel's")]
    SecondHistory,
    #[error("the entries are not those that were signed")]
    OtherEntries,
    #[error("entry {0} is not one that this chaincode knows to be public")]
    NotPublic(u64),
}

fn malformed(cause: impl ToString) -> Refusal {
    Refusal::Malformed(cause.to_string())
}

/// The header, and its signer, who is the operator with its newest key.
fn authenticate(trust: &Did, head: Option<&Head>, token: &str) -> Result<(Header, Did), Refusal> {
    let jwt = Jwt::parse(token).and_then(Jwt::verify_issuer).ok();
    let jwt = jwt.filter(|jwt| jwt.has_type(segment::TYPE)).ok_or(Refusal::Unsigned)?;
    if jwt.claims().get("version").and_then(Value::as_u64) != Some(segment::VERSION.into()) {
        return Err(Refusal::OtherVersion);
    }
    let (header, signer) = (json::read::<Header>(jwt.claims().as_value()).map_err(malformed)?, jwt.signer());
    let former = former_dids(&header.handovers, signer).unwrap_or_default();
    let has_been = |did: &Did| did == signer || former.contains(did);
    match head {
        _ if !has_been(trust) => Err(Refusal::OtherOperator(signer.clone())),
        Some(head) if !has_been(&head.operator) => Err(Refusal::ReplacedKey(head.operator.clone())),
        Some(head) if head.log_key.origin() != header.log_key.origin() => Err(Refusal::OtherLog),
        Some(head) if head.operator == *signer && head.log_key != header.log_key => Err(Refusal::OtherLog),
        _ => Ok((header, signer.clone())),
    }
}

/// The tree that `header` names, if it goes on from `held`.
fn successor(held: &Tree, header: &Header) -> Result<Tree, Refusal> {
    let signed = Checkpoint::verify(&header.checkpoint, &header.log_key);
    let (tree, start) = (*signed.map_err(|_| Refusal::UnsignedCheckpoint)?.tree(), header.start);
    if start > held.size {
        Err(Refusal::Gap { held: held.size, start })
    } else if start < held.size {
        Err(Refusal::Overlap { held: held.size, start })
    } else if tree.check_extends(held, &header.proof).is_err() {
        Err(Refusal::SecondHistory)
    } else if tree.size == held.size {
        Err(malformed("it adds nothing"))
    } else {
        Ok(tree)
    }
}

/// The positions of each batch's entries. A ledger forgets nothing, so this refuses a private entry in the clear.
fn by_batch(start: u64, lines: &[Line<'_>]) -> Result<BTreeMap<String, Vec<u64>>, Refusal> {
    let mut batches = BTreeMap::<String, Vec<u64>>::new();
    for (index, text) in (start..).zip(lines).filter_map(|(index, line)| Some((index, line.text?))) {
        let entry =
            json::parse(text.as_bytes(), Limits::FILE).and_then(|entry| json::read::<Entry>(&entry)).ok();
        let entry = entry.filter(|entry| may_be_public(&entry.content)).ok_or(Refusal::NotPublic(index))?;
        // Any other text could sort among another batch's keys.
        if let Some(id) = batch_of(&entry.content).and_then(|id| DocumentId::parse(id).ok()) {
            batches.entry(id.to_string()).or_default().push(index);
        }
    }
    Ok(batches)
}

fn pair(key: String, value: &impl serde::Serialize) -> Result<Pair, Refusal> {
    Ok((key, serde_json::to_vec(value).map_err(malformed)?))
}

/// What to write, if the segment is the operator's and follows `head`.
pub(super) fn append(
    trust: &Did,
    head: Option<Head>,
    token: &str,
    entries: &[u8],
) -> Result<Vec<Pair>, Refusal> {
    let (header, operator) = authenticate(trust, head.as_ref(), token)?;
    let (start, frontier) = head.map_or((0, Vec::new()), |head| (head.size, head.frontier));
    let tree = successor(&Tree { size: start, root: frontier::root(&frontier) }, &header)?;
    if Digest::of(entries) != header.entries {
        return Err(Refusal::OtherEntries);
    }
    let text = segment::unpack(entries).map_err(malformed)?;
    let lines = segment::lines(&text).map_err(malformed)?;
    // Growing the tree anew proves every entry at once, and that none is missing.
    let grown = Growth::new(start, frontier.clone(), lines.iter().map(Line::leaf)).map_err(malformed)?;
    if grown.tree() != tree {
        return Err(Refusal::OtherEntries);
    }

    let (end, Header { log_key, checkpoint, .. }) = (tree.size, header);
    let segment = Segment { start, end, frontier, checkpoint: checkpoint.clone() };
    let head = Head {
        version: state::VERSION,
        operator,
        log_key,
        checkpoint,
        size: end,
        frontier: grown.into_frontier(),
    };
    let mut writes = vec![
        pair(state::HEAD.to_owned(), &head)?,
        pair(state::key(state::SEGMENTS, end), &segment)?,
        (state::key(state::ENTRIES, end), entries.to_vec()),
    ];
    for (id, indexes) in by_batch(start, &lines)? {
        writes.push(pair(state::key(&state::of_batch(&id), end), &indexes)?);
    }
    Ok(writes)
}
