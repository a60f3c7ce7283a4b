//! What is known of each batch that has been an input: how much of it is used, and what it weighs in a bundle.
//!
//! It is kept so that an opening need not go through every earlier use. A batch that has no row is worked out afresh.

use std::collections::HashMap;

use sealmark_store::{
    Error, Result,
    db::{Connection, Param, Sql, sql},
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, DocumentId},
    product::Amount,
};

use super::{BatchTable, weight};

/// The rows of those of `ids` that have one.
async fn stored(db: &mut Connection, ids: &[DocumentId]) -> Result<Vec<(String, String, i64)>> {
    Sql::for_each_of("SELECT document_id, used, weight FROM tallies WHERE document_id IN (…)", ids, db).await
}

fn lacking<'a>(ids: &'a [DocumentId], rows: &[(String, String, i64)]) -> Vec<&'a str> {
    ids.iter().map(DocumentId::as_str).filter(|id| rows.iter().all(|(known, ..)| known != id)).collect()
}

/// How much of each of `ids` other batches have used. One that none has used is left out.
pub(super) async fn used(db: &mut Connection, ids: &[DocumentId]) -> Result<HashMap<String, Amount>> {
    let rows = stored(db, ids).await?;
    let query = "SELECT source, quantity FROM sources WHERE quantity <> '' AND source IN (…)";
    let uses: Vec<(String, String)> = Sql::for_each_of(query, &lacking(ids, &rows), db).await?;
    let mut used = HashMap::new();
    for (id, quantity) in rows.into_iter().map(|(id, used, _)| (id, used)).chain(uses) {
        let sum = used.entry(id).or_insert(Amount::ZERO);
        *sum = *sum
            + Amount::parse(&quantity).map_err(|_| Error::damaged("an input's quantity is no number"))?;
    }
    Ok(used)
}

/// What the finished batches `ids` weigh together.
pub(super) async fn weight(db: &mut Connection, ids: &[DocumentId]) -> Result<u64> {
    let rows = stored(db, ids).await?;
    let mut sum = rows.iter().map(|(.., weight)| weight.cast_unsigned()).sum();
    for id in lacking(ids, &rows) {
        let batch = BatchTable::load(db, id).await?.ok_or_else(|| Error::damaged("an input is missing"))?;
        sum += weight::of_finished(db, &batch).await?;
    }
    Ok(sum)
}

/// Counts what a new `batch` uses. It comes before the batch's rows in `sources`.
pub(super) async fn take(db: &mut Connection, batch: &Batch) -> Result<()> {
    for input in &batch.inputs {
        let id = std::slice::from_ref(&input.document_id);
        let before = used(db, id).await?.into_values().next().unwrap_or(Amount::ZERO);
        let row = sql!(
            "INSERT INTO tallies (document_id, used, weight) VALUES … ON CONFLICT (document_id) DO UPDATE SET used = excluded.used",
            input.document_id,
            (before + input.quantity).to_string(),
            weight(db, id).await?
        );
        db.upsert(1, row);
    }
    Ok(())
}

/// Has the inputs of a cancelled `batch` worked out afresh.
pub(super) async fn give_back(db: &mut Connection, batch: &Batch) -> Result<()> {
    let inputs = batch.inputs.iter().map(|input| Param::from(&input.document_id));
    sql!("DELETE FROM tallies WHERE document_id IN (…)").among(inputs).run(db).await.map(drop)
}
