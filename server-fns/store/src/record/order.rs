//! What the operator does to a record on its own authority.

use sealmark_verifier::{
    log::{Content, Order, RecordRef},
    record::Record,
};
use serde_json::Value;

use super::{
    Table,
    entry_index::{EntryIndex, Mark},
};
use crate::{
    Result,
    db::Connection,
    log::{Log, Writer},
};

/// Logs an order of the operator's to the record `id`, as part of `write`, and gives its position.
pub async fn order<T: Table>(
    log: &Log,
    write: &mut Writer<'_>,
    (id, state): (String, Option<T::Record>),
    action: &str,
    reason: &str,
    body: Value,
) -> Result<u64> {
    let record = RecordRef { kind: T::Record::KIND.to_owned(), id: id.clone() };
    let (order, amends) =
        (Order { record, action: action.to_owned(), reason: reason.to_owned(), body }, state.is_some());
    let record = T::Record::obey(state, &order, write.next()).map_err(|refusal| T::refuse(&refusal))?;
    let index = write.append(Content::Order(order))?;
    if T::is_access(action) {
        EntryIndex::add_access(write.db(), &id, index, &fingerprint(index));
        return Ok(index);
    }
    if amends {
        write.head().amended = index;
    }
    add_to_index(log, write.db(), &id, index).await?;
    T::default().save(write.db(), &record, index).await?;
    Ok(index)
}

/// Logs an order that adds to what the record `id` says, and leaves its state as it is.
pub async fn annex<R: Record>(write: &mut Writer<'_>, id: &str, action: &str, body: Value) -> Result<()> {
    let record = RecordRef { kind: R::KIND.to_owned(), id: id.to_owned() };
    let index = write.append(Content::Order(Order {
        record,
        action: action.to_owned(),
        reason: String::new(),
        body,
    }))?;
    write.head().amended = index;
    add_to_index(write.log(), write.db(), id, index).await
}

fn fingerprint(index: u64) -> String {
    format!("order {index}")
}

/// Makes the order at `index` one of the entries of the record `id`.
pub(super) async fn add_to_index(log: &Log, db: &mut Connection, id: &str, index: u64) -> Result<()> {
    let mut entries = EntryIndex::read(log, db, id).await?;
    entries.add(log, db, id, index, Mark { fingerprint: &fingerprint(index), is_loose: false });
    Ok(())
}
