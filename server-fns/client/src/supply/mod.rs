//! Rounds, stores and what batches drew, on the wire. Only those whom it concerns are given any of it.

mod definition;
mod plan;

pub use definition::{MaterialChange, MaterialView, RecipeChange};
pub use plan::{Plan, Planned, SheetOptions, WantedRound};
use sealmark_verifier::{
    batch::{DocumentId, Gtin},
    log::Receipt,
    name::{BatchId, Label, ProductName},
    product::{Amount, Reading},
    supply::{
        Mix, RegisterFacts,
        statement::{Draw, Intake, Packs, PickupLine, StoreAct, StorePart},
    },
    text::Text,
    time::{Date, Timestamp},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The code of the refusal of a statement that says just what an earlier one of its business did.
pub const RECORDED_ALREADY: &str = "RecordedAlready";

/// The answer to a round, a reception, a store's event or a supplier's answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Recorded {
    /// What a correction names.
    pub document_id: DocumentId,
    /// For a sale: what the buyer receives as its `round`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sale: Option<DocumentId>,
    pub receipt: Receipt,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Named {
    pub business_id: String,
    pub name: Label,
}

/// A business as a carrier or a producer finds it by its number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Found {
    pub business: Named,
    pub is_licensed: bool,
    /// The kinds that it can supply, each with any ceiling.
    pub kinds: Vec<(String, Option<Amount>)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Doubt {
    pub quantity: Amount,
    #[cfg_attr(feature = "server", schema(value_type = Object))]
    pub cause: Text,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct PickupView {
    /// As it was signed.
    pub line: PickupLine,
    pub name: Label,
    pub ceiling: Option<Amount>,
    pub doubt: Option<Doubt>,
    pub confirmed: bool,
    pub disputed: bool,
    /// Why staff have cleared it.
    pub cleared: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ReceptionView {
    pub into: Vec<Intake>,
    /// The log position that a correction names.
    pub index: u64,
    pub doubt: Option<Doubt>,
}

/// A round or a sale. A supplier is given only its own pickups, and no reception.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RoundView {
    pub document_id: DocumentId,
    pub material: ProductName,
    /// A sale has none.
    pub round_id: Option<Label>,
    pub date: Date,
    /// The carrier, or the seller.
    pub from: Named,
    pub to: Named,
    /// The log position that a correction names.
    pub index: u64,
    pub pickups: Vec<PickupView>,
    pub mix: Mix,
    pub received: bool,
    /// Only its producer and staff are given this.
    pub reception: Option<ReceptionView>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct StoreView {
    pub name: Label,
    pub material: ProductName,
    pub mix: Mix,
    /// After this it must be cleaned before a batch draws from it.
    pub fresh_until: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct StoreEventView {
    pub document_id: DocumentId,
    /// The log position that a correction names.
    pub index: u64,
    pub time: Timestamp,
    pub material: ProductName,
    pub act: StoreAct,
    pub part: StorePart,
}

/// What a batch has drawn and made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct VatView {
    pub document_id: DocumentId,
    pub batch_id: BatchId,
    pub product_name: ProductName,
    /// The log position of its opening, which a correction of its draws names.
    pub index: u64,
    pub drawn_on: Date,
    pub gtins: Vec<Gtin>,
    pub draws: Vec<Draw>,
    pub goods: Vec<(ProductName, Mix)>,
    /// Its last step, with all of its details, once that is signed.
    pub finish: Option<EventSecrets>,
    pub packs: Vec<Packs>,
    /// How it no longer keeps to its recipe.
    #[cfg_attr(feature = "server", schema(value_type = Vec<Object>))]
    pub breaches: Vec<Text>,
}

/// An event's details.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EventSecrets {
    /// Its log position.
    pub index: u64,
    pub readings: Vec<Reading>,
}

/// The confidential side of a batch. A business other than its producer is given only its own events.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct BatchSecrets {
    /// Each with only its confidential details.
    pub events: Vec<EventSecrets>,
    pub vat: Option<VatView>,
}

/// A producer's stores, and its work in hand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Plant {
    pub stores: Vec<StoreView>,
    /// What waits to be received, oldest first.
    pub incoming: Vec<RoundView>,
    /// Its unfinished batches, oldest first.
    pub vats: Vec<VatView>,
    /// The batch of each product that it finished last.
    pub last: Vec<VatView>,
    /// Its latest store events, newest first.
    pub events: Vec<StoreEventView>,
    pub names_farms: bool,
}

/// A supplier's pickups in one month.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Deliveries {
    pub supplier: Named,
    /// Newest first.
    pub rounds: Vec<RoundView>,
    /// Whether it may be named on packs' pages.
    pub named: bool,
}

/// Something that staff should look into.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct AlertView {
    /// What it is closed by.
    pub id: DocumentId,
    /// `docs/portal.md` lists them.
    pub kind: String,
    pub business_id: String,
    pub name: Label,
    pub document_id: DocumentId,
    pub detail: String,
    /// The same, for the app to translate.
    #[cfg_attr(feature = "server", schema(value_type = Vec<Object>))]
    pub lines: Vec<Text>,
    /// `open` or `closed`.
    pub status: String,
    /// What it was closed with.
    pub note: Option<String>,
    pub time: Timestamp,
}

/// The body of `POST /close_alert`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct AlertClosing {
    /// For the alerts about a round, and about a batch's rules, that is also their `documentId`.
    #[serde(alias = "documentId")]
    pub id: DocumentId,
    pub note: String,
}

/// What staff are given of one entry, to audit it by.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Disclosed {
    pub index: u64,
    /// Exactly as logged, since it may be private.
    pub entry: Value,
    pub part: Value,
    #[cfg_attr(feature = "server", schema(value_type = Object))]
    pub register: RegisterFacts,
}
