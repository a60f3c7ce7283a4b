//! Checks all of some rows, and then stores them a few at a time, so that signing goes on meanwhile.
//!
//! A row that has been stored changes nothing when it comes again. So a run that is cut short goes on where it stopped.

use std::collections::HashMap;

use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::Writer,
};
use sealmark_verifier::record::Position;

use super::{
    Register,
    patch::Patch,
    plan::{self, Counts, Fault, Outcome, Rules},
};
use crate::{
    business::{self, Business, Change, Products, Snapshot, id_key},
    licence::{self, Licences},
};

const AT_ONCE: usize = 100;

/// What some rows would do.
pub(super) struct Plan<'a> {
    patches: &'a [Patch],
    is_sheet: bool,
    pub counts: Counts,
    /// For each sound row, in order.
    pub outcomes: Vec<(&'a Patch, Outcome)>,
    pub faults: Vec<Fault>,
}

/// Who stores a plan.
#[derive(Clone, Copy)]
pub(super) struct Author<'a> {
    pub name: &'a str,
    /// A command has none, and leaves wallets' licences to the server.
    pub licences: Option<&'a Licences>,
}

async fn prefix_clashes(db: &mut Connection, patches: &[Patch]) -> Result<Vec<Fault>> {
    let query =
        sql!("SELECT p.prefix, b.business_id FROM gs1_prefixes p JOIN businesses b ON b.number = p.business");
    Ok(plan::prefix_clashes(patches, query.all(db).await?))
}

impl<'a> Plan<'a> {
    pub async fn new(
        register: &Register,
        (snapshot, products): (&Snapshot, &Products),
        patches: &'a [Patch],
        is_sheet: bool,
    ) -> Result<Self> {
        let at = Position { index: u64::MAX, time: register.log.now() };
        let rules = Rules { products, zone: &register.time_zone, at, is_sheet };
        let faults =
            [plan::repeats(patches), prefix_clashes(&mut register.log.db.read().await?, patches).await?]
                .concat();
        let mut plan = Self { patches, is_sheet, counts: Counts::default(), outcomes: Vec::new(), faults };
        for patch in patches {
            match rules.apply(patch, snapshot.find(&patch.id), 0) {
                Ok(outcome) => {
                    *match outcome.changes.first() {
                        Some(Change::Added) => &mut plan.counts.added,
                        Some(_) => &mut plan.counts.changed,
                        None => &mut plan.counts.unchanged,
                    } += 1;
                    plan.outcomes.push((patch, outcome));
                }
                Err(fault) => plan.faults.push(*fault),
            }
        }
        Ok(plan)
    }

    /// Stores up to `most` of the rows that change something, and gives how many. It stops at any that somebody else's
    /// change has made faulty meanwhile, and has those as its faults.
    pub async fn store(
        &mut self,
        register: &Register,
        author: Author<'_>,
        most: usize,
        mut progress: impl FnMut(usize),
    ) -> Result<usize> {
        let changing = self.outcomes.iter().filter(|(_, outcome)| !outcome.changes.is_empty());
        let (changing, mut stored): (Vec<&Patch>, _) =
            (changing.map(|(patch, _)| *patch).take(most).collect(), 0);
        for some in changing.chunks(AT_ONCE) {
            self.faults = self.store_some(register, author, some).await?;
            if !self.faults.is_empty() {
                break;
            }
            stored += some.len();
            progress(stored);
        }
        Ok(stored)
    }

    async fn store_some(
        &self,
        register: &Register,
        author: Author<'_>,
        some: &[&Patch],
    ) -> Result<Vec<Fault>> {
        let mut write = Writer::begin(&register.log).await?;
        if some.iter().any(|patch| patch.gs1_prefixes.as_ref().is_some_and(|prefixes| !prefixes.is_empty())) {
            let faults = prefix_clashes(write.db(), self.patches).await?;
            if !faults.is_empty() {
                return Ok(faults);
            }
        }
        let known =
            Business::with_ids(write.db(), some.iter().map(|patch| patch.id.as_str()).collect()).await?;
        let known: HashMap<String, Business> =
            known.into_iter().map(|business| (id_key(&business.id), business)).collect();
        let (products, first) = (Products::read(write.db()).await?, business::next_number(write.db()).await?);
        let mut plain = Vec::new();
        for (patch, number) in some.iter().zip(first..) {
            let rules = Rules {
                products: &products,
                zone: &register.time_zone,
                at: write.next(),
                is_sheet: self.is_sheet,
            };
            let Outcome { business, changes, .. } =
                match rules.apply(patch, known.get(&id_key(&patch.id)), number) {
                    Ok(outcome) => outcome,
                    Err(fault) => return Ok(vec![*fault]),
                };
            business::record(&mut write, &business, author.name, changes)?;
            match author.licences.filter(|_| !business.wallets.is_empty()) {
                Some(licences) => licence::settle(licences, &mut write, &products, &business).await?,
                None => plain.push(business),
            }
        }
        let plain: Vec<_> = plain.iter().map(|business| (business, !business.wallets.is_empty())).collect();
        Business::save_all(write.db(), &plain).await?;
        write.commit().await.map(|()| Vec::new())
    }
}
