//! Batches that are made from other batches.
//!
//! An input must be complete before the batch that uses it is opened, so there can be no cycle.

use serde::{Deserialize, Serialize};

use super::{Batch, DocumentId, InputStatement};
use crate::{
    errors,
    name::{BatchId, Label},
    product::{Amount, DetailValue, ValueError, read_quantity},
    text::{Text, ToText},
};

/// The most levels of batches behind one batch.
pub const MAX_DEPTH: usize = 4;
/// The most batches behind one batch, all of which are in its bundle.
const MAX_UPSTREAM: usize = 50;

errors! {
    /// Why a batch cannot be made from another.
    pub enum InputError {
        UnknownInput => "One of the inputs is no batch that is on record here.",
        RepeatedInput { batch: BatchId } => "Batch {batch} is named twice as an input.",
        NotAnIntermediate { batch: BatchId } => "Batch {batch} cannot be an input: it is not finished, or its product does not say how much was made.",
        RecalledInput { batch: BatchId } => "Batch {batch} cannot be an input: it, or a batch that it is made from, has been recalled.",
        BadQuantity { batch: BatchId, cause: ValueError } => "The quantity used of batch {batch} cannot be read. {cause}",
        MoreThanMade { batch: BatchId, made: Amount, left: Amount, wanted: Amount, unit: Label } => "Of batch {batch}, {made} {unit} was made and {left} {unit} is left, so {wanted} {unit} cannot be used.",
        ChainTooLong { levels: usize, batches: usize } => "A batch may have at most {levels} levels of inputs behind it, and {batches} batches in all.",
    }
}

/// So much of another batch.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Input {
    /// That batch.
    pub document_id: DocumentId,
    /// Its producer's number for it.
    pub batch_id: BatchId,
    /// Its product's name for people.
    pub product_label: Label,
    /// Its producer's legal name.
    pub producer: Label,
    /// How much.
    pub quantity: Amount,
    /// In what.
    pub unit: Label,
}

impl Input {
    /// The quantity with its unit.
    pub fn amount(&self) -> Text {
        DetailValue::Quantity(self.quantity, self.unit.clone()).to_text()
    }
}

impl Batch {
    /// So much of this batch, as an input.
    pub fn portion(&self, quantity: Amount, unit: &Label) -> Input {
        Input {
            document_id: self.document_id.clone(),
            batch_id: self.batch_id.clone(),
            product_label: self.product.label().clone(),
            producer: self.opened.actor.name.clone(),
            quantity,
            unit: unit.clone(),
        }
    }

    /// How much of this batch those among `others` have used. A cancelled batch uses none.
    pub fn used_by(&self, others: &[Self]) -> Amount {
        let users =
            others.iter().filter(|other| other.closed.as_ref().is_none_or(|closure| closure.recalled));
        users
            .flat_map(|user| &user.inputs)
            .filter(|input| input.document_id == self.document_id)
            .map(|input| input.quantity)
            .sum()
    }
}

/// The server's `others` have every user of the input. A bundle has only those in its own tree.
pub(super) fn add(batch: &mut Batch, named: &InputStatement, others: &[Batch]) -> Result<(), InputError> {
    let find = |id: &DocumentId| {
        others.iter().find(|other| other.document_id == *id).ok_or(InputError::UnknownInput)
    };
    let source = find(&named.document_id)?;
    let number = || source.batch_id.clone();
    if batch.inputs.iter().any(|input| input.document_id == source.document_id) {
        return Err(InputError::RepeatedInput { batch: number() });
    }
    let (made, unit) = source.output().ok_or_else(|| InputError::NotAnIntermediate { batch: number() })?;
    for id in source.upstream.iter().chain([&source.document_id]) {
        if find(id)?.closed.is_some() {
            return Err(InputError::RecalledInput { batch: number() });
        }
        if !batch.upstream.contains(id) {
            batch.upstream.push(id.clone());
        }
    }
    batch.depth = batch.depth.max(source.depth + 1);
    if batch.depth > MAX_DEPTH || batch.upstream.len() > MAX_UPSTREAM {
        return Err(InputError::ChainTooLong { levels: MAX_DEPTH, batches: MAX_UPSTREAM });
    }
    let quantity = read_quantity(&named.quantity, unit, None)
        .and_then(|amount| if amount > Amount::ZERO { Ok(amount) } else { Err(ValueError::NotPositive) });
    let quantity = quantity.map_err(|cause| InputError::BadQuantity { batch: number(), cause })?;
    let left = made - source.used_by(others);
    if quantity > left {
        return Err(InputError::MoreThanMade {
            batch: number(),
            made,
            left,
            wanted: quantity,
            unit: unit.clone(),
        });
    }
    batch.inputs.push(source.portion(quantity, unit));
    Ok(())
}
