//! The portal's tables.

use sealmark_verifier::{name::Label, text::Text, time::Timestamp};
use serde::{Deserialize, Serialize};

use super::{BusinessStatus, Onboarding, Scope};

/// The rows on a page of a table.
pub const PAGE_ROWS: usize = 50;
/// The most rows that one call acts on, so that long work shows its progress and holds up no signing.
pub const MOST_AT_ONCE: usize = 100;

/// Which rows of a table are wanted. An empty text narrows nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Query {
    /// Words that a row must all have.
    pub q: String,
    /// Each filter's name and value.
    pub filters: Vec<(String, String)>,
    /// A column's name, with `-` before it for falling order.
    pub sort: String,
    /// Counted from 0. One past the last gives the last.
    pub page: usize,
}

impl Query {
    /// The value of the filter `name`, if it is set.
    pub fn filter(&self, name: &str) -> Option<&str> {
        let mut set = self.filters.iter().filter(|(_, value)| !value.is_empty());
        set.find(|(given, _)| given == name).map(|(_, value)| value.as_str())
    }
}

/// A page of a table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Table<Row> {
    /// How many rows match, on all pages.
    pub total: usize,
    /// Whether there are older rows too, which a narrower search would find.
    pub is_cut: bool,
    /// Which page this is.
    pub page: usize,
    /// Its rows.
    pub rows: Vec<Row>,
}

/// A row of the table of businesses.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BusinessRow {
    /// The ministry's number.
    pub id: String,
    /// Its legal name.
    pub name: Label,
    /// Its district, or empty.
    pub district: String,
    /// What it is licensed for now.
    pub scopes: Vec<Scope>,
    /// Whether it may sign.
    pub status: BusinessStatus,
    /// Whether it has a wallet.
    pub onboarding: Onboarding,
}

/// Where a licence in the register stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LicenceState {
    /// It can be used.
    Active,
    /// It can be used, and is due for renewal.
    Ending,
    /// Its time has run out.
    Expired,
    /// Its business is suspended.
    Suspended,
    /// Its business is closed.
    Closed,
    /// It was revoked for cause.
    Revoked,
}

/// A row of the table of licences.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LicenceRow {
    /// Names this row in a selection.
    pub id: String,
    /// Its business's number.
    pub business: String,
    /// Its business's name.
    pub name: Label,
    /// What it is for.
    pub scope: Scope,
    /// When it ends.
    pub until: Timestamp,
    /// Where it stands.
    pub state: LicenceState,
}

/// A row of a table of batches.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BatchRow {
    /// Its document id.
    pub id: String,
    /// The producer's number for it.
    pub number: String,
    /// Its product's name for people.
    pub product: Text,
    /// Its producer's name.
    pub producer: Label,
    /// When anything was last logged for it.
    pub updated: Timestamp,
    /// How far it has come.
    pub progress: Text,
    /// Who has yet to sign.
    pub awaited: Vec<Label>,
}
