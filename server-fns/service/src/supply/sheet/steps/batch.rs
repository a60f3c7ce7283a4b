//! The rows of one batch: its draws, its packs and its details, on one row or on several.

use sealmark_client::{register::Scope, supply::Planned};
use sealmark_verifier::{
    batch::{DocumentId, Gtin},
    identity::Did,
    name::{BatchId, Label},
    product::{Amount, Detail, Product, ValueError},
    supply::{
        Recipe,
        statement::{Draw, Packs},
    },
    text,
    text::ToText,
    time::Date,
};
use serde_json::{Map, Value, json};

use super::{Draft, Step, Steps, choose, differs, fault, is_called, no_product, with_amount};
use crate::{
    sheet::Notes,
    supply::sheet::{
        cells::{Cells, Read},
        columns::{BATCH, COUNT, DATE, DETAIL, GRAMS, GTIN, PRODUCT, QUANTITY, STORE},
    },
};

pub(super) struct BatchRows<'a> {
    product: &'a Product,
    recipe: Recipe,
    lot: BatchId,
    /// Its first row, and the date on its last.
    first: usize,
    date: Option<Date>,
    draws: Vec<(usize, Draw)>,
    gtins: Vec<Gtin>,
    packs: Vec<(usize, Packs)>,
    details: Map<String, Value>,
}

fn details_of(product: &Product) -> impl Iterator<Item = &Detail> {
    product.events().iter().flat_map(|event| &event.details)
}

impl Steps<'_> {
    pub(super) fn add_to_batch(&mut self, cells: &Cells<'_>) -> Read<()> {
        let (licence, product, recipe) = match (cells.get(PRODUCT), self.made.as_slice()) {
            (Some(typed), all) => {
                let found = all
                    .iter()
                    .find(|(_, product, _)| is_called(typed, product.name().as_str(), product.label()));
                found
                    .cloned()
                    .ok_or_else(|| (PRODUCT.to_owned(), text!("This wallet has no licence to make that.")))?
            }
            (None, [only]) => only.clone(),
            (None, []) => return fault(BATCH, text!("This wallet has no licence to make that.")),
            (None, _) => return fault(PRODUCT, ValueError::Empty.to_text()),
        };
        let (row, lot) = (cells.record.row, cells.parse(BATCH, BatchId::parse_lot)?);
        let mut drawn = self.stored.clone();
        drawn.retain(|(scope, ..)| *scope == licence);
        let (draws, gtins, packs, details) = Default::default();
        let key = format!("batch {} {lot}", product.name());
        let new = BatchRows { product, recipe, lot, first: row, date: None, draws, gtins, packs, details };
        let Some(Step { draft: Draft::Batch(batch), .. }) = self.step(key, licence, Draft::Batch(new)) else {
            return Ok(());
        };

        batch.date = cells.get(DATE).map(|_| cells.date(DATE)).transpose()?.or(batch.date);
        if cells.get(STORE).or(cells.get(QUANTITY)).is_some() {
            let (_, material, defined) = choose(&drawn, cells, no_product())?;
            let draw = Draw {
                material: material.name().clone(),
                store: cells.name(STORE)?,
                quantity: cells.positive(QUANTITY, &defined.unit)?,
            };
            batch.draws.push((row, draw));
        }
        if cells.get(GTIN).or(cells.get(COUNT)).is_some() {
            batch.add_packs(cells)?;
        }
        for detail in details_of(product) {
            let key = format!("{DETAIL}{}", detail.key.key());
            let Some(typed) = cells.get(&key) else { continue };
            let value = cells.detail(&key, detail)?.to_json();
            if *batch.details.entry(detail.key.to_string()).or_insert(value.clone()) != value {
                return fault(&key, differs(typed));
            }
        }
        Ok(())
    }
}

impl BatchRows<'_> {
    /// A GTIN with no count only has its link ready.
    fn add_packs(&mut self, cells: &Cells<'_>) -> Read<()> {
        let gtin = cells.gtin()?;
        self.gtins.extend((!self.gtins.contains(&gtin)).then(|| gtin.clone()));
        if cells.get(COUNT).is_some() {
            let unit = Label::parse("g").map_err(|cause| (GRAMS.to_owned(), cause.to_text()))?;
            let packs = Packs { gtin, grams: cells.positive(GRAMS, &unit)?, count: cells.count()? };
            self.packs.push((cells.record.row, packs));
        }
        Ok(())
    }

    /// Its opening if it has draws, and its last step if it has a weight. So a vat can be drawn in one file, and finished in another.
    pub fn into_steps(
        mut self,
        licence: &Scope,
        producer: &Did,
        (faults, notes): (&mut Notes, &mut Notes),
    ) -> Vec<Planned> {
        let (product, lot, mut steps) = (self.product, &self.lot, Vec::new());
        let step = |rows, title, route: &str, request| Planned {
            rows,
            title,
            route: route.to_owned(),
            licence: licence.clone(),
            request,
            wanted: None,
        };
        if !self.draws.is_empty() {
            let (rows, draws): (Vec<_>, Vec<_>) = self.draws.into_iter().unzip();
            let title = text!(
                "Batch {id}, drawn from {stores}",
                id = lot,
                stores = Vec::from_iter(draws.iter().map(|draw| with_amount(&draw.store, draw.quantity)))
            );
            let request = json!({"productName": product.name(), "batchId": lot, "requiredActions": [], "gtins": self.gtins, "confidential": {"draws": draws}});
            steps.push(step(rows, title, "/init_new_batch", request));
        }
        let Some(weight) = self
            .details
            .get(self.recipe.weight.as_str())
            .cloned()
            .or((!self.packs.is_empty()).then_some(Value::Null))
        else {
            let say = if steps.is_empty() { faults } else { notes };
            say.on_row(self.first, text!("Batch {id} has no weight, so it is not finished.", id = lot));
            return steps;
        };
        if let Some(date) = self.date {
            self.details.entry(self.recipe.date.to_string()).or_insert(date.to_string().into());
        }
        for detail in details_of(product).filter(|detail| !self.details.contains_key(detail.key.as_str())) {
            faults.on_cell(self.first, &detail.label.text(), ValueError::Empty.to_text());
        }
        let is_hidden =
            |key: &str| product.sourcing().confidential.iter().any(|named| named.key.as_str() == key);
        let (hidden, public): (Map<_, _>, Map<_, _>) =
            self.details.into_iter().partition(|(key, _)| is_hidden(key));
        let (rows, packs): (Vec<_>, Vec<_>) = self.packs.into_iter().unzip();
        let weight = Amount::parse(&weight.to_string()).unwrap_or_default();
        let title = text!(
            "Batch {id}, finished: {amount} {unit}",
            id = lot,
            amount = weight,
            unit = self.recipe.unit(product).map_or("", Label::as_str)
        );
        let id = DocumentId::derive(product.name(), producer, lot);
        let request = json!({"documentId": id, "eventDetails": public, "confidential": {"eventDetails": hidden, "packs": packs}});
        steps.push(step([rows, vec![self.first]].concat(), title, "/update_batch", request));
        steps
    }
}
