//! What is put before the ministry: doubtful goods, disputes, and batches that no longer keep to their rules.
//!
//! There is one alert for a round or a batch. It closes by itself when nothing is wrong any more, and opens again on anything new.

use sealmark_client::supply::{AlertClosing, AlertView};
use sealmark_store::{Error, ErrorKind, Result, db::sql, log::Writer};
use sealmark_verifier::{
    batch::{Batch, DocumentId},
    digest::Digest,
    errors,
    product::Amount,
    supply::{Cause, Findings, Round, SupplyRefusal, Vat, statement::Draw},
    text,
    text::{Text, ToText},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use super::{Supply, register::Scheme};
use crate::{
    books::{self, Books},
    identity::Staff,
    paging::{Page, Paging},
};

errors! {
    enum AlertError {
        UnknownAlert => "There is no alert about that.",
    }
}

#[derive(Serialize, Deserialize)]
struct Alert {
    kind: String,
    business: u64,
    lines: Vec<Text>,
    time: Timestamp,
    note: Option<String>,
    /// Whether only staff can close it.
    is_held: bool,
}

fn key(id: &DocumentId) -> String {
    format!("Alert {id}")
}

/// Opens the alert on `id` if `lines` say anything new, and closes it if there are none.
async fn follow(books: &mut Books<'_>, id: &DocumentId, mut now: Alert) -> Result<()> {
    let before: Option<Alert> = books::page(books, &key(id)).await?;
    if let Some(before) = before.as_ref().filter(|before| before.is_held) {
        let new = now.lines.iter().filter(|line| !before.lines.contains(line));
        (now.lines, now.is_held) = (before.lines.iter().chain(new).cloned().collect(), true);
    }
    let is_new =
        now.lines.iter().any(|line| before.as_ref().is_none_or(|before| !before.lines.contains(line)));
    match before {
        _ if is_new => {
            let db = &mut *books.shelf().db;
            let last = sql!("SELECT COALESCE(MAX(number), 0) FROM supply_alerts")
                .indexes(db)
                .await?
                .pop()
                .unwrap_or_default();
            let row = "INSERT INTO supply_alerts (document_id, number, is_open) VALUES …
                       ON CONFLICT (document_id) DO UPDATE SET number = excluded.number, is_open = 1";
            db.upsert(1, sql!(row, id, last + 1, true));
            books::put(books, key(id), &now)
        }
        Some(before) => {
            if now.lines.is_empty() {
                shut(books, id).await?;
            }
            books::put(books, key(id), &Alert { lines: now.lines, ..before })
        }
        None => Ok(()),
    }
}

async fn shut(books: &mut Books<'_>, id: &DocumentId) -> Result<()> {
    sql!("UPDATE supply_alerts SET is_open = 0 WHERE document_id = $1", id)
        .run(books.shelf().db)
        .await
        .map(drop)
}

fn alert(kind: &str, business: u64, lines: Vec<Text>, scheme: &Scheme) -> Alert {
    Alert { kind: kind.to_owned(), business, lines, time: scheme.now, note: None, is_held: false }
}

/// `is_corrected` says that its carrier has just signed it anew.
pub(super) async fn follow_round(
    books: &mut Books<'_>,
    scheme: &Scheme,
    round: &Round,
    is_corrected: bool,
) -> Result<()> {
    // One doubtful line may be a slip. With several, a carrier may be finding out what those farms gave to others.
    let before: Option<Alert> = books::page(books, &key(&round.id)).await?;
    if let Some(before) =
        before.filter(|before| is_corrected && before.lines.len() > 1 && before.note.is_none())
    {
        books::put(books, key(&round.id), &Alert { is_held: true, ..before })?;
    }
    let mut doubts =
        Vec::from_iter(round.pickups.iter().filter_map(|pickup| Some((pickup.supplier, pickup.doubt()?))));
    doubts.extend(round.reception.iter().filter_map(|reception| Some((round.to, reception.doubt.clone()?))));
    // Staff need no alert about what they have withdrawn themselves.
    doubts.retain(|(_, (_, cause))| !matches!(cause, Cause::Withdrawn(_)));
    let (material, mut lines) = (scheme.material(&round.material), Vec::new());
    for (business, (amount, cause)) in &doubts {
        let amount = material.as_ref().map_or(amount.to_text(), |(_, material)| material.say(*amount));
        let name = &scheme.business(*business)?.name;
        lines.push(text!(
            "{name}, {date}: {amount} is doubtful. {cause}",
            name = name,
            date = round.date,
            amount = amount,
            cause = cause
        ));
    }
    let is_disputed = doubts.iter().any(|(_, (_, cause))| matches!(cause, Cause::Disputed(_)));
    let business = match doubts.first() {
        Some((first, _)) if doubts.iter().all(|(business, _)| business == first) => *first,
        _ => round.from,
    };
    follow(books, &round.id, alert(if is_disputed { "dispute" } else { "doubt" }, business, lines, scheme))
        .await
}

pub(super) async fn follow_batch(
    books: &mut Books<'_>,
    scheme: &Scheme,
    id: &DocumentId,
    findings: &Findings,
) -> Result<()> {
    let lines = findings
        .breaches
        .iter()
        .map(|(_, breach)| text!("Batch {id}: {cause}", id = findings.vat.lot, cause = breach))
        .collect();
    follow(books, id, alert("batch", findings.vat.owner, lines, scheme)).await
}

/// For the correction at `index`. It has no record of its own, so its id is only the alert's.
async fn raise(books: &mut Books<'_>, index: u64, alert: Alert) -> Result<()> {
    let id = format!("0x{}", Digest::of(format!("{} {index}", alert.kind)).to_hex());
    follow(books, &DocumentId::parse(&id).map_err(Error::fault)?, alert).await
}

pub(super) async fn raise_shortfall(
    books: &mut Books<'_>,
    scheme: &Scheme,
    index: u64,
    business: u64,
) -> Result<()> {
    let line =
        text!("After the correction in entry {index}, more has left a store than it held.", index = index);
    raise(books, index, alert("shortfall", business, vec![line], scheme)).await
}

/// A finished batch may have been shipped, so goods that it gives back could be spent twice.
pub(super) async fn follow_draws(
    books: &mut Books<'_>,
    scheme: &Scheme,
    index: u64,
    batch: &Batch,
    before: &Vat,
) -> Result<()> {
    let now =
        books.vat(&batch.document_id).await.map_err(books::fault)?.map(|vat| vat.draws).unwrap_or_default();
    let from = |draws: &[Draw], like: &Draw| -> Amount {
        draws
            .iter()
            .filter(|draw| (&draw.material, &draw.store) == (&like.material, &like.store))
            .map(|draw| draw.quantity)
            .sum()
    };
    let mut lines = Vec::new();
    for draw in before.draws.iter().filter(|_| before.finish.is_some()) {
        let returned = from(&before.draws, draw) - from(&now, draw);
        let amount = scheme
            .material(&draw.material)
            .map_or(returned.to_text(), |(_, material)| material.say(returned));
        let line = text!(
            "Batch {id} was corrected after it was finished, and {amount} went back into “{store}”.",
            id = batch.batch_id,
            amount = amount,
            store = draw.store
        );
        lines.extend((returned > Amount::ZERO).then_some(line));
    }
    raise(books, index, alert("returned", before.owner, lines, scheme)).await
}

/// The open alerts, or the closed ones, newest first.
pub async fn list(supply: &Supply, _: &Staff, is_open: bool, paging: Paging) -> Result<Page<AlertView>> {
    let mut db = supply.log.db.read().await?;
    let scheme = Scheme::read(supply, &mut db, supply.log.now()).await?;
    let query = "SELECT number, document_id FROM supply_alerts WHERE is_open = $1 AND number < $2 ORDER BY number DESC LIMIT $3";
    let rows: Vec<(i64, String)> =
        sql!(query, is_open, paging.before, paging.rows_to_fetch()).all(&mut db).await?;
    let (mut books, mut views) = (books::open(&supply.log, &mut db), Vec::new());
    for (number, id) in rows {
        let document_id = DocumentId::parse(&id).map_err(Error::fault)?;
        let alert: Option<Alert> = books::page(&mut books, &key(&document_id)).await?;
        let Alert { kind, business, lines, time, note, .. } =
            alert.ok_or_else(|| Error::damaged("an alert is missing"))?;
        let (business, detail) =
            (scheme.business(business)?, Vec::from_iter(lines.iter().map(Text::to_string)).join(" "));
        let (business_id, name, status) =
            (business.id.clone(), business.name.clone(), if is_open { "open" } else { "closed" }.to_owned());
        views.push((
            number,
            AlertView { kind, business_id, name, document_id, detail, lines, status, note, time },
        ));
    }
    Ok(paging.page(views))
}

/// Closes an alert with a note. What is doubtful stays so.
pub async fn close(
    supply: &Supply,
    staff: &Staff,
    AlertClosing { document_id: id, note }: AlertClosing,
) -> Result<()> {
    if note.trim().is_empty() {
        return Err(Error::bad_field("note", &SupplyRefusal::MissingReason));
    }
    let mut write = Writer::begin(&supply.log).await?;
    let mut books = books::open(&supply.log, write.db());
    let alert: Option<Alert> = books::page(&mut books, &key(&id)).await?;
    let alert = alert.ok_or_else(|| Error::new(ErrorKind::NotFound, &AlertError::UnknownAlert))?;
    shut(&mut books, &id).await?;
    books::put(
        &mut books,
        key(&id),
        &Alert { note: Some(format!("{}: {}", staff.name(), note.trim())), is_held: false, ..alert },
    )?;
    books::save(books)?;
    write.commit().await
}
