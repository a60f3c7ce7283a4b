//! A batch of a product: who was asked for each event, and what they signed.

#[doc(hidden)]
pub mod assessment;
mod attachment;
mod gtin;
mod id;
mod input;
mod link;
#[doc(hidden)]
pub mod marks;
mod open;
#[doc(hidden)]
pub mod proof;
mod refusal;
mod rules;
mod statement;

pub use attachment::{Attachment, MAX_ATTACHMENTS};
pub use gtin::{Gtin, GtinError};
pub use id::{DocumentId, DocumentIdError};
pub use input::{Input, InputError, MAX_DEPTH, MAX_UPSTREAM, USABLE_BY};
pub use link::Link;
#[doc(hidden)]
pub use link::is_lot;
pub use open::MAX_TASKS;
#[doc(hidden)]
pub use open::pack_gtins;
pub use refusal::BatchRefusal;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
pub use statement::{
    Action, Assignment, Cancellation, Correction, EventStatement, InputStatement, Opening, Reassignment,
    Recall,
};

use crate::{
    identity::Did,
    licence::VerifiedLicence,
    name::{BatchId, Key, Label, ProductName},
    order::sorted_by_key,
    product::{Amount, DetailValue, EventDefinition, Facts, Labelled, Product, Reading, Step},
    time::{Date, Timestamp},
};

/// A licensed business.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Actor {
    /// In a [`Signing`], the wallet that signed. In a [`Task`], the business's address, for which any of its wallets may sign.
    pub did: Did,
    /// The name on its licence.
    pub name: Label,
}

/// Who signed a statement, when, and under which licence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signing {
    /// The signer.
    pub actor: Actor,
    /// The log position of their licence.
    pub licence: u64,
    /// The log position of the statement.
    pub index: u64,
    /// When it was logged.
    pub time: Timestamp,
    /// False if the licence was presented but the details are the operator's word.
    pub signed: bool,
}

/// What an actor stated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Event {
    /// Who and when.
    pub signing: Signing,
    /// The details as sent.
    pub sent: Map<String, Value>,
    /// The details as understood.
    pub readings: Vec<Reading>,
    /// Its public files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Attachment>,
    /// Why it was stated anew, if it is a correction.
    pub reason: Option<String>,
}

/// Why nothing more can be signed for a batch.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Closure {
    /// True for a recall, false for a cancellation.
    pub recalled: bool,
    /// The reason given.
    pub reason: String,
    /// The producer's name, or none if it was the operator's order.
    pub by: Option<Label>,
    /// When it was logged.
    pub time: Timestamp,
}

/// One event of a batch, and who must sign it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Task {
    /// The event, as defined when the batch was opened.
    pub definition: EventDefinition,
    /// Who was asked.
    pub actor: Actor,
    /// The producer's note to them.
    pub note: String,
    /// What they stated, once they have.
    pub event: Option<Event>,
    /// What they had stated before each correction, oldest first.
    pub corrected: Vec<Event>,
}

/// The state of a batch, which follows from its statements alone.
///
/// It is written without its product, which is as large as all the rest and shared by many batches.
/// So it is read as a `Batch<()>`, which [`Batch::with_product`] completes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Batch<P = Product> {
    /// Its identifier.
    pub document_id: DocumentId,
    /// The producer's number for it.
    pub batch_id: BatchId,
    /// The product, as defined when the batch was opened. Once its last step is replayed, it has the limits
    /// that were in force then.
    #[serde(skip)]
    pub product: P,
    /// The log position of that definition.
    pub product_index: u64,
    /// The producer's opening statement.
    pub opened: Signing,
    /// A task for each actor of each of the product's events.
    pub tasks: Vec<Task>,
    /// The trade item's number.
    pub gtin: Option<Gtin>,
    /// The batches that it is made from.
    pub inputs: Vec<Input>,
    /// Those, and all that they are made from in turn.
    pub upstream: Vec<DocumentId>,
    /// How many levels of batches lie behind it.
    pub depth: usize,
    /// Its recall or cancellation.
    pub closed: Option<Closure>,
    /// When anything was last logged for it.
    pub updated_at: Timestamp,
}

impl Batch<()> {
    /// The whole state, given the product that is logged at its `product_index`.
    pub fn with_product(self, product: Product) -> Batch {
        let Self {
            document_id,
            batch_id,
            product: (),
            product_index,
            opened,
            mut tasks,
            gtin,
            inputs,
            upstream,
            depth,
            closed,
            updated_at,
        } = self;
        tasks.mark_own_labels(product.name());
        Batch {
            document_id,
            batch_id,
            product,
            product_index,
            opened,
            tasks,
            gtin,
            inputs,
            upstream,
            depth,
            closed,
            updated_at,
        }
    }
}

impl Batch {
    /// The producer's own task.
    pub fn last_task(&self) -> Option<&Task> {
        self.tasks.iter().find(|task| task.definition.last_in_chain)
    }

    /// The address of the business that opened it.
    pub fn producer(&self) -> &Did {
        self.last_task().map_or(&self.opened.actor.did, |task| &task.actor.did)
    }

    /// Whether the producer has signed its last event.
    pub fn is_complete(&self) -> bool {
        self.last_task().is_some_and(|task| task.event.is_some())
    }

    /// Its recall, if it has been recalled itself.
    pub fn recall(&self) -> Option<&Closure> {
        self.closed.as_ref().filter(|closure| closure.recalled)
    }

    /// How much was made, if it is finished and can be an input.
    pub fn output(&self) -> Option<(Amount, &Label)> {
        self.finished_value(self.product.definition().output.as_ref()?)?.quantity()
    }

    /// Its expiry date, if it is finished and has one.
    pub fn expiry(&self) -> Option<Date> {
        self.finished_value(self.product.definition().expiry.as_ref()?)?.date()
    }

    /// The day that `event` says it happened: its first date that is not the expiry.
    pub fn stated_day(&self, event: &Event) -> Option<Date> {
        let expiry = self.product.definition().expiry.as_ref();
        event
            .readings
            .iter()
            .filter(|reading| Some(&reading.key) != expiry)
            .find_map(|reading| reading.value.date())
    }

    fn made_on(&self) -> Option<Date> {
        self.stated_day(self.last_task()?.event.as_ref()?)
    }

    fn finished_value(&self, key: &Key) -> Option<&DetailValue> {
        Some(&self.last_task()?.event.as_ref()?.readings.iter().find(|reading| reading.key == *key)?.value)
    }

    /// What the product's rules are applied to.
    pub fn facts(&self) -> Facts<'_> {
        let steps = self.tasks.iter().map(|task| Step {
            event: &task.definition.name,
            stated: task.event.as_ref().map(|event| (event.readings.as_slice(), event.signing.time)),
        });
        Facts { steps: steps.collect(), carried: self.inputs.iter().flat_map(|input| &input.loads).collect() }
    }

    /// The labels of the rules that could not be checked in full: for want of a value so far, because the
    /// details that they name have changed, or because a load is a mixture. Those on confidential details are the operator's
    /// to check, and are not among them.
    pub fn unproven_rules(&self) -> Vec<&Label> {
        let (facts, in_force, mut labels) = (self.facts(), self.product.rules_that_fit(), Vec::new());
        for rule in &self.product.definition().rules {
            let is_proven = rule.check(&self.product).is_ok()
                && (self.product.is_operators_rule(rule) || facts.proves(rule, &in_force));
            if !is_proven && !labels.contains(&&rule.label) {
                labels.push(&rule.label);
            }
        }
        labels
    }

    /// The tasks not yet signed.
    pub fn awaited(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter().filter(|task| task.event.is_none())
    }

    /// The signed tasks, in the order that they were first logged.
    pub fn events(&self) -> Vec<(&Task, &Event)> {
        let events = self.tasks.iter().filter_map(|task| Some((task, task.event.as_ref()?)));
        sorted_by_key(events, |(task, event)| task.corrected.first().unwrap_or(event).signing.index)
    }

    /// The task for `event` that `actor` was asked to sign.
    pub fn task_for(&self, event: &Key, actor: &Did) -> Option<&Task> {
        self.tasks.iter().find(|task| task.is_for(event, actor))
    }
}

impl Task {
    fn is_for(&self, event: &Key, actor: &Did) -> bool {
        self.definition.name == *event && self.actor.did == *actor
    }

    fn is_open_to(&self, licence: &VerifiedLicence) -> bool {
        self.definition.name == licence.subject().allowed_event && licence.acts_for(&self.actor.did)
    }
}

impl Labelled for Task {
    fn mark_own_labels(&mut self, product: &ProductName) {
        self.definition.mark_own_labels(product);
        for event in self.event.iter_mut().chain(&mut self.corrected) {
            event.readings.mark_own_labels(product);
        }
    }
}
