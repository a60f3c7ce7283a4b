//! What carriers, producers and suppliers sign. Each statement has a public side, and a confidential part.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{
    batch::{DocumentId, Gtin},
    name::{Label, ProductName},
    product::Amount,
    text,
    text::{Text, ToText},
    time::Date,
};

/// The actions of the operator's private orders: an [`AnswerPart`] that came by a receipt's link, and two kinds of [`Ruling`].
pub const ANSWERED: &str = "answered";
pub const CLEARED: &str = "cleared";
pub const WITHDRAWN: &str = "withdrawn";
/// That of an inspection, which changes no balance.
pub const INSPECTION: &str = "inspection";

pub const MAX_PICKUPS: usize = 500;
/// The most stores that one statement names, and the most sizes of pack.
pub const MAX_LINES: usize = 50;

/// One tanker's trip.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RoundStatement {
    pub material: ProductName,
    /// The carrier's own name for it, which is used once on a day.
    pub round_id: Label,
    pub date: Date,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RoundPart {
    /// The `businessId` of the producer that it is for.
    pub to: String,
    pub pickups: Vec<PickupLine>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct PickupLine {
    pub business_id: String,
    pub kind: String,
    pub quantity: Amount,
    /// These three are kept as they were sent, and no rule reads them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub temperature: Option<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sample: Option<Value>,
}

/// A producer takes a round, or goods that it has bought, into its stores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ReceiveStatement {
    pub round: DocumentId,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ReceivePart {
    pub into: Vec<Intake>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Intake {
    pub store: Label,
    /// As metered.
    pub quantity: Amount,
    /// The compartment that it takes. With none, it takes from all that no other line names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kinds: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StoreStatement {
    pub material: ProductName,
    pub act: StoreAct,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum StoreAct {
    Moved,
    Sold,
    /// For something that is not under the scheme.
    Used,
    Discarded,
    Cleaned,
}

impl ToText for StoreAct {
    fn to_text(&self) -> Text {
        match self {
            Self::Moved => text!("Moved to another store"),
            Self::Sold => text!("Sold"),
            Self::Used => text!("Used for something else"),
            Self::Discarded => text!("Discarded"),
            Self::Cleaned => text!("Emptied and cleaned"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct StorePart {
    pub store: Label,
    /// Cleaning needs none. In a correction, nothing takes the event back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Amount>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to_store: Option<Label>,
    /// The buyer's `businessId`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<String>,
    /// The signer's own name for the event. A second event with the same one is refused.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
}

/// The confidential part of a batch's opening.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct DrawPart {
    pub draws: Vec<Draw>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Draw {
    pub material: ProductName,
    pub store: Label,
    pub quantity: Amount,
}

/// The confidential part of a batch's event.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", default)]
pub struct EventPart {
    pub event_details: Map<String, Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub packs: Vec<Packs>,
}

/// So many packs of one size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Packs {
    pub gtin: Gtin,
    /// What one holds, in thousandths of the weight's unit.
    pub grams: Amount,
    pub count: u32,
}

impl Packs {
    /// What all of `packs` hold, in the weight's unit.
    pub fn weight(packs: &[Self]) -> Amount {
        let of_size = |size: &Self| size.grams.scaled(Amount::whole(size.count.into()), Amount::whole(1000));
        packs.iter().map(|size| of_size(size).unwrap_or(Amount::MAX)).sum()
    }
}

/// One supplier's pickups in one round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PickupRef {
    pub round: DocumentId,
    /// What they came to together. A confirmation covers only the figure that was seen.
    pub quantity: Amount,
}

/// What a business says of its own pickups, and of being named. It has no public side.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(default)]
pub struct AnswerPart {
    pub confirm: Vec<PickupRef>,
    pub dispute: Option<DocumentId>,
    /// For a dispute.
    pub reason: String,
    /// Whether a farm may be named on its packs' pages, or a producer names the farms that allow it.
    pub named: Option<bool>,
}

/// What staff decide about a round, or about one supplier's pickups in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Ruling {
    pub document_id: DocumentId,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub business_id: Option<String>,
    pub reason: String,
}

/// The public side of a dispatch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct DispatchStatement {
    /// The batch.
    pub document_id: DocumentId,
}

/// Packs of one batch that went to one customer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct DispatchPart {
    pub date: Date,
    pub customer: Customer,
    pub packs: Vec<PackCount>,
    /// The signer's own name for the delivery. A batch goes to a customer once on a day under one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<Label>,
    /// The dispatch that this corrects. With no packs it takes that back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaces: Option<DocumentId>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub reason: String,
    /// Says that the packs left before the batch was held or recalled.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub left_before: bool,
}

/// Whoever is supplied. It needs no account.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Customer {
    pub name: Label,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub phone: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gln: Option<String>,
}

impl Customer {
    /// The one spelling of it. Two contacts at one business are two customers, so that both are told.
    pub fn key(&self) -> String {
        let phone: String =
            self.phone.iter().flat_map(|text| text.chars()).filter(char::is_ascii_digit).collect();
        let (name, email) = (self.name.as_str().to_lowercase(), self.email.as_deref().unwrap_or_default());
        format!("{name}\n{}\n{phone}", email.trim().to_lowercase())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PackCount {
    pub gtin: Gtin,
    pub count: u32,
}

impl PackCount {
    /// One line for each GTIN in `lines`.
    pub fn totals<'a>(lines: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut totals: Vec<Self> = Vec::new();
        for line in lines {
            match totals.iter_mut().find(|total| total.gtin == line.gtin) {
                Some(total) => total.count = total.count.saturating_add(line.count),
                None => totals.push(line.clone()),
            }
        }
        totals
    }

    /// How many packs `lines` have, of whatever size.
    pub fn sum(lines: &[Self]) -> u64 {
        lines.iter().map(|line| u64::from(line.count)).sum()
    }

    pub fn count_of(lines: &[Self], gtin: &Gtin) -> u32 {
        lines.iter().filter(|line| line.gtin == *gtin).fold(0, |sum, line| sum.saturating_add(line.count))
    }
}
