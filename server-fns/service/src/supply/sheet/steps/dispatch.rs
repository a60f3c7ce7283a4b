//! The rows of one dispatch: packs of one batch, for one customer, on one day.

use sealmark_verifier::{
    batch::DocumentId,
    name::{BatchId, Label},
    product::ValueError,
    supply::statement::{Customer, DispatchPart, PackCount},
    text,
    text::{Text, ToText},
};
use serde_json::{Value, json};

use super::{
    super::{
        cells::{Cells, Read},
        columns::{BATCH, COUNT, CUSTOMER, DATE, EMAIL, GLN, LEFT_BEFORE, PHONE, PRODUCT, REFERENCE},
    },
    Draft, Step, Steps, fault, is_called,
};
use crate::contact;

pub(super) struct DispatchRows {
    id: DocumentId,
    lot: BatchId,
    part: DispatchPart,
}

fn yes_or_no(cell: &str) -> Result<bool, Text> {
    match cell.trim().to_lowercase().as_str() {
        "yes" | "ναι" | "evet" | "true" | "1" => Ok(true),
        "no" | "όχι" | "οχι" | "hayır" | "hayir" | "false" | "0" => Ok(false),
        _ => Err(text!("Write yes or no.")),
    }
}

impl Steps<'_> {
    pub(super) fn add_dispatch(&mut self, cells: &Cells<'_>) -> Read<()> {
        let signer = self.signer;
        let made = signer.licences.iter().filter_map(|scope| {
            let product = self.catalogue.iter().find(|product| *product.name() == scope.product_name)?;
            let is_named = cells
                .get(PRODUCT)
                .is_none_or(|typed| is_called(typed, product.name().as_str(), product.label()));
            (is_named && !product.is_material() && product.event(&scope.allowed_event)?.last_in_chain)
                .then_some(scope)
        });
        let mut made = Vec::from_iter(made);
        made.dedup();
        let licence = match made.as_slice() {
            [only] => *only,
            [] => return fault(BATCH, text!("This wallet has no licence to make that.")),
            _ => return fault(PRODUCT, ValueError::Empty.to_text()),
        };
        let optional = |key, read: fn(&str) -> Result<String, Text>| {
            cells.get(key).map(|_| cells.parse(key, read)).transpose()
        };
        let customer = Customer {
            name: cells.name(CUSTOMER)?,
            email: optional(EMAIL, contact::email)?,
            phone: optional(PHONE, contact::phone)?,
            gln: optional(GLN, |cell| contact::gln(cell.strip_suffix(".0").unwrap_or(cell)))?,
        };
        let (lot, date) = (cells.parse(BATCH, BatchId::parse_lot)?, cells.date(DATE)?);
        let packs = PackCount { gtin: cells.gtin()?, count: cells.count()? };
        if packs.count == 0 {
            return fault(COUNT, ValueError::NotPositive.to_text());
        }
        // With a reference, a row that is mended and sent again is refused, and not counted as a second delivery.
        let reference = cells
            .get(REFERENCE)
            .map(|_| cells.name(REFERENCE))
            .transpose()?
            .or(Label::parse(&date.to_string()).ok());
        let id = DocumentId::derive(&licence.product_name, &signer.address, &lot);
        let key = format!("dispatch {id} {date} {} {reference:?}", customer.key());
        let part = DispatchPart {
            date,
            customer,
            packs: Vec::new(),
            reference,
            replaces: None,
            reason: String::new(),
            left_before: cells.get(LEFT_BEFORE).is_some() && cells.parse(LEFT_BEFORE, yes_or_no)?,
        };
        if let Some(Step { rows, draft: Draft::Dispatch(dispatch), .. }) =
            self.step(key, licence, Draft::Dispatch(DispatchRows { id, lot, part }))
        {
            rows.push(cells.record.row);
            dispatch.part.packs.push(packs);
        }
        Ok(())
    }
}

impl DispatchRows {
    pub fn title(&self) -> Text {
        let count = PackCount::sum(&self.part.packs);
        text!(
            "Batch {id}, dispatched to {name}: {count} packs",
            id = self.lot,
            name = self.part.customer.name,
            count = count
        )
    }

    pub fn request(&self) -> Value {
        json!({"documentId": self.id, "confidential": self.part})
    }
}
