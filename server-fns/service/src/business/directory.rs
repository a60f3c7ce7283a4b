//! A copy of the register in memory, so that a table's search, order and total cost no query that grows with it.
//!
//! Each use first reads the rows that were saved since the last, so it is never stale, on any server.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, OnceLock},
};

use sealmark_store::{
    Result, compute,
    db::{Connection, searchable, sql},
    log::Log,
};
use tokio::sync::Mutex;

use super::{Business, Field, id_key};

/// A business, with what it is searched and sorted by.
pub(crate) struct Listing {
    pub business: Business,
    pub name: String,
    pub district: String,
    words: String,
}

impl Listing {
    fn of(business: Business) -> Self {
        let details =
            business.details.iter().filter(|(field, _)| **field != Field::Language).map(|(_, text)| text);
        let words =
            [&business.id].into_iter().chain(details).chain(&business.gs1_prefixes).map(String::as_str);
        let words = words.chain([business.name.as_str()]).collect::<Vec<_>>().join(" ");
        let (name, district) =
            (searchable(business.name.as_str()), searchable(business.detail(Field::District)));
        Self { name, district, words: searchable(&words), business }
    }

    /// Whether it has `word`, which is [`searchable`]. Any short word would be found in some wallet's address.
    pub fn has(&self, word: &str) -> bool {
        match word.starts_with("DID:") {
            true => {
                self.business.wallets.iter().any(|wallet| searchable(wallet.did.as_str()).starts_with(word))
            }
            false => self.words.contains(word),
        }
    }
}

/// The register at one moment.
#[derive(Default)]
pub(crate) struct Snapshot {
    revision: u64,
    /// By number, merged ones too.
    all: BTreeMap<u64, Arc<Listing>>,
    merged: OnceLock<Vec<u64>>,
    by_name: OnceLock<Vec<Arc<Listing>>>,
    by_id: OnceLock<HashMap<String, Arc<Listing>>>,
}

impl Snapshot {
    /// Oldest first.
    pub fn by_age(&self) -> impl DoubleEndedIterator<Item = &Arc<Listing>> {
        self.all.values().filter(|listing| listing.business.merged_into.is_none())
    }

    pub fn by_name(&self) -> impl Iterator<Item = &Listing> {
        let sorted = self.by_name.get_or_init(|| {
            let mut sorted: Vec<_> = self.by_age().cloned().collect();
            sorted.sort_by(|one, other| one.name.cmp(&other.name));
            sorted
        });
        sorted.iter().map(Arc::as_ref)
    }

    /// The business that had `number`, or the one that it has been merged into.
    pub fn numbered(&self, number: u64) -> Option<&Business> {
        let business = &self.all.get(&number)?.business;
        business.merged_into.map_or(Some(business), |number| self.numbered(number))
    }

    /// Every number that `business` has had, or has taken over in a merge.
    pub fn numbers_of(&self, business: &Business) -> Vec<u64> {
        let merged =
            || self.all.values().map(|listing| &listing.business).filter(|old| old.merged_into.is_some());
        let merged = self.merged.get_or_init(|| merged().map(|old| old.number).collect());
        let is_own = |number: &u64| self.numbered(*number).is_some_and(|now| now.number == business.number);
        [business.number].into_iter().chain(merged.iter().copied().filter(is_own)).collect()
    }

    /// The business `id`, even if it has been merged into another.
    pub fn find(&self, id: &str) -> Option<&Business> {
        let index =
            || self.all.values().map(|listing| (id_key(&listing.business.id), Arc::clone(listing))).collect();
        Some(&self.by_id.get_or_init(index).get(&id_key(id))?.business)
    }
}

#[derive(Default)]
pub(crate) struct Directory(Mutex<Arc<Snapshot>>);

impl Directory {
    pub async fn now(&self, log: &Log) -> Result<Arc<Snapshot>> {
        self.now_in(&mut log.db.read().await?).await
    }

    /// The register as `db` has it. A transaction that has changed the register must not ask, since it may yet be undone.
    pub async fn now_in(&self, db: &mut Connection) -> Result<Arc<Snapshot>> {
        let mut latest = self.0.lock().await;
        let query = sql!("SELECT revision, state FROM businesses WHERE revision > $1", latest.revision);
        let rows: Vec<(i64, String)> = query.all(db).await?;
        if let Some(revision) = rows.iter().map(|(revision, _)| revision.cast_unsigned()).max() {
            let mut all = latest.all.clone();
            let catch_up = move || {
                for (_, state) in rows {
                    let business = Business::parse(&state)?;
                    all.insert(business.number, Arc::new(Listing::of(business)));
                }
                Ok(Snapshot { revision, all, ..Snapshot::default() })
            };
            *latest = Arc::new(compute(catch_up).await?);
        }
        Ok(Arc::clone(&latest))
    }
}
