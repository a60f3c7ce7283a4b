//! What is recorded of a business, by the names that programs and people use.

use sealmark_verifier::{text, text::Text};
use serde::{Deserialize, Serialize};

/// The kinds that every register has a column for.
pub(crate) const KINDS: [&str; 3] = ["sheep", "goat", "cow"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Field {
    BusinessId,
    LegalName,
    District,
    Address,
    Email,
    Phone,
    Language,
    Gln,
    Gs1Prefixes,
    Holdings,
    Licences,
    Status,
}

impl Field {
    /// Those that are plain texts.
    pub const DETAILS: [Self; 6] =
        [Self::District, Self::Address, Self::Email, Self::Phone, Self::Language, Self::Gln];

    /// Its name in JSON.
    pub fn key(self) -> String {
        sealmark_verifier::json::write(&self).as_str().unwrap_or_default().to_owned()
    }

    pub fn of(key: &str) -> Option<Self> {
        serde_json::from_value(key.into()).ok()
    }

    pub fn heading(self) -> Text {
        match self {
            Self::BusinessId => text!("Business ID"),
            Self::LegalName => text!("Name"),
            Self::District => text!("District"),
            Self::Address => text!("Postal address"),
            Self::Email => text!("Email"),
            Self::Phone => text!("Phone"),
            Self::Language => text!("Language"),
            Self::Gln => Text::Verbatim("GLN".to_owned()),
            Self::Gs1Prefixes => text!("GS1 prefixes"),
            Self::Holdings => text!("Holdings"),
            Self::Licences => text!("Licences"),
            Self::Status => text!("Status"),
        }
    }
}

/// What people call a kind of holding.
pub(crate) fn kind_name(kind: &str) -> Text {
    match kind {
        "sheep" => text!("Head of sheep"),
        "goat" => text!("Head of goats"),
        "cow" => text!("Head of cows"),
        other => Text::Verbatim(other.to_owned()),
    }
}
