//! What is written for a log entry, and for a checkpoint.

use sealmark_client::public_log;
use sealmark_store::{
    Error, Result,
    db::Connection,
    log::{self, Head, Log},
};
use sealmark_verifier::{
    digest::Digest,
    json,
    log::{Entry, Tree},
};
use serde_json::Value;

use super::transaction::{from_hex, hex};

const FORMAT: &str = "sealmark-mirror";
const VERSION: u32 = 1;
const MAX_METADATA_BYTES: usize = 4_000;

/// A document that must exist, and an event that it must have.
pub(super) struct Item {
    pub document: [u8; 32],
    pub metadata: String,
    pub event: Option<Event>,
}

pub(super) struct Event {
    pub hash: String,
    pub origin: String,
    pub metadata: String,
}

fn metadata<const N: usize>(members: [(&str, Value); N]) -> String {
    json::object([("format", FORMAT.into()), ("version", VERSION.into())].into_iter().chain(members))
        .to_string()
}

/// The whole entry if it fits. Otherwise its statement without the signatures, and failing that only its hash.
fn of_entry(index: u64, entry: &Value) -> Result<String> {
    let (index, hash) = (("index", Value::from(index)), ("hash", json::write(&json::digest(entry)?)));
    let statement = entry.pointer("/content/statement/statement").cloned().unwrap_or_default();
    let fuller = [("entry", entry.clone()), ("statement", statement)]
        .into_iter()
        .filter(|(_, value)| !value.is_null());
    let mut fuller = fuller.map(|member| metadata([index.clone(), hash.clone(), member]));
    Ok(fuller
        .find(|text| text.len() <= MAX_METADATA_BYTES)
        .unwrap_or_else(|| metadata([index.clone(), hash.clone()])))
}

/// The batch that `entry` is of.
fn batch_of(entry: &Value) -> Option<[u8; 32]> {
    from_hex(public_log::batch_of(&json::read::<Entry>(entry).ok()?.content)?)?.try_into().ok()
}

impl Item {
    /// A ledger forgets nothing. So this goes by proven entries, and not by rows that somebody could have changed.
    pub async fn of_batch(log: &Log, db: &mut Connection, [index, opening]: [u64; 2]) -> Result<Self> {
        let head = Head::read(&log.keys, db).await?;
        let (opened, entry) = (log::proven(db, &head, opening).await?, log::proven(db, &head, index).await?);
        let is_opening = opened.pointer("/content/statement/action").is_some_and(|action| action == "opened");
        let document = batch_of(&entry).filter(|id| is_opening && batch_of(&opened) == Some(*id));
        let event = Event {
            hash: hex(json::digest(&entry)?.as_bytes()),
            origin: log.keys.log.origin().to_owned(),
            metadata: of_entry(index, &entry)?,
        };
        Ok(Self {
            document: document
                .ok_or_else(|| Error::damaged("an entry is listed for a batch that it is not of"))?,
            metadata: of_entry(opening, &opened)?,
            event: Some(event).filter(|_| index != opening),
        })
    }

    /// Checkpoints are the events of one document, whose id is the SHA-256 of the log's origin.
    pub fn of_checkpoint(log: &Log, tree: &Tree) -> Result<Self> {
        let origin = log.keys.log.origin().to_owned();
        Ok(Self {
            document: *Digest::of(&origin).as_bytes(),
            metadata: metadata([("log", origin.clone().into())]),
            event: Some(Event {
                hash: hex(tree.root.0.0),
                origin,
                metadata: metadata([("checkpoint", log.keys.log.sign(tree)?.into())]),
            }),
        })
    }
}
