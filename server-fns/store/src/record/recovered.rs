//! Indexes a record's entry that is back in the log after a restore.

use sealmark_verifier::{
    log::{Order, StatementEntry},
    record::{Position, Presentation, Record, admit},
};

use super::{Sequencer, Table, entry_index::EntryIndex, facts::LoggedFacts, group::refusal_of, refuse};
use crate::{Result, db::Connection};

impl<T: Table> Sequencer<T> {
    /// Judges the statement at `at` as a reader would, and gives its record's state for the caller to keep.
    pub async fn readmit(
        &self,
        db: &mut Connection,
        at: Position,
        entry: &StatementEntry,
    ) -> Result<T::Record> {
        let (id, log) = (&entry.record.id, &self.log);
        let presentation = Presentation::verify(&entry.presentation).map_err(|refusal| refuse(&refusal))?;
        let mut facts = LoggedFacts::of_signers::<T>(log, db, std::iter::empty(), at.index).await?;
        let basis = facts.basis(self, db, &entry.basis).await?;
        let (state, others) = (T::load(db, id).await?, T::others(db, entry).await?);
        let record = admit(state, entry, &presentation, at, &basis, &others).map_err(refusal_of::<T>)?;
        EntryIndex::read(log, db, id).await?.add(
            log,
            db,
            id,
            at.index,
            &presentation.fingerprint().to_string(),
        );
        Ok(record)
    }

    /// Obeys the order at `at`, and gives its record's state for the caller to keep.
    pub async fn obey_again(&self, db: &mut Connection, at: Position, order: &Order) -> Result<T::Record> {
        let (id, log) = (&order.record.id, &self.log);
        let record =
            T::Record::obey(T::load(db, id).await?, order, at).map_err(|refusal| T::refuse(&refusal))?;
        EntryIndex::read(log, db, id).await?.add(log, db, id, at.index, &format!("order {}", at.index));
        Ok(record)
    }
}
