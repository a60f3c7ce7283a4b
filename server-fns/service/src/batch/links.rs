//! Short links and GS1 links: each leads to one batch, and a GTIN belongs to one producer.

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, sql},
    log::{Log, Writer},
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, DocumentId, Gtin, Link},
    errors,
    identity::Did,
};

use super::BatchTable;

errors! {
    enum LinkError {
        NoLot => "This code names a product that is on record here, but not its batch. Look on the pack for a code with the batch number.",
    }
}

fn gs1_key(gtin: &Gtin, lot: &str) -> String {
    format!("01/{gtin}/10/{lot}")
}

/// A batch's `short_link` and `gs1_link`.
pub(super) fn of(batch: &Batch) -> [String; 2] {
    let short = batch.document_id.short();
    let gs1 = batch.gtin.as_ref().map(|gtin| gs1_key(gtin, batch.batch_id.as_str()));
    [short.to_owned(), gs1.unwrap_or_else(|| short.to_owned())]
}

/// Checks that a new batch's links are free. The first producer to use a GTIN gets it.
pub(super) async fn claim(db: &mut Connection, batch: &Batch) -> Result<()> {
    let (producer, gtin) = (&batch.opened.actor.did, batch.gtin.as_ref().map(Gtin::to_string));
    if let Some(gtin) = gtin.clone() {
        let other = sql!("SELECT producer FROM gtins WHERE gtin = $1 AND producer <> $2", gtin, producer);
        if other.optional::<(String,)>(db).await?.is_some() {
            return Err(BatchTable::refuse(&BatchRefusal::GtinOfAnother { gtin }));
        }
    }
    let [short, gs1] = of(batch);
    let taken = sql!("SELECT log_index FROM batches WHERE short_link = $1 OR gs1_link = $2", short, gs1);
    if !taken.indexes(db).await?.is_empty() {
        return Err(BatchTable::refuse(&BatchRefusal::BatchIdInUse { batch_id: batch.batch_id.clone() }));
    }
    if let Some(gtin) = gtin {
        db.insert(sql!(
            "INSERT INTO gtins (gtin, producer) VALUES … ON CONFLICT (gtin) DO NOTHING",
            gtin,
            producer
        ));
    }
    Ok(())
}

/// The first reading of `url` that leads to a batch, and that batch.
pub async fn resolve(log: &Log, url: &str) -> Result<Option<(Link, DocumentId)>> {
    for link in Link::readings(url) {
        if let Some(id) = find(log, &link).await? {
            return Ok(Some((link, id)));
        }
    }
    Ok(None)
}

/// GS1's syntax allows a link with no lot. That of a known GTIN is no reason to doubt the pack.
pub async fn refuse_bare_gtin(log: &Log, url: &str) -> Result<()> {
    let gtin = url.split(['/', '?']).skip_while(|part| !["01", "gtin"].contains(part)).nth(1);
    let has_lot = url.split(['/', '?', '&', ';', '=']).any(|part| ["10", "lot"].contains(&part));
    let Some(gtin) = gtin.and_then(|gtin| Gtin::parse(gtin).ok()).filter(|_| !has_lot) else { return Ok(()) };
    let owner = sql!("SELECT producer FROM gtins WHERE gtin = $1", gtin.to_string());
    match owner.optional::<(String,)>(&mut log.db.read().await?).await? {
        Some(_) => Err(Error::new(ErrorKind::NotFound, &LinkError::NoLot)),
        None => Ok(()),
    }
}

async fn find(log: &Log, link: &Link) -> Result<Option<DocumentId>> {
    let query = match link {
        Link::Long(id) => return Ok(Some(id.clone())),
        Link::Short(code) => sql!("SELECT document_id FROM batches WHERE short_link = $1", code),
        Link::Gs1 { gtin, lot, .. } => {
            sql!("SELECT document_id FROM batches WHERE gs1_link = $1", gs1_key(gtin, lot))
        }
    };
    Ok(query
        .optional::<(String,)>(&mut log.db.read().await?)
        .await?
        .and_then(|(id,)| DocumentId::parse(&id).ok()))
}

/// Settles whose a GTIN is. Codes that are already printed keep leading to their batches.
pub async fn assign_gtin(log: &Log, gtin: &Gtin, producer: &Did) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let upsert = sql!(
        "INSERT INTO gtins (gtin, producer) VALUES ($1, $2) ON CONFLICT (gtin) DO UPDATE SET producer = $2",
        gtin.to_string(),
        producer
    );
    upsert.run(write.db()).await?;
    write.commit().await
}

pub(crate) async fn hand_over_gtins(db: &mut Connection, old: &Did, new: &Did) -> Result<()> {
    sql!("UPDATE gtins SET producer = $2 WHERE producer = $1", old, new).run(db).await.map(drop)
}
