//! The balances that follow from confidential parts.
//!
//! They are pages of JSON on a [`Shelf`], which the caller keeps. An entry reads and writes only the few pages that it
//! bears on, so its cost does not grow with the years. A correction or a doubt is carried forward from where it applies,
//! through stores and sales, for as far as it changes anything.

mod answer;
mod ceiling;
mod details;
mod dispatch;
mod event;
mod lineage;
mod openings;
mod reception;
mod round;
mod store;
mod vat;

use std::collections::{BTreeMap, BTreeSet};

pub use answer::Chooser;
pub use dispatch::Dispatch;
pub use reception::Reception;
pub use round::{Cause, Pickup, Reply, Round};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
pub use store::Store;
pub use vat::{Findings, Finish, Vat};

use super::{Act, Deed, Material, SupplyRefusal, amounts::Subject};
use crate::{
    batch::{Batch, DocumentId},
    json::{self, JsonError},
    name::ProductName,
    product::{Amount, Product},
    record::Position,
    time::Date,
};

/// Where the pages are kept.
pub trait Shelf: Send {
    type Error: Send;

    /// Those of the pages `keys` that there are, each with its key.
    fn fetch(
        &mut self,
        keys: &[String],
    ) -> impl Future<Output = std::result::Result<Vec<(String, String)>, Self::Error>> + Send;
}

/// Why an entry was not taken in. The books must then be dropped.
#[derive(Debug)]
pub enum Fault<E> {
    Refused(SupplyRefusal),
    Shelf(E),
    /// A page is missing, or cannot be read.
    Damaged,
}

impl<E> From<SupplyRefusal> for Fault<E> {
    fn from(refusal: SupplyRefusal) -> Self {
        Self::Refused(refusal)
    }
}

impl<E> From<JsonError> for Fault<E> {
    fn from(cause: JsonError) -> Self {
        Self::Refused(cause.into())
    }
}

type Result<T, S> = std::result::Result<T, Fault<<S as Shelf>::Error>>;

/// What the operator's register and calendar said when an entry was logged. It is kept with the part, for audits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RegisterFacts {
    pub today: Date,
    /// The register's number of the business that made the entry, or 0 for staff.
    pub signer: u64,
    /// Each business that the part names, by its `businessId` as written there.
    pub parties: BTreeMap<String, Party>,
    /// The numbers of the businesses that were merged into the signer or a party, each after that one's.
    pub merged: Vec<(u64, u64)>,
}

impl RegisterFacts {
    /// Every number that the books may have for `business`.
    fn numbers(&self, business: u64) -> Vec<u64> {
        self.merged
            .iter()
            .filter(|(into, _)| *into == business)
            .map(|(_, old)| *old)
            .chain([business])
            .collect()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Party {
    pub number: u64,
    /// Whether it could supply the round's material on the round's day.
    pub is_licensed: bool,
    pub holdings: BTreeMap<String, Amount>,
}

/// A logged entry, with what only the operator has.
pub struct Entered<'a> {
    pub at: Position,
    pub statement: &'a Value,
    pub part: &'a Value,
    pub register: &'a RegisterFacts,
    /// The products and materials in force.
    pub catalogue: &'a [Product],
}

impl Entered<'_> {
    fn material(&self, name: &ProductName) -> std::result::Result<Material, SupplyRefusal> {
        let found = self.catalogue.iter().find(|product| product.name() == name).and_then(Material::of);
        found.ok_or_else(|| SupplyRefusal::UnknownMaterial { material: name.clone() })
    }

    fn party(&self, id: &str) -> std::result::Result<&Party, SupplyRefusal> {
        self.register.parties.get(id).ok_or_else(|| SupplyRefusal::UnknownBusiness { id: json::excerpt(id) })
    }
}

/// The ids of what an entry has changed.
#[derive(Default)]
pub struct Touched {
    pub rounds: BTreeSet<String>,
    pub batches: BTreeSet<String>,
}

/// The books, for the length of one transaction.
pub struct Books<S> {
    shelf: S,
    /// Those that have been read or written. `None` is one that does not exist.
    pages: BTreeMap<String, Option<String>>,
    written: BTreeSet<String>,
    /// The movements that must be worked out again, by their log positions.
    unsettled: BTreeSet<(u64, store::Place)>,
    /// Those that a correction has left taking more than their store held.
    short: BTreeSet<store::Place>,
    pub touched: Touched,
}

impl<S: Shelf> Books<S> {
    pub fn new(shelf: S) -> Self {
        let (pages, written, unsettled, short, touched) = Default::default();
        Self { shelf, pages, written, unsettled, short, touched }
    }

    pub fn shelf(&mut self) -> &mut S {
        &mut self.shelf
    }

    /// Whether more has now left some store than it held.
    pub fn is_short(&self) -> bool {
        !self.short.is_empty()
    }

    /// The pages that the caller must store, each with its key.
    pub fn take_written(&mut self) -> Vec<(String, String)> {
        let page = |key: String| self.pages.get(&key)?.clone().map(|page| (key, page));
        std::mem::take(&mut self.written).into_iter().filter_map(page).collect()
    }

    /// Takes in the statement that has just made or corrected `deed`, under a licence for `licensed`.
    pub async fn enter_deed(
        &mut self,
        deed: &Deed,
        licensed: &ProductName,
        entered: &Entered<'_>,
    ) -> Result<(), S> {
        if deed.versions.len() > 1 {
            require_reason(entered.part.get("reason").and_then(Value::as_str).unwrap_or_default())?;
        }
        match deed.act {
            Act::Round => self.enter_round(&deed.id, entered).await?,
            Act::Receive => self.enter_reception(licensed, entered).await?,
            Act::Store => self.enter_event(&deed.id, entered).await?,
            // It needs its batch, and comes by `enter_dispatch`.
            Act::Dispatch => return Err(Fault::Damaged),
            Act::Answer if entered.material(licensed).is_ok() => {
                self.enter_answer(Chooser::Farm, entered).await?
            }
            Act::Answer => self.enter_answer(Chooser::Producer, entered).await?,
        }
        self.settle().await?;
        let subject = match deed.act {
            Act::Round => Subject::Round,
            Act::Receive => Subject::Reception,
            Act::Store => Subject::Event,
            Act::Dispatch | Act::Answer => return Ok(()),
        };
        let licensed = entered.catalogue.iter().find(|product| product.name() == licensed);
        self.keep_openings(subject, licensed.ok_or(Fault::Damaged)?, entered)
    }

    /// Takes in the statement that has left `batch` as it is.
    pub async fn enter_batch(&mut self, batch: &Batch, entered: &Entered<'_>) -> Result<(), S> {
        let corrects = entered.statement.get("corrects").and_then(json::double).map(|index| index as u64);
        if batch.opened.index == corrects.unwrap_or(entered.at.index) {
            self.enter_draws(batch, entered).await?;
            return self.keep_openings(Subject::Draws, &batch.product, entered);
        }
        let readings = self.enter_details(batch, entered).await?;
        if !batch.product.has_recipe() {
            return Ok(());
        }
        self.enter_finish(batch, &readings, entered).await?;
        self.keep_openings(Subject::Finish, &batch.product, entered)
    }

    /// Reads those of the pages `keys` that it lacks, all at once.
    pub async fn fetch(&mut self, mut keys: Vec<String>) -> Result<(), S> {
        keys.retain(|key| !self.pages.contains_key(key) && self.pages.insert(key.clone(), None).is_none());
        if !keys.is_empty() {
            let found = self.shelf.fetch(&keys).await.map_err(Fault::Shelf)?;
            self.pages.extend(found.into_iter().map(|(key, page)| (key, Some(page))));
        }
        Ok(())
    }

    /// The page `key`. The caller may keep pages of its own, under keys that begin with a capital.
    pub async fn get<T: DeserializeOwned>(&mut self, key: &str) -> Result<Option<T>, S> {
        self.fetch(vec![key.to_owned()]).await?;
        let page = self.pages.get(key).and_then(Option::as_deref);
        page.map(serde_json::from_str).transpose().map_err(|_| Fault::Damaged)
    }

    async fn require<T: DeserializeOwned>(&mut self, key: &str) -> Result<T, S> {
        self.get(key).await?.ok_or(Fault::Damaged)
    }

    pub fn put(&mut self, key: String, page: &impl Serialize) -> Result<(), S> {
        let page = Some(serde_json::to_string(page).map_err(|_| Fault::Damaged)?);
        if self.pages.get(&key) != Some(&page) {
            self.written.insert(key.clone());
            self.pages.insert(key, page);
        }
        Ok(())
    }
}

fn key(what: &str, id: &DocumentId) -> String {
    format!("{what} {id}")
}

fn require_reason(reason: &str) -> std::result::Result<String, SupplyRefusal> {
    Some(reason.trim().to_owned()).filter(|reason| !reason.is_empty()).ok_or(SupplyRefusal::MissingReason)
}

fn require_count<T>(field: &'static str, lines: &[T], most: usize) -> std::result::Result<(), SupplyRefusal> {
    if (1..=most).contains(&lines.len()) { Ok(()) } else { Err(SupplyRefusal::WrongCount { field, most }) }
}

/// Bounds what one statement or one store comes to, so that no sum outgrows an [`Amount`].
fn require_plausible(quantities: impl IntoIterator<Item = Amount>) -> std::result::Result<(), SupplyRefusal> {
    let limit = Amount::whole(100_000_000);
    if quantities.into_iter().sum::<Amount>() <= limit {
        Ok(())
    } else {
        Err(SupplyRefusal::TooMuch { limit })
    }
}

fn require_positive(quantity: Amount) -> std::result::Result<Amount, SupplyRefusal> {
    if quantity > Amount::ZERO { Ok(quantity) } else { Err(SupplyRefusal::NoQuantity) }
}
