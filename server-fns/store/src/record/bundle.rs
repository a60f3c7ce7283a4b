//! Gathers everything that a reader needs to check a record offline.

use sealmark_verifier::{
    bundle::{self, Bundle, Checked, ProvenEntry},
    log::RecordRef,
    record::Record,
    time::Timestamp,
};
use serde_json::Value;

use super::{Table, distinct, entry_index::EntryIndex, with_revocations};
use crate::{
    Error, ErrorKind, Result, compute,
    db::Connection,
    log::{self, Head, Log, cosignatures, status},
};

/// The record's signed bundle, or `None` if there is no such record.
pub async fn bundle<T: Table>(log: &Log, id: &str) -> Result<Option<String>> {
    gather::<T>(log, id, &[]).await
}

/// The bundle with the entries `accesses` added, and the state that follows from it. Keys go by this, and not by a row that
/// somebody with the database could have changed.
pub async fn replayed<T: Table>(
    log: &Log,
    id: &str,
    accesses: &[u64],
) -> Result<Option<(String, Checked<T::Record>)>> {
    let (Some(file), id) = (gather::<T>(log, id, accesses).await?, id.to_owned()) else { return Ok(None) };
    let operator = log.operator.did.clone();
    let replay = move || match bundle::check(file.as_bytes(), &operator, Some(&id)) {
        Ok(checked) => Ok(Some((file, checked))),
        Err(failure) => Err(Error::new(ErrorKind::Conflict, &failure)),
    };
    compute(replay).await
}

async fn gather<T: Table>(log: &Log, id: &str, accesses: &[u64]) -> Result<Option<String>> {
    let mut db = log.db.read().await?;
    let Some(record) = T::load(&mut db, id).await? else { return Ok(None) };
    // Read before the head, so that none is ahead of it.
    let gathered = cosignatures::gathered(log, &mut db).await?;
    // The log only grows, so keeping to this head's size gives one consistent moment without a lock.
    let head = Head::read(&log.keys, &mut db).await?;
    let sources = record.sources();
    let ids: Vec<&str> = sources.iter().map(String::as_str).chain([id]).collect();
    let entry_indexes = EntryIndex::read_all(log, &mut db, &ids).await?.into_values();
    let statements = entry_indexes.flat_map(|entry_index| entry_index.0).chain(accesses.iter().copied());
    let statements = distinct(statements.filter(|index| *index < head.size).collect());
    let mut entries = log::entries(&mut db, &statements).await?;
    let cited = entries.iter().filter_map(|(_, entry)| entry.pointer("/content/statement/basis")?.as_array());
    let cited =
        distinct(cited.flatten().filter_map(Value::as_u64).chain(head.handovers.iter().copied()).collect());
    let facts = with_revocations::<T>(&mut db, &cited, head.size).await?;
    let found = log::entries(&mut db, &facts).await?;
    let mut later = T::later_facts(log, &mut db, &found).await?;
    later.retain(|index| *index < head.size && !facts.contains(index));
    entries.extend(found);
    if !later.is_empty() {
        let later = with_revocations::<T>(&mut db, &later, head.size).await?;
        entries.extend(log::entries(&mut db, &later).await?);
    }
    entries.sort_by_key(|(index, _)| *index);
    let issued_at = add_clock_corrections(&mut db, &head, &mut entries).await?.max(head.now(log));

    let indexes: Vec<u64> = entries.iter().map(|(index, _)| *index).collect();
    let proofs = log::inclusion_proofs(&mut db, &head, &indexes).await?;
    let bundle = Bundle {
        record: RecordRef { kind: T::Record::KIND.to_owned(), id: id.to_owned() },
        issued_at,
        operator: log.operator.clone(),
        entries: entries
            .into_iter()
            .zip(proofs)
            .map(|((index, entry), proof)| ProvenEntry { index, entry, proof })
            .collect(),
        checkpoint: log.keys.log.sign(&head.tree())?,
        cosignatures: cosignatures::covering(
            &mut db,
            gathered,
            indexes.last().copied().unwrap_or(0),
            &head.tree(),
        )
        .await?,
        status_list: status::signed_status_list(log, &mut db, &head, issued_at).await?,
    };
    drop(db);
    let key = log.keys.operator.clone();
    compute(move || Ok(Some(bundle.seal(&key)?.to_string()))).await
}

/// Adds each correction of the clock that bears on `entries`, and gives the time of the last of them all.
async fn add_clock_corrections(
    db: &mut Connection,
    head: &Head,
    entries: &mut Vec<(u64, Value)>,
) -> Result<Timestamp> {
    let time_before = |entries: &[(u64, Value)], place: usize| {
        let last = place.checked_sub(1).and_then(|last| entries.get(last));
        Result::<_>::Ok(last.map(|(_, entry)| log::time_of(entry)).transpose()?.flatten())
    };
    for &(index, time) in &head.clock_corrections {
        let place = entries.partition_point(|(before, _)| *before < index);
        if time_before(entries, place)?.is_some_and(|before| before > time) {
            entries.splice(place..place, log::entries(db, &[index]).await?);
        }
    }
    time_before(entries, entries.len())?.ok_or_else(|| Error::damaged("a record's last entry has no time"))
}
