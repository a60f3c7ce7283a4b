//! Which batches went into which, and how much of each is left.

use std::collections::BTreeMap;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, sql},
    log::Log,
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, Input, InputStatement, MAX_UPSTREAM},
    errors,
    identity::Did,
    name::{BatchId, Label},
    product::Amount,
};

use super::{BatchTable, table::Row};

/// The most intermediates that a producer is offered.
const STOCK_LIMIT: u64 = 500;

errors! {
    enum UseError {
        InputNotYours { batch: BatchId, maker: Label } => "Batch {batch} cannot be an input: {maker} has not named you among those who may use it.",
    }
}

pub(super) fn add(db: &mut Connection, batch: &Batch) {
    for source in &batch.upstream {
        let direct = batch.inputs.iter().find(|input| input.document_id == *source);
        let quantity = direct.map(|input| input.quantity.to_string()).unwrap_or_default();
        db.insert(sql!(
            "INSERT INTO sources (source, batch_index, quantity) VALUES …",
            source,
            batch.opened.index,
            quantity
        ));
    }
}

/// A recall withdraws all that is made from the batch. A cancellation gives its inputs back.
pub(super) async fn follow_closure(db: &mut Connection, batch: &Batch) -> Result<()> {
    let change = match &batch.closed {
        None => return Ok(()),
        Some(closure) if closure.recalled => {
            sql!(
                "UPDATE batches SET withdrawn = 1 WHERE log_index IN (SELECT batch_index FROM sources WHERE source = $1)",
                batch.document_id
            )
        }
        Some(_) => sql!("DELETE FROM sources WHERE batch_index = $1 AND source IN (…)", batch.opened.index)
            .among(batch.upstream.iter().map(Param::from)),
    };
    change.run(db).await.map(drop)
}

/// The inputs, all that lies behind them, and every batch that has used them.
pub(super) async fn around(db: &mut Connection, inputs: &[InputStatement]) -> Result<Vec<Batch>> {
    let mut found: BTreeMap<u64, Batch> = BTreeMap::new();
    // The rules refuse any more, and this runs under the log's lock.
    for input in inputs.iter().take(MAX_UPSTREAM + 1) {
        let Some(source) = BatchTable::load(db, input.document_id.as_str()).await? else { break };
        let behind = sql!("SELECT state, withdrawn FROM batches WHERE document_id IN (…)")
            .among(source.upstream.iter().map(Param::from));
        let users = sql!(
            "SELECT b.state, b.withdrawn FROM sources s JOIN batches b ON b.log_index = s.batch_index WHERE s.source = $1 AND s.quantity <> ''",
            input.document_id
        );
        for query in [behind, users] {
            found.extend(
                Row::all(db, query).await?.into_iter().map(|row| (row.batch.opened.index, row.batch)),
            );
        }
        found.insert(source.opened.index, source);
    }
    Ok(found.into_values().collect())
}

/// The rules refuse such an input too, but without naming the cause. Who may use a finished batch never
/// changes, so this needs no lock.
pub(super) async fn require_usable(log: &Log, inputs: &[InputStatement], producer: &Did) -> Result<()> {
    if inputs.is_empty() {
        return Ok(());
    }
    let ids: Vec<&str> = inputs.iter().take(MAX_UPSTREAM).map(|input| input.document_id.as_str()).collect();
    let sources = BatchTable::load_all(&mut log.db.read().await?, &ids).await?;
    let Some(kept) = sources.into_iter().find(|source| !source.is_usable_by(producer)) else { return Ok(()) };
    let refusal = UseError::InputNotYours { batch: kept.batch_id, maker: kept.opened.actor.name };
    Err(Error::new(ErrorKind::Forbidden, &refusal).in_field("inputs".to_owned()))
}

/// What is left of the newest intermediates that `producer` may use, or of all.
pub async fn stock(log: &Log, producer: Option<&Did>) -> Result<Vec<Input>> {
    let mut db = log.db.read().await?;
    let newest = sql!(
        "SELECT state, withdrawn FROM batches WHERE intermediate = 1 AND withdrawn = 0 AND log_index > 0 ORDER BY log_index DESC LIMIT $1",
        STOCK_LIMIT
    );
    let mut rows = Row::all(&mut db, newest).await?;
    rows.retain(|row| producer.is_none_or(|producer| row.batch.is_usable_by(producer)));
    let used = sql!("SELECT source, quantity FROM sources WHERE quantity <> '' AND source IN (…)");
    let used: Vec<(String, String)> =
        used.among(rows.iter().map(|row| (&row.batch.document_id).into())).all(&mut db).await?;
    let left = |Row { batch, .. }: &Row| {
        let uses = used.iter().filter(|(source, _)| source == batch.document_id.as_str());
        let (made, unit) = batch.output()?;
        let left = made - uses.filter_map(|(_, quantity)| Amount::parse(quantity).ok()).sum();
        (left > Amount::ZERO).then(|| batch.portion(left, unit))
    };
    Ok(rows.iter().filter_map(left).collect())
}
