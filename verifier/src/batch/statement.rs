//! What actors sign. The field names are TRACE4EU's.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Attachment, DocumentId, Gtin};
use crate::{
    identity::Did,
    name::{BatchId, Key, ProductName},
};

/// What a statement does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// An [`Opening`].
    Opened,
    /// An [`EventStatement`].
    Event,
    /// A [`Correction`].
    Correction,
    /// A [`Reassignment`].
    Reassigned,
    /// A [`Cancellation`].
    Cancelled,
    /// A [`Recall`].
    Recall,
}

impl Action {
    /// The action follows from the members that were signed, so the operator cannot log one as another.
    pub fn of(statement: &Value) -> Self {
        let marks = [
            ("requiredActions", Self::Opened),
            ("corrects", Self::Correction),
            ("eventDetails", Self::Event),
            ("reassign", Self::Reassigned),
            ("cancel", Self::Cancelled),
        ];
        marks
            .into_iter()
            .find(|(member, _)| statement.get(member).is_some())
            .map_or(Self::Recall, |(_, action)| action)
    }

    /// Its name in the log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Opened => "opened",
            Self::Event => "event",
            Self::Correction => "correction",
            Self::Reassigned => "reassigned",
            Self::Cancelled => "cancelled",
            Self::Recall => "recall",
        }
    }
}

/// The producer opens a batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Opening {
    /// The product.
    pub product_name: ProductName,
    /// The producer's number for the batch.
    pub batch_id: BatchId,
    /// Who must sign each of the other events.
    pub required_actions: Vec<Assignment>,
    /// The batches that go into this one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<InputStatement>,
    /// The trade item's number, for a GS1 link.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gtin: Option<Gtin>,
}

/// So much of another batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct InputStatement {
    /// That batch.
    pub document_id: DocumentId,
    /// A quantity, in that batch's unit.
    pub quantity: Value,
}

/// The producer asks an actor for an event. Any `fromName` is ignored: names come from licences.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Assignment {
    /// The event.
    #[serde(rename = "type")]
    pub event: Key,
    /// The actor.
    pub from: Did,
    /// A note to them, which is public.
    pub notes_to_actor: Option<String>,
}

/// An actor states its event. Which event that is follows from its licence.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EventStatement {
    /// The batch.
    pub document_id: DocumentId,
    /// The details that the product asks for.
    pub event_details: Map<String, Value>,
    /// Public files, which must have been uploaded.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Attachment>,
}

/// An actor states its event anew. Both stay in the record.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Correction {
    /// The batch.
    pub document_id: DocumentId,
    /// The log position of the statement that this replaces.
    pub corrects: u64,
    /// Why.
    pub reason: String,
    /// All the details, as they should have been.
    pub event_details: Map<String, Value>,
    /// Public files, which must have been uploaded.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Attachment>,
}

/// The producer gives an open task to another actor.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Reassignment {
    /// The batch.
    pub document_id: DocumentId,
    /// The task, by its event and its present actor, with a note to the new one.
    pub reassign: Assignment,
    /// The new actor. Without one the task is dropped, if its event has another.
    pub to: Option<Did>,
}

/// The producer gives up an unfinished batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Cancellation {
    /// The batch.
    pub document_id: DocumentId,
    /// Why.
    pub cancel: String,
}

/// The producer or the ministry recalls a batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Recall {
    /// The batch.
    pub document_id: DocumentId,
    /// Why.
    pub reason: String,
}
