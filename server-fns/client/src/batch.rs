//! Batches on the wire. The field names are TRACE4EU's, with further ones for the app.

use sealmark_verifier::{
    batch::{Attachment, Closure, DocumentId, Gtin, Input},
    digest::Digest,
    identity::Did,
    log::Receipt,
    name::{BatchId, Key, Label, ProductName},
    product::{EventDefinition, Labelled, Product, Reading, Rule},
    text::Text,
    time::{Date, Timestamp},
};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value, json};

/// The largest file that an event can carry, in bytes.
pub const MAX_ATTACHMENT_BYTES: usize = 4 * 1024 * 1024;

/// What is signed to upload the file with this hash.
pub fn attachment_statement(hash: Digest) -> Value {
    json!({"attachment": hash})
}

/// The answer to `POST /init_new_batch`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Opened {
    /// The new batch.
    pub document_id: DocumentId,
    /// Proof that the statement is logged.
    pub receipt: Receipt,
}

/// The answer to `POST /update_batch`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Updated {
    /// Proof that the statement is logged.
    pub receipt: Receipt,
    /// Whether this event completed the batch.
    pub batch_completed: bool,
}

/// A batch, as every list and `GET /document` give it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", remote = "Self")]
pub struct BatchView {
    /// Its identifier.
    pub document_id: DocumentId,
    /// When it was opened.
    pub created_at: Timestamp,
    /// When anything was last signed for it.
    pub updated_at: Timestamp,
    /// The producer's number for it.
    pub batch_id: BatchId,
    /// The producer's address: the DID of its first wallet.
    pub created_on_behalf_of: Did,
    /// The producer's legal name.
    pub created_on_behalf_of_name: Label,
    /// The product's name for programs.
    pub product_name: ProductName,
    /// The product's name for people.
    pub product_label: Label,
    /// Whether the producer has signed its last event.
    pub batch_completed: bool,
    /// The link for its packs.
    pub link: String,
    /// Its trade item's number.
    pub gtin: Option<Gtin>,
    /// Its recall or cancellation.
    pub closed: Option<Closure>,
    /// Whether it is closed, or made from a batch that is recalled.
    pub withdrawn: bool,
    /// The batches that it is made from.
    pub inputs: Vec<Input>,
    /// Every task.
    pub required_events: Vec<TaskView>,
    /// The tasks not yet signed.
    pub pending_required_events: Vec<TaskView>,
    /// The signed events, in time order.
    pub completed_events: Vec<EventView>,
    /// In `GET /document` only: the same events, each with its licence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub events: Option<Vec<EventView>>,
    /// In `GET /document`, and in the list of an intermediate's maker until it has signed: the product as it
    /// was when the batch was opened. While only the last step is awaited, it has the limits in force.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub product: Option<Product>,
    /// In an actor's list: its event.
    #[serde(default, rename = "type", skip_serializing_if = "Option::is_none")]
    pub event: Option<Key>,
    /// In an actor's list: the producer's note to it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub notes_to_actor: Option<String>,
    /// In an actor's list: what it must state, as the product was when the batch was opened.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub definition: Option<EventDefinition>,
    /// In an actor's list, until it has signed: the product's rules.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<Rule>,
    /// In an actor's list: what it stated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub event_details: Option<Map<String, Value>>,
}

impl Serialize for BatchView {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

/// An admin's own labels are marked as it is read, so that no screen translates them.
impl<'de> Deserialize<'de> for BatchView {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut batch = Self::deserialize(deserializer)?;
        let product = &batch.product_name;
        batch.product_label.mark_own_labels(product);
        batch.definition.as_mut_slice().mark_own_labels(product);
        batch.rules.mark_own_labels(product);
        batch.completed_events.mark_own_labels(product);
        for task in batch.required_events.iter_mut().chain(&mut batch.pending_required_events) {
            task.label.mark_own_labels(product);
        }
        Ok(batch)
    }
}

/// An event, and who must sign it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct TaskView {
    /// The event's name for programs.
    #[serde(rename = "type")]
    pub event: Key,
    /// Its name for people.
    pub label: Label,
    /// The actor's address: the DID of its first wallet.
    pub from: Did,
    /// The actor's legal name.
    pub from_name: Label,
    /// The producer's note to the actor.
    pub notes_to_actor: String,
    /// Whether it finishes the product.
    pub last_in_chain: bool,
}

/// A signed event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EventView {
    /// The event's name for programs.
    #[serde(rename = "type")]
    pub event: Key,
    /// Its name for people.
    pub label: Label,
    /// The signer's wallet.
    pub from: Did,
    /// The signer's legal name.
    pub from_name: Label,
    /// Whether it finished the product.
    pub last_in_chain: bool,
    /// When it was logged.
    pub created_at: Timestamp,
    /// The details as sent.
    pub event_details: Map<String, Value>,
    /// The details as understood.
    pub readings: Vec<Reading>,
    /// Its public files, which `GET /attachment` gives.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Attachment>,
    /// False if the licence was presented but the details are the operator's word.
    pub details_signed: bool,
    /// Its position in the log, which a correction names.
    pub index: u64,
    /// Why it was stated anew, if it is a correction.
    pub reason: Option<String>,
    /// What was stated before each correction, oldest first.
    #[cfg_attr(feature = "server", schema(no_recursion))]
    pub corrected: Vec<EventView>,
    /// The signer's licence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vc_jwt: Option<String>,
}

impl Labelled for EventView {
    fn mark_own_labels(&mut self, product: &ProductName) {
        self.label.mark_own_labels(product);
        self.readings.mark_own_labels(product);
        self.corrected.mark_own_labels(product);
    }
}

/// The answer to `POST /recall`, and to the other statements that end in no event.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Logged {
    /// Proof that it is logged.
    pub receipt: Receipt,
}

/// One actor's work over some days.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suspect {
    /// Any wallet of the actor's.
    pub actor: Did,
    /// The first day.
    pub from: Date,
    /// The last day.
    pub to: Date,
}

/// The batches that a [`Suspect`] reaches.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reach {
    /// How many there are.
    pub total: usize,
    /// How many of them are not yet recalled.
    pub to_recall: usize,
    /// The newest of them.
    pub batches: Vec<BatchView>,
}

/// What a wallet's first screen says besides its tasks.
#[doc(hidden)]
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct News {
    /// Why the wallet can sign nothing, whatever its licences.
    pub stopped: Option<Text>,
    /// A sentence for each of its licences that is revoked.
    pub licences: Vec<Text>,
    /// Its batches that were withdrawn, or in which it lost its task, newest first.
    pub batches: Vec<(DocumentId, Text)>,
    /// Whether there are earlier ones too.
    pub more: bool,
    /// The log position of the newest, to ask from once they have been read.
    pub latest: u64,
}
