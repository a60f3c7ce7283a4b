//! Packs, dispatches, recall notices, inspections and charts, on the wire.

use sealmark_verifier::{
    batch::{
        DocumentId, Gtin,
        marks::{Hold, InspectionKind, InspectionOutcome},
    },
    digest::Digest,
    name::{BatchId, Label},
    product::Amount,
    supply::{
        Dispatch,
        statement::{Customer, PackCount},
    },
    time::{Date, Timestamp},
};
use serde::{Deserialize, Serialize};

/// The most labels in one file.
pub const MAX_LABELS: u32 = 10_000;
/// The claim in a certifier's token, and its role in the answer to `/login`.
pub const CERTIFIER: &str = "certifier";
/// The header in which a bundle's answer says what the server knows of a link's serial number.
pub const PACK_HEADER: &str = "sealmark-pack";

/// The body of `POST /hold`, `/release`, `/number_packs` and `/remind`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct AboutBatch {
    pub document_id: DocumentId,
    /// A hold needs one. It is public.
    #[serde(default)]
    pub reason: String,
}

/// One size of a batch's packs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Size {
    pub gtin: Gtin,
    pub grams: Option<Amount>,
    /// Known once a batch that draws from stores is finished.
    pub packed: Option<u32>,
    pub dispatched: u32,
}

/// Where one customer stands with a recall or a hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct NoticeStatus {
    pub customer: Customer,
    pub packs: Vec<PackCount>,
    /// Whether the mail server or the SMS gateway has taken its message.
    pub notified: bool,
    pub acknowledged: bool,
    pub acknowledged_at: Option<Timestamp>,
    /// How many packs it said that it still has.
    pub left: Option<u32>,
    /// False if no message can go to it: it has no address, the server has no way to send, or the message was refused.
    pub reachable: bool,
    /// Only staff are given this, to enter an answer that came by telephone.
    pub link: Option<String>,
}

/// All that has happened to a batch since it was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Shipping {
    pub document_id: DocumentId,
    pub batch_id: BatchId,
    pub is_finished: bool,
    /// Whether it is recalled or cancelled itself.
    pub is_closed: bool,
    /// Whether it, or a batch that it is made from, is recalled or on hold.
    pub is_stopped: bool,
    pub expiry: Option<Date>,
    pub hold: Option<Hold>,
    pub can_be_numbered: bool,
    pub is_numbered: bool,
    pub sizes: Vec<Size>,
    pub dispatches: Vec<DispatchView>,
    pub notices: Vec<NoticeStatus>,
    /// The producer's own notice.
    pub producer: Option<NoticeStatus>,
}

/// A dispatch, for its producer or for staff.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct DispatchView {
    pub dispatch: Dispatch,
    /// The customer's certificate.
    pub link: String,
}

/// The answer to `POST /dispatch`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Dispatched {
    /// What a correction names as `replaces`.
    pub dispatch_id: DocumentId,
    /// The customer's certificate for all that went to it on that day.
    pub link: String,
    pub receipt: sealmark_verifier::log::Receipt,
}

/// A batch that is recalled or on hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Stopped {
    pub document_id: DocumentId,
    pub batch_id: BatchId,
    pub producer: Label,
    pub is_recalled: bool,
    pub time: Timestamp,
    pub customers: usize,
    pub answered: usize,
}

/// What a scanned code leads to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct FoundPack {
    pub document_id: DocumentId,
    /// `unknown` or `often`, or else empty.
    pub note: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct InspectionFile {
    pub name: Label,
    pub hash: Digest,
}

/// The body of `POST /inspection`. It names one of a business, a round and a batch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Inspection {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub business_id: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub round: Option<DocumentId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub document_id: Option<DocumentId>,
    pub kind: InspectionKind,
    pub date: Date,
    pub outcome: InspectionOutcome,
    pub finding: String,
    #[serde(default)]
    pub files: Vec<InspectionFile>,
    /// Shows all but its files on the batch's page.
    #[serde(default)]
    pub publish: bool,
    /// Also puts the batch on hold, for this public reason.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct InspectionView {
    pub inspection: Inspection,
    /// Its log position.
    pub index: u64,
    pub time: Timestamp,
    /// The account that recorded it.
    pub by: String,
    pub by_certifier: bool,
    /// The name of the business that it concerns.
    pub name: Label,
    /// The batch's number, or the round's name.
    pub subject: Option<String>,
}

/// A chart with its table, in the reader's language.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    /// What its export is asked for by.
    pub name: String,
    pub title: String,
    pub note: String,
    /// Whether its rows are months, which are drawn side by side.
    pub is_timeline: bool,
    /// What the parts of a bar are, and what its mark is.
    pub series: Vec<String>,
    pub mark: Option<String>,
    pub headings: Vec<String>,
    pub rows: Vec<ChartRow>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ChartRow {
    pub label: String,
    /// What is written beside its bar.
    pub value: String,
    /// The length of each part, and the place of the mark, in thousandths of the longest.
    pub parts: Vec<u32>,
    pub mark: Option<u32>,
    /// Whether it is past its mark, or far from the others.
    pub is_flagged: bool,
    /// Its line in the table, after the label.
    pub cells: Vec<String>,
    /// The path in the portal of the records behind it.
    pub link: Option<String>,
}

/// The charts of one product over some days.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Overview {
    /// The name and the label of each product that has figures.
    pub products: Vec<(String, String)>,
    pub product: String,
    pub period: String,
    /// The answer in one sentence, and whether that is bad news.
    pub headline: String,
    pub is_flagged: bool,
    pub totals: Vec<(String, String)>,
    pub charts: Vec<Chart>,
}
