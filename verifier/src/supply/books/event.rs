//! Goods that are moved, sold, used or discarded, and stores that are cleaned.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Books, Entered, Reception, Result, Round, Shelf, key, require_positive,
    store::{Destination, Flow, Moment, Place, Source},
};
use crate::{
    batch::DocumentId,
    confidential::SALT,
    json,
    name::ProductName,
    product::Amount,
    supply::{
        Goods, SupplyRefusal,
        amounts::QUANTITY,
        statement::{StoreAct, StorePart, StoreStatement},
    },
};

#[derive(Serialize, Deserialize)]
struct Event {
    moment: Moment,
    places: Vec<Place>,
    sale: Option<DocumentId>,
}

impl<S: Shelf> Books<S> {
    /// The id that the buyer receives the goods of the event `id` by, if that is a sale.
    pub async fn sale_in(&mut self, id: &DocumentId) -> Result<Option<DocumentId>, S> {
        Ok(self.get::<Event>(&key("event", id)).await?.and_then(|event| event.sale))
    }

    /// The log position of `owner`'s event that has this reference.
    pub async fn referenced(&mut self, owner: u64, reference: &str) -> Result<Option<u64>, S> {
        self.get(&format!("reference {owner} {reference}")).await
    }

    pub(super) async fn enter_event(&mut self, id: &DocumentId, entered: &Entered<'_>) -> Result<(), S> {
        let (StoreStatement { material: name, act }, part) =
            (json::read(entered.statement)?, json::read::<StorePart>(entered.part)?);
        let (material, owner) = (entered.material(&name)?, entered.register.signer);
        let before: Option<Event> = self.get(&key("event", id)).await?;
        let is_taken_back = before.is_some() && part.quantity == Some(Amount::ZERO);
        if let Some(reference) = part.reference.as_ref().filter(|_| before.is_none()) {
            if self.referenced(owner, reference).await?.is_some() {
                return Err(SupplyRefusal::RecordedOtherwise.into());
            }
            self.put(format!("reference {owner} {reference}"), &entered.at.index)?;
        }
        let mut event = before.unwrap_or(Event {
            moment: Moment::new(entered.at, &material),
            places: Vec::new(),
            sale: None,
        });
        self.void(std::mem::take(&mut event.places)).await?;
        let buyer = match (act, &part.to) {
            (StoreAct::Sold, Some(to)) if !is_taken_back => {
                Some(entered.party(to)?.number).filter(|buyer| *buyer != owner)
            }
            _ => None,
        };
        self.sell(&mut event, buyer, &name, entered).await?;

        if is_taken_back {
            return self.put(key("event", id), &event);
        }
        if act == StoreAct::Cleaned {
            let store = self.open_store(owner, &name, &part.store).await?;
            event.places.push(self.insert(&store, event.moment, Flow::Cleaned).await?);
        } else {
            let store = self.find_store(owner, &name, &part.store).await?;
            let quantity = require_positive(part.quantity.unwrap_or_default())?;
            let to = match (act, &part.to_store, buyer.and(event.sale.clone())) {
                (StoreAct::Moved, Some(other), _) => {
                    let other =
                        Some(self.open_store(owner, &name, other).await?).filter(|other| *other != store);
                    let place = self
                        .insert(&other.ok_or(SupplyRefusal::NoDestination)?, event.moment, Flow::In)
                        .await?;
                    event.places.push(place.clone());
                    Destination::Store(place)
                }
                (StoreAct::Sold, _, Some(sale)) => Destination::Sale(sale),
                (StoreAct::Moved | StoreAct::Sold, ..) => return Err(SupplyRefusal::NoDestination.into()),
                _ => Destination::Gone,
            };
            let (place, _) = self.take(&store, event.moment, (quantity, &material), to).await?;
            if let Some(arrival) = event.places.last() {
                self.cite(arrival, entered, QUANTITY.to_owned(), Some(Source::Store(place.clone()))).await?;
            }
            self.cite(&place, entered, QUANTITY.to_owned(), None).await?;
            event.places.push(place);
        }
        self.put(key("event", id), &event)
    }

    /// Empties any sale that `event` was, and makes one for `buyer`. Taking the goods from the store then fills it.
    async fn sell(
        &mut self,
        event: &mut Event,
        buyer: Option<u64>,
        material: &ProductName,
        entered: &Entered<'_>,
    ) -> Result<(), S> {
        let before = match &event.sale {
            Some(id) => self.round(id).await?,
            None => None,
        };
        let (latest, sold) = (entered.at.index, Some(Goods::default()));
        let sale = match (before, buyer) {
            (Some(before), _) => {
                let to = buyer.unwrap_or(before.to);
                if before.material != *material || before.reception.is_some() && to != before.to {
                    return Err(SupplyRefusal::AlreadyDelivered.into());
                }
                Round { to, latest, sold, reception: before.reception.map(Reception::reopened), ..before }
            }
            (None, Some(to)) => Round {
                // The buyer signs this id in public. It comes from the salt, so nobody can tell whose customer that is.
                id: DocumentId::of(
                    "sale",
                    &[
                        &latest.to_string(),
                        entered.part.get(SALT).and_then(Value::as_str).unwrap_or_default(),
                    ],
                ),
                material: material.clone(),
                round_id: None,
                date: entered.register.today,
                from: entered.register.signer,
                to,
                first: latest,
                latest,
                signed_on: entered.register.today,
                pickups: Vec::new(),
                named: Vec::new(),
                dropped: Vec::new(),
                withdrawn: None,
                sold,
                reception: None,
            },
            (None, None) => return Ok(()),
        };
        event.sale = Some(sale.id.clone());
        self.deliver(sale).await
    }
}
