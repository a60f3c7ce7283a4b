//! What the books need to know of the register.

use std::{collections::BTreeMap, sync::Arc};

use sealmark_client::{register::Scope, supply::Named};
use sealmark_store::{Error, Result, db::Connection};
use sealmark_verifier::{
    json,
    name::{Key, ProductName},
    product::Product,
    supply::{Material, Party, RegisterFacts, SUPPLY, statement::RoundStatement},
    time::{DAY, Date, Timestamp},
};
use serde_json::Value;

use super::Supply;
use crate::{
    business::{Business, Products, Snapshot},
    time_zone::TimeZone,
};

/// The register and the products, at one moment.
pub(crate) struct Scheme {
    pub register: Arc<Snapshot>,
    pub products: Products,
    pub zone: TimeZone,
    pub now: Timestamp,
}

impl Scheme {
    pub async fn read(supply: &Supply, db: &mut Connection, now: Timestamp) -> Result<Self> {
        let register = supply.register.directory.now_in(db).await?;
        Ok(Self { register, products: Products::read(db).await?, zone: supply.time_zone.clone(), now })
    }

    pub fn today(&self) -> Date {
        self.zone.day(self.now)
    }

    pub fn business(&self, number: u64) -> Result<&Business> {
        self.register.numbered(number).ok_or_else(|| Error::damaged("a business is missing"))
    }

    pub fn find(&self, id: &str) -> Option<&Business> {
        self.register.numbered(self.register.find(id)?.number)
    }

    pub fn named(&self, number: u64) -> Result<Named> {
        self.business(number)
            .map(|business| Named { business_id: business.id.clone(), name: business.name.clone() })
    }

    pub fn material(&self, name: &ProductName) -> Option<(&Product, Material)> {
        let product = self.products.0.iter().find(|product| product.name() == name)?;
        Some((product, Material::of(product)?))
    }

    /// `business`, as a supplier of `material` on `day`.
    pub fn party(&self, business: &Business, material: &ProductName, day: Date) -> Party {
        let start = self.zone.start_of(day).unwrap_or(day.start());
        let end = start.plus(DAY).min(self.now.plus(1));
        let scope =
            Key::parse(SUPPLY).map(|allowed_event| Scope { product_name: material.clone(), allowed_event });
        Party {
            number: business.number,
            is_licensed: scope.is_ok_and(|scope| business.was_licensed(&scope, &self.products, start..end)),
            holdings: business.kept_before(end),
        }
    }

    /// What the register says of each business that `part` names.
    pub fn facts(&self, signer: u64, statement: &Value, part: &Value) -> RegisterFacts {
        let (round, mut parties) = (json::read::<RoundStatement>(statement).ok(), BTreeMap::new());
        let pickups = part.get("pickups").and_then(Value::as_array).into_iter().flatten();
        let ids = pickups.chain([part]).filter_map(|line| line.get("businessId")).chain(part.get("to"));
        for (id, business) in ids.filter_map(Value::as_str).filter_map(|id| Some((id, self.find(id)?))) {
            let party = match &round {
                Some(round) => self.party(business, &round.material, round.date),
                None => Party { number: business.number, is_licensed: false, holdings: BTreeMap::new() },
            };
            parties.insert(id.to_owned(), party);
        }
        let known = parties
            .values()
            .map(|party| party.number)
            .chain([signer])
            .filter_map(|number| self.register.numbered(number));
        let numbers = known.flat_map(|business| {
            self.register.numbers_of(business).into_iter().map(|old| (business.number, old))
        });
        RegisterFacts {
            today: self.today(),
            signer,
            merged: numbers.filter(|(into, old)| into != old).collect(),
            parties,
        }
    }
}
