//! A record that is not stored as it was signed is blocked, until all of it is again.

use sealmark_client::health::ChartError;
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{from_json, sql},
    log::{Log, Writer},
    record::{self, Table},
};
use sealmark_verifier::{digest::Digest, health::Health, text};

use super::{HealthRecords, HealthTable, keys, notice, table};
use crate::alert;

fn altered() -> Error {
    Error::new(ErrorKind::Conflict, &ChartError::RecordAltered)
}

/// Blocks the record, tells its patient and the admins, and gives the refusal.
pub(super) async fn block<T>(records: &HealthRecords, id: &str) -> Result<T> {
    let mut write = Writer::begin(&records.log).await?;
    let blocked =
        sql!("UPDATE health_records SET blocked = 1 WHERE id = $1 AND blocked = 0 RETURNING patient", id);
    if let Some((name,)) = blocked.optional::<(String,)>(write.db()).await? {
        tracing::error!("a stored health record is not what was signed");
        let what = text!(
            "The health record of {name} is blocked: what is stored does not have the hash that was signed.",
            name = name
        );
        alert::raise(&records.alerts, &mut write, &format!("altered {id}"), id, &what).await?;
        if let Some(patient) =
            HealthTable::load(write.db(), id).await.ok().flatten().and_then(|record| record.patient)
        {
            let what = text!(
                "Your health record is blocked, because what is stored is not what was signed. The admins have been told."
            );
            notice("blocked", id, records.log.now(), what, "health").tell(write.db(), &patient.person)?;
        }
    }
    write.commit().await.and(Err(altered()))
}

/// The record's bundle and the state that follows from it, if there is a record.
pub(super) async fn replayed(
    records: &HealthRecords,
    id: &str,
    accesses: &[u64],
) -> Result<Option<(String, Health)>> {
    let before = stored(&records.log, id).await?;
    let outcome = record::replayed::<HealthTable>(&records.log, id, accesses).await;
    // Only a row that stayed as it was can be held against the log.
    let steady = stored(&records.log, id).await?.filter(|after| Some(after) == before.as_ref());
    match outcome {
        Ok(Some((bundle, checked))) => match steady {
            Some(row)
                if from_json(&row).ok() != Some(Health { history: Vec::new(), ..checked.record.clone() }) =>
            {
                block(records, id).await
            }
            _ => Ok(Some((bundle, checked.record))),
        },
        Ok(None) => Ok(None),
        Err(cause) if cause.is_outage() || steady.is_none() => Err(cause),
        Err(_) => block(records, id).await,
    }
}

async fn stored(log: &Log, id: &str) -> Result<Option<String>> {
    let query = sql!("SELECT state FROM health_records WHERE id = $1", id);
    Ok(query.optional::<(String,)>(&mut log.db.read().await?).await?.map(|(state,)| state))
}

pub(super) async fn is_blocked(log: &Log, id: &str) -> Result<bool> {
    let query = sql!("SELECT blocked FROM health_records WHERE id = $1", id);
    Ok(query.indexes(&mut log.db.read().await?).await? == [1])
}

/// Checks all of a blocked record, and lifts the block if it has been put right.
pub(super) async fn require_mended(records: &HealthRecords, id: &str) -> Result<()> {
    let Some((_, record)) = replayed(records, id, &[]).await? else { return Ok(()) };
    let (digests, mut db) = (record.pages().copied().collect::<Vec<Digest>>(), records.log.db.read().await?);
    for some in digests.chunks(table::PAGES_AT_ONCE) {
        table::pages(&mut db, id, some).await?.ok_or_else(altered)?;
    }
    for (person, known) in keys::people(&records.log, &mut db, &record, records.log.now()).await? {
        if let Some(did) = known.did() {
            keys::held(&records.log, &mut db, id, &person, did).await?.ok_or_else(altered)?;
        }
    }
    drop(db);
    let mut write = Writer::begin(&records.log).await?;
    sql!("UPDATE health_records SET blocked = 0 WHERE id = $1", id).run(write.db()).await?;
    write.commit().await
}
