//! From one actor's work over some days, to every batch that it reached.

use std::collections::BTreeMap;

use sealmark_client::batch::{BatchView, Reach, Suspect};
use sealmark_store::{
    Error, ErrorKind, Result, compute,
    db::{Connection, Param, sql},
    log::Writer,
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, Event, Task},
    errors,
    text::Locale,
    time::Date,
};

use super::{
    BatchTable, Batches,
    spreadsheet::{self, Traced},
    table::Row,
    view,
};
use crate::{
    identity::Staff,
    paging::{Page, Paging},
    time_zone::{TimeZone, calendar_date},
};

/// The most batches that the portal lists. The spreadsheet and a recall take them all.
const SHOWN: usize = 100;
const IDS_A_QUERY: usize = 256;

errors! {
    enum TraceError {
        BackwardRange => "The last day is before the first.",
        ReachChanged { count: usize } => "Nothing was recalled. The list has changed, and now has {count} to recall. Look through it again.",
    }
}

/// Indexes `event` by day. The day of signing is UTC's here, so that the index outlasts a change of time zone.
pub(super) fn note_activity(db: &mut Connection, batch: &Batch, event: &Event) {
    for day in batch.stated_day(event).into_iter().chain([event.signing.time.date()]) {
        db.insert(sql!(
            "INSERT INTO activity (actor, day, batch_index) VALUES … ON CONFLICT (actor, day, batch_index) DO NOTHING",
            event.signing.actor.did,
            day,
            batch.opened.index
        ));
    }
}

/// A load counts for the day that it was signed and for the first date that it states, so that a
/// late signature hides nothing. So does each version that was corrected.
fn is_suspect(batch: &Batch, task: &Task, suspect: &Suspect, zone: &TimeZone) -> bool {
    let days = |event: &Event| batch.stated_day(event).into_iter().chain([zone.day(event.signing.time)]);
    task.actor.did == suspect.actor
        && task
            .corrected
            .iter()
            .chain(&task.event)
            .flat_map(days)
            .any(|day| (suspect.from..=suspect.to).contains(&day))
}

/// Newest first. A cancelled batch made nothing, and is left out.
async fn reached(db: &mut Connection, suspect: &Suspect, zone: &TimeZone) -> Result<Vec<Row>> {
    if suspect.to < suspect.from {
        return Err(Error::bad_field("to", &TraceError::BackwardRange));
    }
    // No zone is more than a day from UTC.
    let nearby = sql!(
        "SELECT b.state, b.withdrawn FROM activity a JOIN batches b ON b.log_index = a.batch_index
         WHERE a.actor = $1 AND a.day BETWEEN $2 AND $3",
        suspect.actor,
        day_beside(suspect.from, -1),
        day_beside(suspect.to, 1)
    );
    let by_index = |row: Row| (row.batch.opened.index, row);
    let mut found: BTreeMap<u64, Row> = Row::all(db, nearby).await?.into_iter().map(by_index).collect();
    found
        .retain(|_, Row { batch, .. }| batch.tasks.iter().any(|task| is_suspect(batch, task, suspect, zone)));
    let sources: Vec<_> = found.values().map(|row| Param::from(&row.batch.document_id)).collect();
    for some in sources.chunks(IDS_A_QUERY) {
        let made_from = sql!(
            "SELECT b.state, b.withdrawn FROM sources s JOIN batches b ON b.log_index = s.batch_index WHERE s.source IN (…)"
        );
        found.extend(Row::all(db, made_from.among(some.iter().cloned())).await?.into_iter().map(by_index));
    }
    Ok(found
        .into_values()
        .rev()
        .filter(|row| row.batch.closed.as_ref().is_none_or(|closure| closure.recalled))
        .collect())
}

/// The day after or before `day`, or `day` itself at the calendar's end.
fn day_beside(day: Date, days: i64) -> Date {
    let beside = calendar_date(day).and_then(|day| day.checked_add(jiff::Span::new().days(days)).ok());
    beside.and_then(|day| Date::parse(&day.to_string()).ok()).unwrap_or(day)
}

/// The batches that `suspect` reaches, and how many of them are still to be recalled.
pub async fn reach(batches: &Batches, suspect: &Suspect) -> Result<Reach> {
    let rows = reached(&mut batches.log.db.read().await?, suspect, &batches.time_zone).await?;
    Ok(Reach {
        total: rows.len(),
        to_recall: rows.iter().filter(|row| row.batch.closed.is_none()).count(),
        batches: rows.iter().take(SHOWN).map(|row| view::batch(&batches.log, row, None)).collect(),
    })
}

/// Recalls them all or none, and only if they are as many as the person was shown.
pub async fn recall_reach(batches: &Batches, suspect: &Suspect, expected: usize, reason: &str) -> Result<()> {
    let mut write = Writer::begin(&batches.log).await?;
    let mut rows = reached(write.db(), suspect, &batches.time_zone).await?;
    rows.retain(|row| row.batch.closed.is_none());
    if rows.len() != expected {
        return Err(Error::new(ErrorKind::Conflict, &TraceError::ReachChanged { count: rows.len() }));
    }
    for Row { batch, .. } in rows {
        super::write::log_recall(&batches.log, &mut write, batch, reason).await?;
    }
    write.commit().await
}

/// Every batch that `suspect` went into, directly or through inputs.
pub async fn page(
    batches: &Batches,
    _: &Staff,
    suspect: &Suspect,
    paging: Paging,
) -> Result<Page<BatchView>> {
    let mut rows = reached(&mut batches.log.db.read().await?, suspect, &batches.time_zone).await?;
    rows.retain(|row| row.batch.opened.index < paging.before);
    rows.truncate(paging.rows_to_fetch() as usize);
    Ok(view::page(&batches.log, paging, &rows, None))
}

/// The traced batches as a workbook, with suppliers and quantities, and the suspect loads marked.
pub async fn export(batches: &Batches, _: &Staff, suspect: &Suspect, locale: Locale) -> Result<Vec<u8>> {
    let (zone, mut db) = (&batches.time_zone, batches.log.db.read().await?);
    let mut traced = Vec::new();
    for Row { batch, withdrawn } in reached(&mut db, suspect, zone).await? {
        let behind: Vec<&str> = batch.upstream.iter().filter(|_| withdrawn).map(|id| id.as_str()).collect();
        let sources =
            if behind.is_empty() { Vec::new() } else { BatchTable::load_all(&mut db, &behind).await? };
        let recall = [&batch].into_iter().chain(&sources).find_map(Batch::recall).cloned();
        traced.push(Traced {
            recall,
            suspect: batch.tasks.iter().map(|task| is_suspect(&batch, task, suspect, zone)).collect(),
            batch,
        });
    }
    drop(db);
    let (public_url, zone) = (batches.log.public_url.clone(), zone.clone());
    compute(move || spreadsheet::write(&traced, &public_url, &locale, &zone).map_err(Error::fault)).await
}
