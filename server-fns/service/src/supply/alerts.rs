//! What is put before the ministry, in one queue, worst first.
//!
//! An alert is of one kind, about one thing. It closes by itself when nothing is wrong any more, and opens again on anything new.

use sealmark_client::supply::{AlertClosing, AlertView};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, sql},
    log::Writer,
};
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
    identity::{Officer, Staff},
    paging::{Page, Paging},
};

errors! {
    enum AlertError {
        UnknownAlert => "There is no alert about that.",
    }
}

/// The kinds, least grave first.
const KINDS: [&str; 12] = [
    "rise",
    "doubt",
    "returned",
    "scans",
    "report",
    "dispute",
    "shortfall",
    "yield",
    "hold",
    "batch",
    "inspection",
    "recall",
];
/// The open alerts of each kind have this many numbers to themselves, and the closed ones those below.
const BAND: u64 = 1 << 40;
/// Strangers can add lines, so an alert has room for only so many.
const MOST_LINES: usize = 50;

#[derive(Serialize, Deserialize)]
struct Alert {
    /// What it is about, if that is not its own id.
    document: Option<DocumentId>,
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
            let band = (1..).zip(KINDS).find(|(_, kind)| *kind == now.kind).map_or(1, |(band, _)| band);
            let number = next_number(db, band).await?;
            let row = "INSERT INTO supply_alerts (document_id, number, is_open) VALUES …
                       ON CONFLICT (document_id) DO UPDATE SET number = excluded.number, is_open = 1";
            db.upsert(1, sql!(row, id, number, true));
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

async fn next_number(db: &mut Connection, band: u64) -> Result<u64> {
    let query =
        sql!("SELECT COALESCE(MAX(number), 0) FROM supply_alerts WHERE number < $1", (band + 1) * BAND);
    Ok(query.indexes(db).await?.pop().unwrap_or_default().max(band * BAND) + 1)
}

async fn shut(books: &mut Books<'_>, id: &DocumentId) -> Result<()> {
    let db = &mut *books.shelf().db;
    let update = "UPDATE supply_alerts SET is_open = 0, number = $2 WHERE document_id = $1 AND is_open = 1";
    sql!(update, id, next_number(db, 0).await?).run(db).await.map(drop)
}

fn alert(kind: &str, business: u64, lines: Vec<Text>, scheme: &Scheme) -> Alert {
    Alert {
        document: None,
        kind: kind.to_owned(),
        business,
        lines,
        time: scheme.now,
        note: None,
        is_held: false,
    }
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
    follow(books, &id_of(&alert.kind, &index.to_string())?, alert).await
}

fn id_of(kind: &str, about: &str) -> Result<DocumentId> {
    DocumentId::parse(&format!("0x{}", Digest::of(format!("{kind} {about}")).to_hex())).map_err(Error::fault)
}

/// Names one alert.
pub(crate) struct Topic<'a> {
    pub kind: &'static str,
    pub about: String,
    /// The round or the batch, if it is about one.
    pub document: Option<&'a DocumentId>,
    pub business: u64,
    pub scheme: &'a Scheme,
}

impl<'a> Topic<'a> {
    pub fn on(kind: &'static str, document: &'a DocumentId, business: u64, scheme: &'a Scheme) -> Self {
        Self { kind, about: document.to_string(), document: Some(document), business, scheme }
    }

    fn with(&self, lines: Vec<Text>) -> Alert {
        Alert { document: self.document.cloned(), ..alert(self.kind, self.business, lines, self.scheme) }
    }
}

/// Has the alert say `lines`. Figures that move do not open again one that staff have closed.
pub(crate) async fn set(books: &mut Books<'_>, topic: &Topic<'_>, lines: Vec<Text>) -> Result<()> {
    let id = id_of(topic.kind, &topic.about)?;
    match books::page::<Option<Alert>>(books, &key(&id)).await? {
        Some(before) if !before.lines.is_empty() && !lines.is_empty() => {
            books::put(books, key(&id), &Alert { lines, ..before })
        }
        _ => follow(books, &id, topic.with(lines)).await,
    }
}

/// Adds `line` to those that have come since staff last closed the alert, and says whether it is there.
pub(crate) async fn append(books: &mut Books<'_>, topic: &Topic<'_>, line: Text) -> Result<bool> {
    let id = id_of(topic.kind, &topic.about)?;
    let before = books::page::<Option<Alert>>(books, &key(&id)).await?;
    let mut lines =
        before.filter(|before| before.note.is_none()).map(|before| before.lines).unwrap_or_default();
    if lines.contains(&line) || lines.len() == MOST_LINES {
        return Ok(lines.contains(&line));
    }
    lines.push(line);
    follow(books, &id, topic.with(lines)).await.map(|()| true)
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

/// The open alerts, worst first, or the closed ones, latest first.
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
        let Alert { document, kind, business, lines, time, note, .. } =
            alert.ok_or_else(|| Error::damaged("an alert is missing"))?;
        let (business, detail) =
            (scheme.business(business)?, Vec::from_iter(lines.iter().map(Text::to_string)).join(" "));
        let (business_id, name, status) =
            (business.id.clone(), business.name.clone(), if is_open { "open" } else { "closed" }.to_owned());
        views.push((
            number,
            AlertView {
                document_id: document.unwrap_or(document_id.clone()),
                id: document_id,
                kind,
                business_id,
                name,
                detail,
                lines,
                status,
                note,
                time,
            },
        ));
    }
    Ok(paging.page(views))
}

/// Closes an alert with a note. What is doubtful stays so.
pub async fn close(supply: &Supply, staff: &Officer, AlertClosing { id, note }: AlertClosing) -> Result<()> {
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
