//! Short links and GS1 links: each leads to one batch, and a GTIN belongs to one business.

use std::{
    collections::{HashMap, hash_map::Entry},
    slice,
};

use sealmark_store::{
    Result,
    db::{Connection, Sql, sql},
    log::Log,
    record::Table,
};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, DocumentId, Gtin, Link, Opening},
    name::BatchId,
};

use super::BatchTable;
use crate::business::Standing;

fn gs1_key(gtin: &Gtin, lot: &str) -> String {
    format!("01/{gtin}/10/{lot}")
}

/// What leads to one batch.
pub(super) struct Links {
    pub short: String,
    /// The path of its GS1 link, or else its short link again.
    pub gs1: String,
    gtin: Option<String>,
}

impl Links {
    fn new(id: &DocumentId, gtin: Option<&Gtin>, lot: &BatchId) -> Self {
        let gs1 = gtin.map_or_else(|| id.short().to_owned(), |gtin| gs1_key(gtin, lot.as_str()));
        Self { short: id.short().to_owned(), gs1, gtin: gtin.map(Gtin::to_string) }
    }

    pub fn of(batch: &Batch) -> Self {
        Self::new(&batch.document_id, batch.gtin.as_ref(), &batch.batch_id)
    }

    pub fn of_opening(id: &str, opening: &Opening) -> Option<Self> {
        Some(Self::new(&DocumentId::parse(id).ok()?, opening.gtin.as_ref(), &opening.batch_id))
    }
}

/// What one transaction knows of the links and GTINs that it has looked up.
#[derive(Default)]
pub(super) struct Claims {
    is_taken: HashMap<String, bool>,
    /// The number of each GTIN's business.
    owners: HashMap<String, Option<u64>>,
}

impl Claims {
    pub async fn look_up(&mut self, db: &mut Connection, wanted: &[Links]) -> Result<()> {
        let (mut short, mut gs1, mut gtins) = (Vec::new(), Vec::new(), Vec::new());
        for links in wanted {
            for (link, unknown) in [(&links.short, &mut short), (&links.gs1, &mut gs1)] {
                if let Entry::Vacant(place) = self.is_taken.entry(link.clone()) {
                    place.insert(false);
                    unknown.push(link);
                }
            }
            if let Some(gtin) = links.gtin.as_ref().filter(|gtin| !self.owners.contains_key(*gtin)) {
                self.owners.insert(gtin.clone(), None);
                gtins.push(gtin);
            }
        }
        for (query, links) in [
            ("SELECT short_link FROM batches WHERE short_link IN (…)", short),
            (
                "SELECT gs1_link FROM pack_links WHERE gs1_link IN (…)",
                gs1.iter().copied().filter(|link| link.contains('/')).collect(),
            ),
            ("SELECT gs1_link FROM batches WHERE gs1_link IN (…)", gs1),
        ] {
            self.is_taken
                .extend(Sql::for_each_of(query, &links, db).await?.into_iter().map(|(link,)| (link, true)));
        }
        self.owners.extend(
            super::gtins::owners(db, &gtins).await?.into_iter().map(|(gtin, owner)| (gtin, Some(owner))),
        );
        Ok(())
    }

    /// Refuses a new `batch` whose GTIN is another business's, or whose number its `producer` has used at another address.
    pub async fn check(&mut self, db: &mut Connection, batch: &Batch, producer: &Standing) -> Result<()> {
        let elsewhere = |address| {
            Links::new(
                &DocumentId::derive(batch.product.name(), address, &batch.batch_id),
                None,
                &batch.batch_id,
            )
        };
        let addresses = producer.addresses_besides(batch.producer())?;
        let (own, others) = (Links::of(batch), Vec::from_iter(addresses.iter().map(elsewhere)));
        self.look_up(db, slice::from_ref(&own)).await?;
        self.look_up(db, &others).await?;
        if let Some(gtin) =
            own.gtin.filter(|gtin| self.owner(gtin).is_some_and(|owner| owner != producer.business))
        {
            return Err(BatchTable::refuse(&BatchRefusal::GtinOfAnother { gtin }));
        }
        self.require_free(batch, others.iter().map(|links| &links.short))
    }

    fn owner(&self, gtin: &str) -> Option<u64> {
        *self.owners.get(gtin)?
    }

    fn require_free<'a>(&self, batch: &Batch, mut links: impl Iterator<Item = &'a String>) -> Result<()> {
        match links.any(|link| self.is_taken.get(link) == Some(&true)) {
            true => Err(BatchTable::refuse(&BatchRefusal::BatchIdInUse { batch_id: batch.batch_id.clone() })),
            false => Ok(()),
        }
    }

    /// Takes a new batch's `links`, if they are free. A GTIN that is nobody's goes to its `producer`.
    pub async fn claim(
        &mut self,
        db: &mut Connection,
        batch: &Batch,
        links: &Links,
        producer: u64,
    ) -> Result<()> {
        self.look_up(db, slice::from_ref(links)).await?;
        self.require_free(batch, [&links.short, &links.gs1].into_iter())?;
        if let Some(gtin) = &links.gtin {
            let owner = self.owner(gtin).unwrap_or(producer);
            self.owners.insert(gtin.clone(), Some(owner));
            super::gtins::note(db, gtin, owner, &batch.product.name().key());
        }
        self.is_taken.extend([(links.short.clone(), true), (links.gs1.clone(), true)]);
        Ok(())
    }
}

/// Has the GS1 link of each further size of pack lead to a new `batch`, if the GTINs are its producer's and the links are free.
pub(crate) async fn add_sizes(db: &mut Connection, batch: &Batch, gtins: &[Gtin]) -> Result<()> {
    let producer = Standing::of(db, &batch.opened.actor.did).await?.map_or(0, |standing| standing.business);
    let (mut claims, mut added) = (Claims::default(), Vec::from_iter(&batch.gtin));
    for gtin in gtins {
        if added.contains(&gtin) {
            continue;
        }
        added.push(gtin);
        let links = Links::new(&batch.document_id, Some(gtin), &batch.batch_id);
        claims.look_up(db, slice::from_ref(&links)).await?;
        let gtin = gtin.to_string();
        if claims.owner(&gtin).is_some_and(|owner| owner != producer) {
            return Err(BatchTable::refuse(&BatchRefusal::GtinOfAnother { gtin }));
        }
        claims.require_free(batch, [&links.gs1].into_iter())?;
        super::gtins::note(db, &gtin, producer, &batch.product.name().key());
        db.insert(sql!(
            "INSERT INTO pack_links (gs1_link, document_id) VALUES …",
            links.gs1,
            batch.document_id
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

pub(super) async fn find(log: &Log, link: &Link) -> Result<Option<DocumentId>> {
    let query = match link {
        Link::Long(id) => return Ok(Some(id.clone())),
        Link::Short(code) => sql!("SELECT document_id FROM batches WHERE short_link = $1", code),
        Link::Gs1 { gtin, lot, .. } => {
            let query = "SELECT document_id FROM batches WHERE gs1_link = $1 UNION ALL SELECT document_id FROM pack_links WHERE gs1_link = $1";
            sql!(query, gs1_key(gtin, lot))
        }
    };
    Ok(query
        .optional::<(String,)>(&mut log.db.read().await?)
        .await?
        .and_then(|(id,)| DocumentId::parse(&id).ok()))
}
