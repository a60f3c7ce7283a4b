//! Batches that are made from other batches.
//!
//! An input must be complete before the batch that uses it is opened, so there can be no cycle.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Batch, DocumentId, InputStatement};
use crate::{
    errors,
    identity::Did,
    licence::VerifiedLicence,
    name::{BatchId, Key, Label},
    product::{Amount, DetailType, DetailValue, Load, RuleKind, ValueError, read_quantity},
    text::{Text, ToText},
    time::Date,
};

/// The most levels of batches behind one batch.
pub const MAX_DEPTH: usize = 4;
/// The most batches behind one batch, all of which are in its bundle.
pub const MAX_UPSTREAM: usize = 50;
/// The most tasks in those batches together.
const MAX_UPSTREAM_TASKS: usize = 500;

/// The member of a last step's `eventDetails` in which a maker lists the DIDs of the other producers that may
/// use its batch. Without it, any may.
pub const USABLE_BY: &str = "sealmark:usableBy";

errors! {
    /// Why a batch cannot be made from another.
    pub enum InputError {
        UnknownInput => "One of the inputs is no batch that is on record here.",
        RepeatedInput { batch: BatchId } => "Batch {batch} is named twice as an input.",
        NotAnIntermediate { batch: BatchId } => "Batch {batch} cannot be an input: it is not finished, its product does not say how much was made, or its maker keeps it for others.",
        RecalledInput { batch: BatchId } => "Batch {batch} cannot be an input: it, or a batch that it is made from, has been recalled.",
        BadQuantity { batch: BatchId, cause: ValueError } => "The quantity used of batch {batch} cannot be read. {cause}",
        MoreThanMade { batch: BatchId, made: Amount, left: Amount, wanted: Amount, unit: Label } => "Of batch {batch}, {made} {unit} was made and {left} {unit} is left, so {wanted} {unit} cannot be used.",
        InputTooNew { batch: BatchId, made: Date, used: Date } => "Batch {batch} was made on {made}, so it cannot have gone into something made on {used}.",
        ChainTooLong { levels: usize, batches: usize, tasks: usize } => "A batch may have at most {levels} levels of inputs behind it, with {batches} batches and {tasks} steps in all.",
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
    /// The day that it was made.
    pub made_on: Option<Date>,
    /// Its part of the loads that went into that batch, for the user's `sharesMatchLoads` rules.
    pub loads: Vec<Load>,
}

impl Input {
    /// The quantity with its unit.
    pub fn amount(&self) -> Text {
        DetailValue::Quantity(self.quantity, self.unit.clone()).to_text()
    }
}

impl Batch {
    /// Whether its maker lets `producer` make a batch from it.
    pub fn is_usable_by(&self, producer: &Did) -> bool {
        self.is_usable_by_any(&|did| did == producer)
    }

    /// Whether its maker lets a producer make a batch from it, given which addresses are that producer's.
    #[doc(hidden)]
    pub fn is_usable_by_any(&self, is_own: &dyn Fn(&Did) -> bool) -> bool {
        let named = self.last_task().and_then(|task| task.event.as_ref()?.sent.get(USABLE_BY)?.as_array());
        let is_named = |text: &str| Did::parse(text).is_ok_and(|did| did.as_str() == text && is_own(&did));
        is_own(self.producer())
            || named.is_none_or(|users| users.iter().filter_map(Value::as_str).any(is_named))
    }

    /// So much of this batch, as an input.
    pub fn portion(&self, quantity: Amount, unit: &Label) -> Input {
        Input {
            document_id: self.document_id.clone(),
            batch_id: self.batch_id.clone(),
            product_label: self.product.label().clone(),
            producer: self.opened.actor.name.clone(),
            quantity,
            unit: unit.clone(),
            made_on: self.made_on(),
            loads: Vec::new(),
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
pub(super) fn add(
    batch: &mut Batch,
    named: &InputStatement,
    others: &[Batch],
    producer: &VerifiedLicence,
) -> Result<(), InputError> {
    let find = |id: &DocumentId| {
        others.iter().find(|other| other.document_id == *id).ok_or(InputError::UnknownInput)
    };
    let source = find(&named.document_id)?;
    let number = || source.batch_id.clone();
    if batch.inputs.iter().any(|input| input.document_id == source.document_id) {
        return Err(InputError::RepeatedInput { batch: number() });
    }
    let output = source.output().filter(|_| source.is_usable_by_any(&|did| producer.acts_for(did)));
    let (made, unit) = output.ok_or_else(|| InputError::NotAnIntermediate { batch: number() })?;
    for id in source.upstream.iter().chain([&source.document_id]) {
        if find(id)?.closed.is_some() {
            return Err(InputError::RecalledInput { batch: number() });
        }
        if !batch.upstream.contains(id) {
            batch.upstream.push(id.clone());
        }
    }
    batch.depth = batch.depth.max(source.depth + 1);
    let tasks: usize = batch.upstream.iter().flat_map(find).map(|behind| behind.tasks.len()).sum();
    if batch.depth > MAX_DEPTH || batch.upstream.len() > MAX_UPSTREAM || tasks > MAX_UPSTREAM_TASKS {
        return Err(InputError::ChainTooLong {
            levels: MAX_DEPTH,
            batches: MAX_UPSTREAM,
            tasks: MAX_UPSTREAM_TASKS,
        });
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
    let mut input = source.portion(quantity, unit);
    for rule in batch.product.rules_that_fit().iter().filter(|rule| rule.kind == RuleKind::SharesMatchLoads) {
        if let [_, kind, load] = rule.details.as_slice()
            && let Some(DetailType::Quantity { unit }) = batch.product.detail(load).map(|detail| &detail.kind)
            && input.loads.iter().all(|known| known.key != kind.key)
        {
            input.loads.extend(loads_in(&input, (&kind.key, &load.key, unit), others).unwrap_or_default());
        }
    }
    batch.inputs.push(input);
    Ok(())
}

/// The loads in a portion of a batch, and in turn in its inputs. A load is a step that has a choice
/// and a quantity under these keys, in this unit.
fn loads_in(portion: &Input, wanted: (&Key, &Key, &Label), others: &[Batch]) -> Option<Vec<Load>> {
    let (source, (key, quantity, unit)) =
        (others.iter().find(|other| other.document_id == portion.document_id)?, wanted);
    let own = source.tasks.iter().filter_map(|task| {
        let value = |key: &Key| {
            Some(&task.event.as_ref()?.readings.iter().find(|reading| reading.key == *key)?.value)
        };
        let (amount, _) = value(quantity)?.quantity().filter(|(_, its)| *its == unit)?;
        Some(Load { key: key.clone(), kind: value(key)?.choice()?.clone(), amount })
    });
    let mut loads: Vec<Load> = Vec::new();
    for load in own.chain(source.inputs.iter().filter_map(|input| loads_in(input, wanted, others)).flatten())
    {
        let amount = load.amount.scaled(portion.quantity, source.output()?.0)?;
        match loads.iter_mut().find(|known| known.kind == load.kind) {
            Some(known) => known.amount = (known.amount + amount).min(Amount::MAX),
            None => loads.push(Load { amount, ..load }),
        }
    }
    Some(loads)
}

/// Nothing is made from what was made after it.
pub(super) fn check_dates(batch: &Batch) -> Result<(), InputError> {
    let too_new = |input: &Input| {
        let (made, used) = input.made_on.zip(batch.made_on()).filter(|(made, used)| made > used)?;
        Some(InputError::InputTooNew { batch: input.batch_id.clone(), made, used })
    };
    batch.inputs.iter().find_map(too_new).map_or(Ok(()), Err)
}
