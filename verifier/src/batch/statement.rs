//! What actors sign. The field names are TRACE4EU's.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::DocumentId;
use crate::{
    identity::Did,
    name::{BatchId, Key, ProductName},
};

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
}

impl Opening {
    /// Its action in the log.
    pub const ACTION: &str = "opened";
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
}

impl EventStatement {
    /// Its action in the log.
    pub const ACTION: &str = "event";
}
