//! A month of a dairy's work, and a few days of an olive mill's. Every statement is signed and checked as any is.

mod others;

use anyhow::Context;
use sealmark_service::{
    control::Control,
    product,
    register::Registrar,
    supply::{Supply, batches, deeds},
};
use sealmark_store::{db::from_json, log::Writer, record::Submission};
use sealmark_verifier::{
    batch::DocumentId,
    product::Product,
    supply::{Act, COLLECT, SUPPLY},
    time::{DAY, Date, MINUTE},
};
use serde_json::{Value, json};

use super::{
    Business,
    register::{self, Farm, GROVES, MINT_GROWER, number},
};
use crate::cast::{HALLOUMI_MADE, OIL_PRESSED, SUPPLY_ROLES};

const FIRST_DAY: i64 = -30;
/// From the range that GS1 keeps for examples, with their grams and their part of a batch in per cent.
const PACKS: [(&str, u32, u32); 3] =
    [("9521000000018", 225, 55), ("9521000000025", 450, 30), ("9521000000032", 1000, 14)];
const BOTTLE: &str = "9522000000015";
/// The days on which olives are pressed.
const HARVEST: [i64; 3] = [-22, -15, -8];
/// The day on which a farm hands over more than its goats can give.
const EXCESS: i64 = -4;

pub(super) struct Month<'a> {
    supply: &'a Supply,
    control: &'a Control,
    catalogue: Vec<Product>,
    farms: Vec<Farm>,
    shepherd: Business,
    driver: Business,
    dairy: Business,
    mill: Business,
    /// Small dairies, which have no wallet to try.
    others: Vec<Business>,
    /// The next to be played.
    day: i64,
    /// The latest finished batches.
    cheese: Option<DocumentId>,
    oil: Option<DocumentId>,
}

/// What a farm gives on `day`: about half of its ceiling, and never quite the same.
fn litres(farm: &Farm, place: usize, day: i64) -> u32 {
    let [sheep, goat, cow] = farm.head;
    let swing = 94 + (day - FIRST_DAY + 7 * place as i64).unsigned_abs() as u32 * 37 % 13;
    (sheep * 14 + goat * 19 + cow * 260) * swing / 1000
}

impl<'a> Month<'a> {
    pub async fn begin(registrar: &Registrar, control: &'a Control) -> anyhow::Result<Self> {
        let supply: &Supply = control;
        let mut write = Writer::begin(&supply.log).await?;
        for definition in [
            include_str!("../../../service/products/olives.json"),
            include_str!("../../../service/products/olive-oil.json"),
        ] {
            product::define(&mut write, &from_json(definition)?).await?;
        }
        write.commit().await?;
        register::add_suppliers(registrar).await?;

        let ([shepherd, driver, dairy, mill], farms) =
            (SUPPLY_ROLES.map(|role| role.name), register::farms());
        let mut shepherd =
            Business { id: farms.first().map(|farm| farm.id.clone()), ..Business::new(shepherd)? };
        let mut driver = register::enrol(registrar, driver, "Limassol", 11).await?;
        let mut dairy = register::enrol(registrar, dairy, "Limassol", 12).await?;
        let mut mill = register::enrol(registrar, mill, "Nicosia", 13).await?;
        for (business, licences) in [
            (&mut shepherd, &[("MILK", SUPPLY)][..]),
            (&mut driver, &[("MILK", COLLECT)]),
            (&mut dairy, &[("HALLOUMI_PDO", HALLOUMI_MADE), ("MINT", COLLECT)]),
            (&mut mill, &[("OLIVE_OIL", OIL_PRESSED), ("OLIVES", COLLECT)]),
        ] {
            for (product, event) in licences {
                business.get_licence(&registrar.licences, product, event).await?;
            }
        }
        let catalogue = product::all(&supply.log).await?;
        let others = others::enrol(registrar).await?;
        let month = Self {
            supply,
            control,
            catalogue,
            farms,
            shepherd,
            driver,
            dairy,
            mill,
            others,
            day: FIRST_DAY,
            cheese: None,
            oil: None,
        };
        for (business, event) in [(&month.shepherd, SUPPLY), (&month.dairy, HALLOUMI_MADE)] {
            month.deed(business, event, Act::Answer, json!({"confidential": {"named": true}})).await?;
        }
        Ok(month)
    }

    /// Its businesses in the order of their roles, and a batch of each product.
    pub fn end(self) -> (Vec<Business>, Option<DocumentId>, Option<DocumentId>) {
        (vec![self.shepherd, self.driver, self.dairy, self.mill], self.cheese, self.oil)
    }

    /// Plays each day up to `last`. A day's work is in the hours before this time of that day.
    pub async fn play_until(&mut self, last: i64) -> anyhow::Result<()> {
        while self.day <= last {
            self.supply.log.clock.set_shift(self.day * DAY - 6 * 60 * MINUTE);
            self.make_cheese().await?;
            self.play_others().await?;
            if HARVEST.contains(&self.day) {
                self.press_oil().await?;
            }
            self.day += 1;
        }
        Ok(())
    }

    /// The last day is left half done, for whoever tries the demo.
    async fn make_cheese(&mut self) -> anyhow::Result<()> {
        let (day, dairy) = (self.day, &self.dairy);
        if (day - FIRST_DAY) % 10 == 0 {
            let pickups = vec![json!({"businessId": number(MINT_GROWER), "kind": "mint", "quantity": 45})];
            let round = self.round(dairy, dairy, ("MINT", "Herbs"), pickups).await?;
            self.receive(dairy, HALLOUMI_MADE, round, "Cold room", 45).await?;
        }
        let mut held = 0;
        for (name, part) in [("Morning west", 0), ("Morning east", 1)] {
            let (mut pickups, mut total) = (Vec::new(), 0);
            for (place, farm) in self.farms.iter().enumerate().filter(|(place, _)| place / 2 % 2 == part) {
                let (quantity, times) =
                    (litres(farm, place, day), if (day, place) == (EXCESS, 9) { 3 } else { 1 });
                total += quantity * times;
                pickups.push(json!({"businessId": farm.id, "kind": farm.kind, "quantity": quantity * times}));
            }
            let round = self.round(&self.driver, dairy, ("MILK", name), pickups).await?;
            if day < 0 || part == 0 {
                let metered = total - total / 400;
                self.receive(dairy, HALLOUMI_MADE, round, "Silo 1", metered).await?;
                held += metered;
            }
        }
        for vat in 1..=if day < 0 { 2 } else { 1 } {
            let milk = if day < 0 { (held - 12) / 2 } else { held / 2 };
            let draws = json!([{"material": "MILK", "store": "Silo 1", "quantity": milk}, {"material": "MINT", "store": "Cold room", "quantity": 2}]);
            let id = self
                .open(
                    dairy,
                    ("HALLOUMI_PDO", HALLOUMI_MADE),
                    format!("PC{}-{vat}", self.lot()),
                    &PACKS.map(|(gtin, ..)| gtin),
                    draws,
                )
                .await?;
            if day < 0 {
                let weight = milk * (148 + (day + vat).rem_euclid(7) as u32) / 1000;
                let packs = PACKS.map(|(gtin, grams, part)| json!({"gtin": gtin, "grams": grams, "count": weight * part * 10 / grams}));
                self.finish(
                    dairy,
                    HALLOUMI_MADE,
                    &id,
                    json!({}),
                    json!({"eventDetails": {"weight": weight}, "packs": packs}),
                )
                .await?;
                self.dispatch(&id, day, vat).await?;
                self.cheese = Some(id);
            }
        }
        if day < 0 {
            let cleaning = json!({"material": "MILK", "act": "cleaned", "confidential": {"store": "Silo 1"}});
            self.deed(&self.dairy, HALLOUMI_MADE, Act::Store, cleaning).await?;
        }
        Ok(())
    }

    async fn press_oil(&mut self) -> anyhow::Result<()> {
        let (mill, mut pickups) = (&self.mill, Vec::new());
        for grove in GROVES {
            pickups.extend([("ladoelia", 1450), ("koroneiki", 380)].map(
                |(kind, quantity)| json!({"businessId": number(grove), "kind": kind, "quantity": quantity}),
            ));
        }
        let round = self.round(mill, mill, ("OLIVES", "Harvest"), pickups).await?;
        self.receive(mill, OIL_PRESSED, round, "Hopper", 5480).await?;
        let draws = json!([{"material": "OLIVES", "store": "Hopper", "quantity": 5480}]);
        let id = self
            .open(mill, ("OLIVE_OIL", OIL_PRESSED), format!("LOM{}", self.lot()), &[BOTTLE], draws)
            .await?;
        let part = json!({"eventDetails": {"volume": 1090}, "packs": [{"gtin": BOTTLE, "grams": 750, "count": 1440}]});
        self.finish(mill, OIL_PRESSED, &id, json!({"acidity": 0.3}), part).await?;
        self.oil = Some(id);
        Ok(())
    }

    fn today(&self) -> Date {
        self.supply.time_zone.day(self.supply.log.now())
    }

    /// The day's digits. It is UTC's day at the start of the day's work, so no two days have the same.
    fn lot(&self) -> String {
        self.supply
            .log
            .clock
            .unshifted()
            .plus(self.day * DAY)
            .date()
            .to_string()
            .replace('-', "")
            .split_off(2)
    }

    fn signed(&self, business: &Business, event: &str, statement: &Value) -> anyhow::Result<Submission> {
        self.supply.log.clock.advance(9 * MINUTE);
        Ok(Submission::parse(business.sign_committed(
            &self.supply.log,
            &self.catalogue,
            event,
            statement,
        )?)?)
    }

    async fn deed(
        &self,
        business: &Business,
        event: &str,
        act: Act,
        statement: Value,
    ) -> anyhow::Result<DocumentId> {
        Ok(deeds::record(self.supply, act, self.signed(business, event, &statement)?).await?.document_id)
    }

    async fn round(
        &self,
        carrier: &Business,
        to: &Business,
        (material, name): (&str, &str),
        pickups: Vec<Value>,
    ) -> anyhow::Result<DocumentId> {
        let round = json!({"material": material, "roundId": name, "date": self.today(), "confidential": {"to": to.id, "pickups": pickups}});
        self.deed(carrier, COLLECT, Act::Round, round).await
    }

    async fn receive(
        &self,
        producer: &Business,
        event: &str,
        round: DocumentId,
        store: &str,
        quantity: u32,
    ) -> anyhow::Result<()> {
        let reception =
            json!({"round": round, "confidential": {"into": [{"store": store, "quantity": quantity}]}});
        self.deed(producer, event, Act::Receive, reception).await.map(drop)
    }

    async fn open(
        &self,
        producer: &Business,
        (product, event): (&str, &str),
        lot: String,
        gtins: &[&str],
        draws: Value,
    ) -> anyhow::Result<DocumentId> {
        let opening = json!({"productName": product, "batchId": lot, "requiredActions": [], "gtins": gtins, "confidential": {"draws": draws}});
        Ok(batches::open(self.supply, self.signed(producer, event, &opening)?).await?.document_id)
    }

    async fn finish(
        &self,
        producer: &Business,
        event: &str,
        id: &DocumentId,
        mut details: Value,
        part: Value,
    ) -> anyhow::Result<()> {
        let dates =
            [("production-date", self.today()), ("expiry-date", self.today().start().plus(365 * DAY).date())];
        details
            .as_object_mut()
            .context("details are an object")?
            .extend(dates.map(|(key, date)| (key.to_owned(), json!(date))));
        let statement = json!({"documentId": id, "eventDetails": details, "confidential": part});
        Ok(batches::add_event(self.supply, self.signed(producer, event, &statement)?).await.map(drop)?)
    }
}
