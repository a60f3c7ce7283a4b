//! Which batches went into which, and how much of each is left.

use std::collections::BTreeMap;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, sql},
    log::Log,
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, DocumentId, Input, InputStatement, MAX_UPSTREAM},
    errors,
    identity::Did,
    name::{BatchId, Label},
    product::Amount,
};

use super::{BatchTable, state::Row, tally};
use crate::business::{Standings, addresses_of};

/// The most intermediates that a producer is offered.
const STOCK_LIMIT: u64 = 500;

errors! {
    enum UseError {
        InputNotYours { batch: BatchId, maker: Label } => "Batch {batch} cannot be an input: {maker} has not named you among those who may use it.",
        MakerStopped { batch: BatchId, maker: Label } => "Batch {batch} cannot be an input: {maker} is suspended or closed.",
    }
}

pub(super) async fn add(db: &mut Connection, batch: &Batch) -> Result<()> {
    tally::take(db, batch).await?;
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
    super::stops::inherit(db, batch).await
}

/// A recall withdraws all that is made from the batch. A cancellation gives its inputs back.
pub(super) async fn follow_closure(db: &mut Connection, batch: &Batch) -> Result<()> {
    let change = match &batch.closed {
        None => return Ok(()),
        Some(closure) if closure.recalled => {
            super::stops::note(db, batch).await?;
            sql!(
                "UPDATE batches SET withdrawn = 1 WHERE log_index IN (SELECT batch_index FROM sources WHERE source = $1)",
                batch.document_id
            )
        }
        Some(_) => {
            tally::give_back(db, batch).await?;
            sql!("DELETE FROM sources WHERE batch_index = $1 AND source IN (…)", batch.opened.index)
                .among(batch.upstream.iter().map(Param::from))
        }
    };
    change.run(db).await.map(drop)
}

/// The inputs, and all that lies behind them. After those comes a stand-in for each input, which has used as much of it
/// as all other batches have, so that the rules need not be given each of them.
pub(super) async fn around(db: &mut Connection, inputs: &[InputStatement]) -> Result<Vec<Batch>> {
    let (mut found, mut sources) = (BTreeMap::new(), Vec::new());
    // The rules refuse any more, and this runs under the log's lock.
    for input in inputs.iter().take(MAX_UPSTREAM + 1) {
        let Some(source) = BatchTable::load(db, input.document_id.as_str()).await? else { break };
        let behind: Vec<&str> = source.upstream.iter().map(DocumentId::as_str).collect();
        found.extend(
            BatchTable::load_all(db, &behind).await?.into_iter().map(|batch| (batch.opened.index, batch)),
        );
        found.insert(source.opened.index, source.clone());
        sources.push(source);
    }
    let mut others: Vec<Batch> = found.into_values().collect();
    let used =
        tally::used(db, &Vec::from_iter(sources.iter().map(|source| source.document_id.clone()))).await?;
    for source in sources {
        let Some((used, (_, unit))) = used.get(source.document_id.as_str()).zip(source.output()) else {
            continue;
        };
        let inputs = vec![source.portion(*used - source.used_by(&others), unit)];
        others.push(Batch { inputs, closed: None, ..source });
    }
    Ok(others)
}

/// Says of any of `batches` whether its maker is suspended or closed, and so supplies nothing.
async fn stopped<'a>(
    db: &mut Connection,
    batches: impl Iterator<Item = &'a Batch>,
) -> Result<impl Fn(&Batch) -> bool + 'static> {
    let mut standings = Standings::default();
    standings.look_up(db, batches.map(|batch| &batch.opened.actor.did).collect()).await?;
    Ok(move |batch: &Batch| standings.known(&batch.opened.actor.did).is_some_and(|maker| !maker.is_active))
}

/// The rules too refuse an input that is not `producer`'s to use, but without naming the cause. Who may use a finished
/// batch never changes, so this needs no lock.
pub(super) async fn require_usable(
    log: &Log,
    id: &DocumentId,
    inputs: &[InputStatement],
    producer: &Did,
) -> Result<()> {
    if inputs.is_empty() {
        return Ok(());
    }
    let ids: Vec<&str> = inputs.iter().take(MAX_UPSTREAM).map(|input| input.document_id.as_str()).collect();
    let mut db = log.db.read().await?;
    let (sources, own) = (BatchTable::load_all(&mut db, &ids).await?, addresses_of(&mut db, producer).await?);
    let is_stopped = stopped(&mut db, sources.iter()).await?;
    // An opening that is sent again gets its first receipt.
    if let Some(source) = sources.iter().find(|source| is_stopped(source))
        && BatchTable::load(&mut db, id.as_str()).await?.is_none()
    {
        let (batch, maker) = (source.batch_id.clone(), source.opened.actor.name.clone());
        return Err(Error::new(ErrorKind::Forbidden, &UseError::MakerStopped { batch, maker })
            .in_field("inputs".to_owned()));
    }
    let Some(kept) = sources.into_iter().find(|source| !source.is_usable_by_any(&|did| own.contains(did)))
    else {
        return Ok(());
    };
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
    let is_stopped = stopped(&mut db, rows.iter().map(|row| &row.batch)).await?;
    rows.retain(|row| !is_stopped(&row.batch));
    if let Some(producer) = producer {
        let own = addresses_of(&mut db, producer).await?;
        rows.retain(|row| row.batch.is_usable_by_any(&|did| own.contains(did)));
    }
    let used =
        tally::used(&mut db, &Vec::from_iter(rows.iter().map(|row| row.batch.document_id.clone()))).await?;
    let left = |Row { batch, .. }: &Row| {
        let (made, unit) = batch.output()?;
        let left = made - used.get(batch.document_id.as_str()).copied().unwrap_or(Amount::ZERO);
        (left > Amount::ZERO).then(|| batch.portion(left, unit))
    };
    Ok(rows.iter().filter_map(left).collect())
}
