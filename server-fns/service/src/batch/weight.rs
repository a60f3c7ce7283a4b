//! How much of a reader's limits an entry takes up in a bundle.
//!
//! A reader limits both bytes and JSON values. A weight is in bytes, with each value counted as its part of the
//! byte limit, so that one sum keeps to both.

use std::collections::BTreeSet;

use sealmark_store::{Result, db::Connection, log, record};
use sealmark_verifier::{
    batch::Batch,
    json::{self, Limits},
    log::{Content, Entry, StatementEntry},
};
use serde_json::Value;

pub(super) const KB: u64 = 1024;
const VALUE: u64 = (Limits::FILE.bytes / Limits::FILE.values) as u64;
/// What stands around a statement: its time, its record, and a proof in a log of 2^40 entries.
const FRAME: u64 = 72 * VALUE;
/// A licence that a statement cites, with the revocation that it may yet have.
pub(super) const CITED: u64 = 10 * KB;
const ENTRIES_AT_ONCE: usize = 64;

/// As many as a reader counts, or a few more.
fn values(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(|item| 1 + values(item)).sum::<usize>(),
        Value::Object(members) => 1 + members.values().map(|member| 2 + values(member)).sum::<usize>(),
        _ => 0,
    }
}

fn of_json(value: &Value, more_bytes: usize) -> u64 {
    ((value.to_string().len() + more_bytes) as u64).max(values(value) as u64 * VALUE) + FRAME
}

/// A statement's own entry, without what it cites.
pub(super) fn of_statement(entry: &StatementEntry) -> u64 {
    of_json(&entry.statement, entry.presentation.len()) + entry.basis.len() as u64 * VALUE
}

/// What some logged statements weigh.
#[derive(Default)]
pub(super) struct Logged {
    pub own: u64,
    /// The positions of all that they cite.
    pub cited: BTreeSet<u64>,
}

impl Logged {
    pub async fn at(db: &mut Connection, indexes: &[u64]) -> Result<Self> {
        let mut logged = Self::default();
        for some in indexes.chunks(ENTRIES_AT_ONCE) {
            for (_, entry) in log::entries(db, some).await? {
                if let Content::Statement(entry) = json::read::<Entry>(&entry)?.content {
                    logged.add(&entry);
                }
            }
        }
        Ok(logged)
    }

    pub fn add(&mut self, entry: &StatementEntry) {
        self.own += of_statement(entry);
        self.cited.extend(&entry.basis);
    }

    pub fn with_cited(&self) -> u64 {
        self.own + self.cited.len() as u64 * CITED
    }
}

/// The positions of all that is logged for `batch`.
pub(super) async fn entries_of(db: &mut Connection, batch: &Batch) -> Result<Vec<u64>> {
    record::listed_entries(db, batch.document_id.as_str()).await
}

/// About how much memory its state takes.
pub(super) fn in_memory(batch: &Batch) -> u64 {
    let events = batch.tasks.iter().flat_map(|task| task.corrected.iter().chain(&task.event));
    let sent = events.flat_map(|event| &event.sent).map(|(key, value)| 2 * (key.len() + held(value)));
    let tasks = batch.tasks.iter().map(|task| 800 + 200 * task.definition.details.len() + task.note.len());
    let inputs = batch.inputs.iter().map(|input| 400 + 200 * input.loads.len());
    sent.chain(tasks).chain(inputs).sum::<usize>() as u64
}

fn held(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::String(text) => text.len(),
            Value::Array(items) => items.iter().map(held).sum(),
            Value::Object(members) => members.iter().map(|(key, member)| key.len() + held(member)).sum(),
            _ => 0,
        }
}

/// What a finished batch adds to the bundle of one that is made from it. It may cite two definitions of its product.
pub(super) async fn of_finished(db: &mut Connection, batch: &Batch) -> Result<u64> {
    let indexes = entries_of(db, batch).await?;
    Ok(Logged::at(db, &indexes).await?.with_cited() + 2 * of_json(&json::write(&batch.product), 0))
}
