//! A store is a list of movements in log order, each with what the store held after it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Books, Entered, Fault, Result, Shelf, require_plausible};
use crate::{
    batch::DocumentId,
    name::{Label, ProductName},
    product::Amount,
    record::Position,
    supply::{Goods, Material, Origin, SupplyRefusal},
    time::Timestamp,
};

const MAX_STORES: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Store {
    /// As it was first written. Letter case and spacing do not tell stores apart.
    pub name: Label,
    pub material: ProductName,
    /// How many movements it has had.
    count: u64,
    last: Option<u64>,
}

/// A store's key, and the number of one of its movements.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place(String, u64);

impl Place {
    fn key(&self) -> String {
        format!("move {} {}", self.1, self.0)
    }

    fn beside(&self, number: u64) -> Self {
        Self(self.0.clone(), number)
    }
}

/// When something happened. A correction keeps the moment of what it corrects.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub index: u64,
    pub time: Timestamp,
    /// How long the material could be kept then, in seconds.
    pub keeps: i64,
}

impl Moment {
    pub fn new(Position { index, time }: Position, material: &Material) -> Self {
        Self { index, time, keeps: material.keeps() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Flow {
    In,
    Out(Amount, Destination),
    Cleaned,
    /// It was corrected, or its batch was cancelled.
    Void,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Destination {
    Batch(DocumentId),
    Store(Place),
    Sale(DocumentId),
    Gone,
}

/// Where goods came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Source {
    /// A round or a sale.
    Round(DocumentId),
    Store(Place),
}

/// What a proof needs to know of a movement.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Citation {
    /// The log position of the statement that gives its quantity, and the name that a commitment to that has.
    pub statement: u64,
    pub commitment: String,
    pub source: Option<Source>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Movement {
    pub moment: Moment,
    pub flow: Flow,
    /// Cleaning has none.
    pub citation: Option<Citation>,
    /// What came in or went out.
    pub goods: Goods,
    after: Goods,
    previous: Option<u64>,
    next: Option<u64>,
}

impl Movement {
    /// Works it out from what the store `held` before.
    fn apply(&mut self, mut held: Goods) {
        match &self.flow {
            Flow::In => held.add(&self.goods),
            Flow::Out(quantity, _) => {
                self.goods = Goods { mix: held.mix.take(*quantity), origin: held.origin.clone() };
                // An empty store holds nobody's goods. But only cleaning undoes having kept them too long.
                if held.mix.total() == Amount::ZERO {
                    let is_stale = held.origin.is_stale(self.moment.time, self.moment.keeps);
                    held.origin =
                        Origin { since: held.origin.since.filter(|_| is_stale), ..Origin::default() };
                }
            }
            Flow::Cleaned => held = Goods::default(),
            Flow::Void => {}
        }
        self.after = held;
    }
}

fn store_key(owner: u64, material: &ProductName, name: &Label) -> String {
    let words: Vec<String> = name.as_str().split_whitespace().map(str::to_uppercase).collect();
    format!("store {owner} {}\n{}", material.key(), words.join(" "))
}

impl<S: Shelf> Books<S> {
    /// Each of `owner`'s stores, with what it holds.
    pub async fn stores(&mut self, owner: u64) -> Result<Vec<(Store, Goods)>, S> {
        let (keys, mut stores) =
            (self.get::<Vec<String>>(&format!("stores {owner}")).await?.unwrap_or_default(), Vec::new());
        self.fetch(keys.clone()).await?;
        for key in keys {
            let store: Store = self.require(&key).await?;
            let held = self.held_after(store.last.map(|last| Place(key, last))).await?;
            stores.push((store, held));
        }
        Ok(stores)
    }

    /// The key of a store that `owner` has.
    pub(super) async fn find_store(
        &mut self,
        owner: u64,
        material: &ProductName,
        name: &Label,
    ) -> Result<String, S> {
        let key = store_key(owner, material, name);
        self.get::<Store>(&key).await?.ok_or_else(|| SupplyRefusal::UnknownStore { store: name.clone() })?;
        Ok(key)
    }

    /// The key of a store, which is made if it is new.
    pub(super) async fn open_store(
        &mut self,
        owner: u64,
        material: &ProductName,
        name: &Label,
    ) -> Result<String, S> {
        let (key, list) = (store_key(owner, material, name), format!("stores {owner}"));
        if self.get::<Store>(&key).await?.is_none() {
            let mut all: Vec<String> = self.get(&list).await?.unwrap_or_default();
            if all.len() == MAX_STORES {
                return Err(SupplyRefusal::TooManyStores { limit: MAX_STORES }.into());
            }
            all.push(key.clone());
            self.put(list, &all)?;
            self.put(
                key.clone(),
                &Store { name: name.clone(), material: material.clone(), count: 0, last: None },
            )?;
        }
        Ok(key)
    }

    pub(super) async fn movement(&mut self, place: &Place) -> Result<Movement, S> {
        self.require(&place.key()).await
    }

    async fn held_after(&mut self, place: Option<Place>) -> Result<Goods, S> {
        match place {
            Some(place) => Ok(self.movement(&place).await?.after),
            None => Ok(Goods::default()),
        }
    }

    /// Changes the movement at `place`, and has it worked out again.
    async fn amend(&mut self, place: &Place, change: impl FnOnce(&mut Movement)) -> Result<(), S> {
        let mut movement = self.movement(place).await?;
        change(&mut movement);
        self.unsettled.insert((movement.moment.index, place.clone()));
        self.put(place.key(), &movement)
    }

    /// Adds a movement to `store`, after all that were logged up to its `moment`.
    pub(super) async fn insert(&mut self, store: &str, moment: Moment, flow: Flow) -> Result<Place, S> {
        let mut page: Store = self.require(store).await?;
        let (place, mut previous, mut next) = (Place(store.to_owned(), page.count), page.last, None);
        while let Some(number) = previous {
            let mut earlier = self.movement(&place.beside(number)).await?;
            if earlier.moment.index <= moment.index {
                earlier.next = Some(place.1);
                self.put(place.beside(number).key(), &earlier)?;
                break;
            }
            (previous, next) = (earlier.previous, previous);
        }
        match next {
            Some(number) => self.amend(&place.beside(number), |later| later.previous = Some(place.1)).await?,
            None => page.last = Some(place.1),
        }
        self.put(store.to_owned(), &Store { count: page.count + 1, ..page })?;
        let (goods, after) = Default::default();
        self.put(place.key(), &Movement { moment, flow, citation: None, goods, after, previous, next })?;
        self.unsettled.insert((moment.index, place.clone()));
        Ok(place)
    }

    /// Takes `quantity` out of `store` at `moment`, if it held that much. Gives the movement, and whether the goods were stale.
    pub(super) async fn take(
        &mut self,
        store: &str,
        moment: Moment,
        (quantity, material): (Amount, &Material),
        to: Destination,
    ) -> Result<(Place, bool), S> {
        let place = self.insert(store, moment, Flow::Out(quantity, to)).await?;
        self.settle().await?;
        let previous = self.movement(&place).await?.previous;
        let held = self.held_after(previous.map(|number| place.beside(number))).await?;
        if held.mix.total() < quantity {
            let store = self.require::<Store>(store).await?.name;
            let [held, wanted] =
                [held.mix.total(), quantity].map(|amount| material.say_exactly(amount).into());
            return Err(SupplyRefusal::NotInStore { store, held, wanted }.into());
        }
        Ok((place, held.origin.is_stale(moment.time, moment.keeps)))
    }

    /// Notes that the statement which was `entered` gives the quantity at `place`.
    pub(super) async fn cite(
        &mut self,
        place: &Place,
        entered: &Entered<'_>,
        commitment: String,
        source: Option<Source>,
    ) -> Result<(), S> {
        let (citation, movement) =
            (Some(Citation { statement: entered.at.index, commitment, source }), self.movement(place).await?);
        self.put(place.key(), &Movement { citation, ..movement })
    }

    /// The movement before the one at `place`, unless that left the store empty.
    pub(super) async fn before(&mut self, place: &Place) -> Result<Option<Place>, S> {
        let previous = self.movement(place).await?.previous.map(|number| place.beside(number));
        let held = self.held_after(previous.clone()).await?;
        Ok(previous.filter(|_| held.mix.total() > Amount::ZERO))
    }

    /// Sets what comes in at `place`.
    pub(super) async fn fill(&mut self, place: &Place, goods: Goods) -> Result<(), S> {
        self.amend(place, |movement| movement.goods = goods).await
    }

    pub(super) async fn void(&mut self, places: Vec<Place>) -> Result<(), S> {
        for place in places {
            self.amend(&place, |movement| (movement.flow, movement.goods) = (Flow::Void, Goods::default()))
                .await?;
        }
        Ok(())
    }

    /// Works out every movement that a change has reached. Goods only ever go forward in the log, so this ends.
    pub(super) async fn settle(&mut self) -> Result<(), S> {
        while let Some((_, place)) = self.unsettled.pop_first() {
            let before = self.movement(&place).await?;
            let mut now = before.clone();
            let held = self.held_after(now.previous.map(|number| place.beside(number))).await?;
            match now.flow {
                Flow::Out(quantity, _) if quantity > held.mix.total() => self.short.insert(place.clone()),
                _ => self.short.remove(&place),
            };
            now.apply(held);
            require_plausible([now.after.mix.total()])?;
            self.put(place.key(), &now)?;
            if let Some(next) = now.next.filter(|_| now.after != before.after) {
                self.amend(&place.beside(next), |_| ()).await?;
            }
            match now.flow {
                _ if now.goods == before.goods => {}
                Flow::Out(_, Destination::Batch(id)) => drop(self.touched.batches.insert(id.to_string())),
                Flow::Out(_, Destination::Store(other)) => self.fill(&other, now.goods).await?,
                Flow::Out(_, Destination::Sale(id)) => {
                    let mut sale = self.round(&id).await?.ok_or(Fault::Damaged)?;
                    // Its buyer's pages must not name a seller that has its own tanker.
                    now.goods.origin.carriers.remove(&sale.from);
                    sale.sold = Some(now.goods);
                    self.deliver(sale).await?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The ids of the batches that hold any of what came in at `places`.
    pub(super) async fn follow(&mut self, mut places: Vec<Place>) -> Result<BTreeSet<String>, S> {
        let (mut seen, mut batches) = (BTreeSet::new(), BTreeSet::new());
        while let Some(place) = places.pop() {
            if !seen.insert(place.clone()) {
                continue;
            }
            let movement = self.movement(&place).await?;
            match movement.flow {
                Flow::Out(_, Destination::Batch(id)) => drop(batches.insert(id.to_string())),
                Flow::Out(_, Destination::Store(other)) => places.push(other),
                Flow::Out(_, Destination::Sale(id)) => {
                    places.extend(
                        self.round(&id)
                            .await?
                            .and_then(|sale| sale.reception)
                            .into_iter()
                            .flat_map(|it| it.places),
                    );
                }
                _ => {}
            }
            let holds_any = movement.after.mix.total() > Amount::ZERO;
            places.extend(movement.next.filter(|_| holds_any).map(|next| place.beside(next)));
        }
        Ok(batches)
    }
}
