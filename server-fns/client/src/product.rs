//! Products on the wire.

use sealmark_verifier::{
    name::{Key, Label, ProductName},
    product::{Product, Rule},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The answer to `GET /products?productName=`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ProductView {
    /// The product's name.
    pub product_name: ProductName,
    /// All its events.
    pub required_events: Vec<Key>,
    /// The one that finishes it.
    pub last_in_chain_event: Option<Key>,
    /// The keys of each event's details.
    pub events_details: Vec<EventKeys>,
    /// The whole definition, with labels and types.
    pub definition: Product,
    /// The rules that are not applied, because the details that they name have changed.
    pub dormant_rules: Vec<Label>,
}

/// The keys of one event's details.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct EventKeys {
    /// The event.
    #[serde(rename = "type")]
    pub event: Key,
    /// The keys.
    pub details: Vec<Key>,
}

/// The body of `POST /newProduct`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct NewProduct {
    /// Its name for programs.
    pub product_name: ProductName,
    /// Its name for people, if not made from the other.
    pub label: Option<Label>,
    /// Its events.
    pub required_events: Vec<Key>,
    /// The one that finishes it.
    pub last_in_chain_event: Key,
    /// Labels and details for the events, as in `PATCH /eventDetails`.
    #[serde(default)]
    pub events_details: Vec<EventChange>,
}

/// The body of `PATCH /eventDetails`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct DetailsChange {
    /// The product.
    pub product_name: ProductName,
    /// The events to change. Others stay as they are.
    pub events_details: Vec<EventChange>,
}

/// New details for one event.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EventChange {
    /// The event.
    #[serde(rename = "type")]
    pub event: Key,
    /// A new name for people.
    pub label: Option<Label>,
    /// Each a bare key, or an object with `key`, `label`, `type` and what that type needs.
    pub details: Vec<Value>,
    /// Whether a batch may have several actors for it, if that is to change.
    pub several_actors: Option<bool>,
    /// What its licences attest from now on, if that is to change.
    pub conditions: Option<Vec<Label>>,
}

/// The body of `PUT /productRules`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RulesChange {
    /// The product.
    pub product_name: ProductName,
    /// All its rules.
    pub rules: Vec<Rule>,
    /// The quantity in the last event that says how much was made, for a product that can be an input.
    pub output: Option<Key>,
    /// The date in the last event that a GS1 link gives as the expiry.
    pub expiry: Option<Key>,
}
