//! Indexes a record's entry that is back in the log after a restore.

use sealmark_verifier::{
    log::{Order, StatementEntry},
    record::{Position, Presentation, Record, admit},
};

use super::{
    Table,
    entry_index::{EntryIndex, Mark},
    facts::LoggedFacts,
    group::refusal_of,
    order, refuse,
};
use crate::{Result, log::Writer};

/// Judges the statement at `at` as a reader would, and gives its record's state for the caller to keep.
pub async fn readmit<T: Table>(
    write: &mut Writer<'_>,
    at: Position,
    entry: &StatementEntry,
) -> Result<T::Record> {
    let presentation = Presentation::verify(&entry.presentation).map_err(|refusal| refuse(&refusal))?;
    let basis = LoggedFacts::default().basis::<T>(write, &entry.basis).await?;
    let (id, log, db) = (&entry.record.id, write.log(), write.db());
    let (state, others) = (T::load(db, id).await?, T::others(db, entry).await?);
    let record = admit(state, entry, &presentation, at, &basis, &others).map_err(refusal_of::<T>)?;
    let fingerprint = presentation.fingerprint().to_string();
    let mark = Mark { fingerprint: &fingerprint, is_loose: !presentation.signs(&entry.statement)? };
    EntryIndex::read(log, db, id).await?.add(log, db, id, at.index, mark);
    Ok(record)
}

/// Obeys the order at `at`, and gives its record's state for the caller to keep.
pub async fn obey_again<T: Table>(write: &mut Writer<'_>, at: Position, order: &Order) -> Result<T::Record> {
    let (id, log, db) = (&order.record.id, write.log(), write.db());
    let record = T::Record::obey(T::load(db, id).await?, order, at).map_err(|refusal| T::refuse(&refusal))?;
    order::add_to_index(log, db, id, at.index).await?;
    Ok(record)
}
