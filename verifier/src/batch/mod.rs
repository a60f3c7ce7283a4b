//! A batch of a product: who was asked for each event, and what they signed.

mod id;
mod refusal;
mod rules;
mod statement;

pub use id::{DocumentId, DocumentIdError};
pub use refusal::BatchRefusal;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
pub use statement::{Assignment, EventStatement, Opening};

use crate::{
    identity::Did,
    name::{BatchId, Key, Label},
    order::sorted_by_key,
    product::{EventDefinition, Product, Reading},
    time::Timestamp,
};

/// A licensed business.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Actor {
    /// Its wallet.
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
}

/// The state of a batch, which follows from its statements alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Batch {
    /// Its identifier.
    pub document_id: DocumentId,
    /// The producer's number for it.
    pub batch_id: BatchId,
    /// The product, as defined when the batch was opened.
    pub product: Product,
    /// The producer's opening statement.
    pub opened: Signing,
    /// A task for each of the product's events.
    pub tasks: Vec<Task>,
}

impl Batch {
    /// The producer's own task.
    pub fn last_task(&self) -> Option<&Task> {
        self.tasks.iter().find(|task| task.definition.last_in_chain)
    }

    /// Whether the producer has signed its last event.
    pub fn is_complete(&self) -> bool {
        self.last_task().is_some_and(|task| task.event.is_some())
    }

    /// When anything was last signed for it.
    pub fn updated_at(&self) -> Timestamp {
        self.events().last().map_or(self.opened.time, |(_, event)| event.signing.time)
    }

    /// The tasks not yet signed.
    pub fn awaited(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter().filter(|task| task.event.is_none())
    }

    /// The signed tasks, in the order that they were logged.
    pub fn events(&self) -> Vec<(&Task, &Event)> {
        let events = self.tasks.iter().filter_map(|task| Some((task, task.event.as_ref()?)));
        sorted_by_key(events, |(_, event)| event.signing.index)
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
}
