//! From one business's work over some days, to every batch that it reached.

use std::{cmp::Reverse, collections::BTreeSet, ops::RangeInclusive};

use sealmark_client::batch::{self, BatchView, Reach};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, Sql, sql},
    log::Writer,
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, DocumentId, Event, Task},
    errors,
    identity::Did,
    name::Label,
    text::Locale,
    time::Date,
};

use super::{
    BatchTable, Batches,
    spreadsheet::{Spreadsheet, Traced},
    state::Row,
    tasks::actor_key,
    view,
};
use crate::{
    books,
    business::Business,
    identity::Staff,
    licence::Whose,
    paging::{Page, Paging},
    time_zone::{TimeZone, calendar_date},
};

/// The most batches that the portal lists. The spreadsheet and a recall take them all.
const SHOWN: usize = 100;
const AT_ONCE: usize = 128;

errors! {
    enum TraceError {
        BackwardRange => "The last day is before the first.",
        ReachChanged { count: usize } => "Nothing was recalled. The list has changed, and now has {count} to recall. Look through it again.",
    }
}

/// One business's work over some days.
pub struct Suspect {
    /// The business.
    pub whose: Whose,
    /// The first day.
    pub from: Date,
    /// The last day.
    pub to: Date,
}

impl From<batch::Suspect> for Suspect {
    fn from(batch::Suspect { actor, from, to }: batch::Suspect) -> Self {
        Self { whose: Whose::Wallet(actor), from, to }
    }
}

/// A [`Suspect`], with all that batches and rounds know its business by.
struct Sought<'a> {
    addresses: Vec<Did>,
    numbers: Vec<u64>,
    name: Option<Label>,
    days: RangeInclusive<Date>,
    zone: &'a TimeZone,
}

impl<'a> Sought<'a> {
    async fn of(batches: &'a Batches, db: &mut Connection, suspect: &Suspect) -> Result<Self> {
        if suspect.to < suspect.from {
            return Err(Error::bad_field("to", &TraceError::BackwardRange));
        }
        let (business, wallet) = match &suspect.whose {
            Whose::Business(id) => (Some(Business::require(db, id).await?), None),
            Whose::Wallet(did) => (Business::of_wallet(db, did).await?, Some(did.clone())),
        };
        let register = batches.register.directory.now_in(db).await?;
        Ok(Self {
            addresses: business
                .iter()
                .flat_map(|business| business.addresses.clone())
                .chain(wallet)
                .collect(),
            numbers: business.iter().flat_map(|business| register.numbers_of(business)).collect(),
            name: business.map(|business| business.name),
            days: suspect.from..=suspect.to,
            zone: &batches.time_zone,
        })
    }
}

/// A load counts for the day that it was signed and for the first date that it states, so that a
/// late signature hides nothing. So does each version that was corrected.
fn is_suspect(batch: &Batch, task: &Task, Sought { addresses, days: sought, zone, .. }: &Sought<'_>) -> bool {
    let days = |event: &Event| batch.stated_day(event).into_iter().chain([zone.day(event.signing.time)]);
    addresses.contains(&task.actor.did)
        && task.corrected.iter().chain(&task.event).flat_map(days).any(|day| sought.contains(&day))
}

/// A batch that a trace has reached. There can be too many to hold their states at once.
struct Reached {
    index: u64,
    document_id: DocumentId,
    is_recalled: bool,
    /// Whether it drew the goods from a store.
    is_drawn: bool,
}

/// The batches that were opened at `indexes`, newest first.
pub(crate) async fn load(db: &mut Connection, indexes: &[u64]) -> Result<Vec<Row>> {
    let query = sql!("SELECT state, withdrawn FROM batches WHERE log_index IN (…)");
    let mut rows = Row::all(db, query.among(indexes.iter().map(Param::from))).await?;
    rows.sort_unstable_by_key(|row| Reverse(row.batch.opened.index));
    Ok(rows)
}

async fn rows_of(db: &mut Connection, reached: &[Reached]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for some in reached.chunks(AT_ONCE) {
        rows.extend(load(db, &Vec::from_iter(some.iter().map(|one| one.index))).await?);
    }
    Ok(rows)
}

/// Those of `indexes` that are `wanted`. A cancelled batch made nothing, and is left out.
async fn sift(
    db: &mut Connection,
    indexes: BTreeSet<u64>,
    wanted: impl Fn(&Batch) -> bool,
) -> Result<Vec<Reached>> {
    let mut found = Vec::new();
    for some in Vec::from_iter(indexes).chunks(AT_ONCE) {
        for Row { batch, .. } in load(db, some).await? {
            let is_recalled = batch.recall().is_some();
            if (is_recalled || batch.closed.is_none()) && wanted(&batch) {
                found.push(Reached {
                    index: batch.opened.index,
                    document_id: batch.document_id,
                    is_recalled,
                    is_drawn: false,
                });
            }
        }
    }
    Ok(found)
}

/// Newest first.
async fn reached(batches: &Batches, db: &mut Connection, suspect: &Suspect) -> Result<Vec<Reached>> {
    let sought = Sought::of(batches, db, suspect).await?;
    let drawn =
        books::reach(&mut books::open(&batches.log, db), &sought.numbers, (suspect.from, suspect.to)).await?;
    let drawn: Vec<(i64,)> =
        Sql::for_each_of("SELECT log_index FROM batches WHERE document_id IN (…)", &drawn, db).await?;
    let drawn = sift(db, drawn.iter().map(|(index,)| index.cast_unsigned()).collect(), |_| true).await?;
    // No zone is more than a day from UTC.
    let nearby = sql!(
        "SELECT batch_index FROM tasks WHERE done = 1 AND last_day >= $1 AND first_day <= $2 AND actor IN (…)",
        day_beside(suspect.from, -1),
        day_beside(suspect.to, 1)
    );
    let nearby = nearby
        .among(sought.addresses.iter().map(|did| Param::from(actor_key(did))))
        .indexes(db)
        .await?
        .into_iter()
        .collect();
    let has_suspect = |batch: &Batch| batch.tasks.iter().any(|task| is_suspect(batch, task, &sought));
    let (mut found, mut users) = (sift(db, nearby, has_suspect).await?, BTreeSet::new());
    found.extend(drawn.into_iter().map(|one| Reached { is_drawn: true, ..one }));
    for some in found.chunks(AT_ONCE) {
        let sources: Vec<Param> = some.iter().map(|one| Param::from(&one.document_id)).collect();
        users.extend(
            sql!("SELECT batch_index FROM sources WHERE source IN (…)").among(sources).indexes(db).await?,
        );
    }
    found.extend(sift(db, users, |_| true).await?);
    found.sort_unstable_by_key(|one| Reverse((one.index, one.is_drawn)));
    found.dedup_by_key(|one| one.index);
    Ok(found)
}

/// The day after or before `day`, or `day` itself at the calendar's end.
fn day_beside(day: Date, days: i64) -> Date {
    let beside = calendar_date(day).and_then(|day| day.checked_add(jiff::Span::new().days(days)).ok());
    beside.and_then(|day| Date::parse(&day.to_string()).ok()).unwrap_or(day)
}

/// The batches that `suspect` reaches, and how many of them are still to be recalled.
pub async fn reach(batches: &Batches, suspect: &Suspect) -> Result<Reach> {
    let mut db = batches.log.db.read().await?;
    let mut found = reached(batches, &mut db, suspect).await?;
    let (total, to_recall) = (found.len(), found.iter().filter(|one| !one.is_recalled).count());
    found.truncate(SHOWN);
    let rows = rows_of(&mut db, &found).await?;
    Ok(Reach {
        total,
        to_recall,
        batches: rows.iter().map(|row| view::batch(&batches.log, row, None)).collect(),
    })
}

/// Recalls them all or none, and only if they are as many as the person was shown.
pub async fn recall_reach(batches: &Batches, suspect: &Suspect, expected: usize, reason: &str) -> Result<()> {
    let mut write = Writer::begin(&batches.log).await?;
    let mut found = reached(batches, write.db(), suspect).await?;
    found.retain(|one| !one.is_recalled);
    if found.len() != expected {
        return Err(Error::new(ErrorKind::Conflict, &TraceError::ReachChanged { count: found.len() }));
    }
    for some in found.chunks(AT_ONCE) {
        for Row { batch, .. } in rows_of(write.db(), some).await? {
            super::write::log_recall(&batches.log, &mut write, batch, reason).await?;
        }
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
    let mut db = batches.log.db.read().await?;
    let mut found = reached(batches, &mut db, suspect).await?;
    found.retain(|one| one.index < paging.before);
    found.truncate(paging.rows_to_fetch() as usize);
    Ok(view::page(&batches.log, paging, &rows_of(&mut db, &found).await?, None))
}

/// The traced batches as a workbook, with suppliers and quantities, and the suspect loads marked.
pub async fn export(batches: &Batches, _: &Staff, suspect: &Suspect, locale: Locale) -> Result<Vec<u8>> {
    let (log, zone) = (&batches.log, &batches.time_zone);
    let found = reached(batches, &mut log.db.read().await?, suspect).await?;
    let ids = found.iter().map(|one| one.document_id.as_str()).collect();
    let mut sheet = Spreadsheet::new(ids, &log.public_url, &locale, zone).map_err(Error::fault)?;
    for some in found.chunks(AT_ONCE) {
        // The connection goes back in between, for scans.
        for traced in traced(batches, &mut log.db.read().await?, some, suspect).await? {
            sheet.add(&traced).map_err(Error::fault)?;
        }
    }
    sheet.finish().map_err(Error::fault)
}

async fn traced(
    batches: &Batches,
    db: &mut Connection,
    reached: &[Reached],
    suspect: &Suspect,
) -> Result<Vec<Traced>> {
    let (sought, mut traced) = (Sought::of(batches, db, suspect).await?, Vec::new());
    for Row { batch, withdrawn } in rows_of(db, reached).await? {
        let behind: Vec<&str> = batch.upstream.iter().filter(|_| withdrawn).map(|id| id.as_str()).collect();
        let sources = if behind.is_empty() { Vec::new() } else { BatchTable::load_all(db, &behind).await? };
        let recall = [&batch].into_iter().chain(&sources).find_map(Batch::recall).cloned();
        traced.push(Traced {
            recall,
            drawn: sought
                .name
                .clone()
                .filter(|_| reached.iter().any(|one| one.is_drawn && one.index == batch.opened.index)),
            suspect: batch.tasks.iter().map(|task| is_suspect(&batch, task, &sought)).collect(),
            batch,
        });
    }
    Ok(traced)
}
