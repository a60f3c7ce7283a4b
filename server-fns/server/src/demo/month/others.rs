//! The rest of the demo's island: three small dairies, of which one makes too much of its milk, and the big dairy's customers.

use sealmark_service::{control::dispatch, register::Registrar};
use sealmark_verifier::{batch::DocumentId, supply::COLLECT};
use serde_json::json;

use super::{Month, PACKS};
use crate::{
    cast::HALLOUMI_MADE,
    demo::{Business, register},
};

/// Each has a name, a district, and the kilos that it makes of 1,000 L. That milk can yield 203.
const DAIRIES: [(&str, &str, u32); 3] = [
    ("Akamas Creamery", "Paphos", 163),
    ("Salt Lake Dairy", "Larnaca", 157),
    ("Mesaoria Cheese Works", "Nicosia", 201),
];
const EVERY_DAYS: i64 = 5;
const FIRST_FARM: usize = 401;
const KINDS: [(&str, u32); 3] = [("sheep", 60), ("goat", 10), ("cow", 30)];
const CUSTOMERS: [(&str, &str); 2] =
    [("Harbour Supermarket", "buying@harbour.example"), ("Old Town Delicatessen", "orders@oldtown.example")];

pub(super) async fn enrol(registrar: &Registrar) -> anyhow::Result<Vec<Business>> {
    let mut dairies = Vec::new();
    for (place, (name, district, _)) in DAIRIES.into_iter().enumerate() {
        register::add_mixed_farm(registrar, FIRST_FARM + place, district).await?;
        let mut dairy = register::enrol(registrar, name, district, 21 + place).await?;
        for (product, event) in [("HALLOUMI_PDO", HALLOUMI_MADE), ("MILK", COLLECT)] {
            dairy.get_licence(&registrar.licences, product, event).await?;
        }
        dairies.push(dairy);
    }
    Ok(dairies)
}

impl Month<'_> {
    pub(super) async fn play_others(&self) -> anyhow::Result<()> {
        for (place, (dairy, (.., kilos))) in Vec::from_iter(
            self.others.iter().zip(DAIRIES).enumerate().filter(|_| self.day % EVERY_DAYS == -1),
        ) {
            let litres = 3000 + 1000 * place as u32;
            let pickup = |(kind, share)| json!({"businessId": register::number(FIRST_FARM + place), "kind": kind, "quantity": litres * share / 100});
            let round = self.round(dairy, dairy, ("MILK", "Own tanker"), KINDS.map(pickup).to_vec()).await?;
            self.receive(dairy, HALLOUMI_MADE, round, "Tank", litres).await?;
            let draws = json!([{"material": "MILK", "store": "Tank", "quantity": litres}]);
            let id = self
                .open(dairy, ("HALLOUMI_PDO", HALLOUMI_MADE), format!("L{}", self.lot()), &[], draws)
                .await?;
            self.finish(
                dairy,
                HALLOUMI_MADE,
                &id,
                json!({}),
                json!({"eventDetails": {"weight": litres * kilos / 1000}}),
            )
            .await?;
        }
        Ok(())
    }

    /// Only the last days' batches have left.
    pub(super) async fn dispatch(&self, id: &DocumentId, day: i64, vat: i64) -> anyhow::Result<()> {
        let [(gtin, ..), ..] = PACKS;
        for ((name, email), count) in
            Vec::from_iter(CUSTOMERS.into_iter().zip([900, 240]).filter(|_| day > -4 && vat == 2))
        {
            let part = json!({"date": self.today(), "customer": {"name": name, "email": email}, "packs": [{"gtin": gtin, "count": count}]});
            dispatch::record(
                self.control,
                self.signed(&self.dairy, HALLOUMI_MADE, &json!({"documentId": id, "confidential": part}))?,
            )
            .await?;
        }
        Ok(())
    }
}
