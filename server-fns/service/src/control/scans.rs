//! What is known of one pack's code, and how often codes are scanned.
//!
//! A scan only adds one to a number in memory. That is stored later, in steps of a few, so a code that is scanned once or
//! twice never costs a row. Nothing is kept of who scanned, or when.

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
};

use quick_cache::sync::Cache;
use sealmark_client::control::FoundPack;
use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::{Log, Writer},
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, DocumentId, Link, is_lot},
    supply::statement::PackCount,
    text,
};

use super::{Control, producer_of, serials::Serials};
use crate::{
    batch::{BatchTable, document, links, stops},
    books::{self, fault},
    identity::Staff,
    supply::{
        alerts::{self, Topic},
        register::Scheme,
    },
};

/// One pack is scanned by a few shoppers, a till and its buyer's family.
const OFTEN: u64 = 50;
const STEP: u64 = 5;
/// These bound what strangers can make the server remember and store.
const CODES_IN_MEMORY: usize = 50_000;
const LONGEST_LINK: usize = 160;
const MOST_DUE: usize = 500;
const MOST_ROWS: u64 = 10_000;
/// The rows for scans with no serial, and with one that was not issued.
const OF_LOT: &str = "lot";
const UNKNOWN: &str = "unknown";

/// The counts that are not stored yet.
pub(super) struct Pending {
    counts: Cache<String, Arc<AtomicU64>>,
    due: Mutex<HashMap<String, u64>>,
}

impl Default for Pending {
    fn default() -> Self {
        Self { counts: Cache::new(CODES_IN_MEMORY), due: Mutex::default() }
    }
}

impl Pending {
    fn add_due(&self, link: &str, count: u64) {
        let mut due = self.due.lock().unwrap_or_else(PoisonError::into_inner);
        if due.len() < MOST_DUE || due.contains_key(link) {
            *due.entry(link.to_owned()).or_default() += count;
        }
    }
}

/// Counts a scan of `link`, which has led to a batch and got `note`.
pub fn count(control: &Control, link: &str, note: &str) {
    // Each false pack may have a serial of its own, so those are counted together.
    let shared = Link::parse(link).filter(|_| note == UNKNOWN).map(|lot| lot.url_with_serial("", "0"));
    let link = shared.as_deref().unwrap_or(link);
    if link.len() <= LONGEST_LINK {
        let Ok(count) = control
            .scans
            .counts
            .get_or_insert_with(link, || Ok::<_, std::convert::Infallible>(Arc::default()));
        if (count.fetch_add(1, Ordering::Relaxed) + 1).is_multiple_of(STEP) {
            control.scans.add_due(link, STEP);
        }
    }
}

/// The row that a scan of `link` at `url` counts in.
async fn code_of(log: &Log, db: &mut Connection, batch: &Batch, link: &Link, url: &str) -> Result<String> {
    let (Link::Gs1 { gtin, .. }, Some(serial)) = (link, link.serial_in(url)) else {
        return Ok(OF_LOT.to_owned());
    };
    if !batch.product.has_recipe() || !stops::marks(db, &batch.document_id).await?.is_numbered {
        return Ok(if is_lot(&serial) { format!("{gtin}/{serial}") } else { OF_LOT.to_owned() });
    }
    let place = Serials::of(log, &batch.document_id, gtin)?.place_of(&serial);
    let vat = books::open(log, db).vat(&batch.document_id).await.map_err(fault)?;
    // Until it is finished its page is a caution anyway. If its books are lost, the serial alone must do.
    let packed =
        vat.filter(|_| batch.is_complete()).map_or(u32::MAX, |vat| PackCount::count_of(&vat.packed(), gtin));
    Ok(if place.is_some_and(|place| place <= packed) {
        format!("{gtin}/{}", serial.to_uppercase())
    } else {
        UNKNOWN.to_owned()
    })
}

async fn stored(db: &mut Connection, id: &DocumentId, code: &str) -> Result<Option<u64>> {
    Ok(sql!("SELECT scans FROM pack_scans WHERE document_id = $1 AND code = $2", id, code)
        .indexes(db)
        .await?
        .pop())
}

/// `unknown` or `often` for the serial in `url`, or else nothing.
pub async fn note(log: &Log, id: &DocumentId, link: &Link, url: &str) -> Result<&'static str> {
    if link.serial_in(url).is_none() {
        return Ok("");
    }
    let mut db = log.db.read().await?;
    let batch = BatchTable::load(&mut db, id.as_str()).await?.ok_or_else(document::unknown)?;
    Ok(match code_of(log, &mut db, &batch, link, url).await?.as_str() {
        UNKNOWN => UNKNOWN,
        code if code != OF_LOT && stored(&mut db, id, code).await? >= Some(OFTEN) => "often",
        _ => "",
    })
}

/// The batch that an inspector has scanned. That is not counted.
pub async fn find(log: &Log, _: &Staff, url: &str) -> Result<FoundPack> {
    let (link, document_id) = links::resolve(log, url).await?.ok_or_else(document::unknown)?;
    Ok(FoundPack { note: note(log, &document_id, &link, url).await?.to_owned(), document_id })
}

/// Stores the counts that are due. Those that fail are kept for the next time, if the database was only away.
pub(super) async fn store(control: &Control) -> Result<()> {
    let due = std::mem::take(&mut *control.scans.due.lock().unwrap_or_else(PoisonError::into_inner));
    let outcome = store_all(control, &due).await;
    if outcome.as_ref().is_err_and(sealmark_store::Error::is_outage) {
        due.iter().for_each(|(url, count)| control.scans.add_due(url, *count));
    }
    outcome
}

async fn store_all(control: &Control, due: &HashMap<String, u64>) -> Result<()> {
    let (log, mut found) = (&control.log, Vec::new());
    for (url, count) in due {
        let Some((link, id)) = links::resolve(log, url).await? else { continue };
        let mut db = log.db.read().await?;
        let Some(batch) = BatchTable::load(&mut db, id.as_str()).await? else { continue };
        let code = code_of(log, &mut db, &batch, &link, url).await?;
        // Without a number of packs, the scans of a whole lot say nothing.
        found.extend((code != OF_LOT || batch.product.has_recipe()).then_some((batch, code, *count)));
    }
    if found.is_empty() {
        return Ok(());
    }
    let mut write = Writer::begin(log).await?;
    let scheme = Scheme::read(control, write.db(), log.now()).await?;
    for (batch, code, count) in found {
        add(log, write.db(), &scheme, (&batch, &code), count).await?;
    }
    write.commit().await
}

async fn add(
    log: &Log,
    db: &mut Connection,
    scheme: &Scheme,
    (batch, code): (&Batch, &str),
    count: u64,
) -> Result<()> {
    let (id, lot) = (&batch.document_id, &batch.batch_id);
    let before = stored(db, id, code).await?;
    if before.is_none()
        && sql!("SELECT COUNT(*) FROM pack_scans WHERE document_id = $1", id).indexes(db).await?.pop()
            >= Some(MOST_ROWS)
    {
        return Ok(());
    }
    let (before, producer) = (before.unwrap_or(0), producer_of(db, batch).await?.number);
    let row = "INSERT INTO pack_scans (document_id, code, scans) VALUES … ON CONFLICT (document_id, code) DO UPDATE SET scans = excluded.scans";
    db.upsert(2, sql!(row, id, code, before + count));
    let mut books = books::open(log, db);
    let (limit, line) = match code {
        UNKNOWN => {
            (STEP, text!("Batch {id} has been scanned with serial numbers that were not issued.", id = lot))
        }
        OF_LOT => {
            let packed = books.vat(id).await.map_err(fault)?.map(|vat| vat.packed()).unwrap_or_default();
            let packs = PackCount::sum(&packed);
            let limit = if packs == 0 { u64::MAX } else { packs + OFTEN };
            (
                limit,
                text!(
                    "Batch {id} has been scanned more often than it has packs ({count}).",
                    id = lot,
                    count = packs
                ),
            )
        }
        pack => (
            OFTEN,
            text!(
                "Batch {id}: the code of the pack {pack} has been scanned {count} times or more.",
                id = lot,
                pack = pack,
                count = OFTEN
            ),
        ),
    };
    if before < limit && limit <= before + count {
        alerts::append(&mut books, &Topic::on("scans", id, producer, scheme), line).await?;
    }
    books::save(books)
}
