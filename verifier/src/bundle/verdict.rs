//! What checking a bundle can come to.

use serde::Serialize;

use crate::{errors, identity::Did, json::JsonError, licence::StatusListError, log::LogError, text::Text};

/// The answer to "can I believe this record?".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Complete, and every signature, licence, rule and proof holds.
    Verified,
    /// Authentic, but there is something to know.
    Caution,
    /// Something does not check.
    Failed,
}

errors! {
    /// Why a bundle fails.
    pub enum Failure {
        Unreadable { cause: JsonError } => "The bundle cannot be read. {cause}",
        NotABundle => "This is not a Sealmark bundle.",
        UnknownVersion => "The bundle is in a format version that this Sealmark does not know. Use a newer one.",
        OtherOperator { operator: Did } => "The records are signed by {operator}, which is not the trusted operator.",
        BrokenSeal => "The records have been changed since the operator signed them.",
        Malformed { cause: JsonError } => "The operator signed records that cannot be read. {cause}",
        OtherRecord => "These records are for something other than what was asked for.",
        Log { cause: LogError } => "{cause}",
        StatusList { cause: StatusListError } => "{cause}",
        OutOfOrder { index: u64 } => "Entry {index} is out of order, in position or in time.",
        MissingBasis { index: u64 } => "Entry {index} rests on an entry that is missing.",
        Refused { index: u64, cause: Text } => "Entry {index} does not hold. {cause}",
        StatusMismatch { index: u64 } => "The status list and the log disagree about the licence in entry {index}.",
        NoStatements => "The records hold no signed statement.",
    }
}

impl Failure {
    /// Whether the file is no bundle that this version knows, as opposed to a bad one.
    pub fn is_unreadable(&self) -> bool {
        matches!(self, Self::Unreadable { .. } | Self::NotABundle | Self::UnknownVersion)
    }
}

impl From<LogError> for Failure {
    fn from(cause: LogError) -> Self {
        Self::Log { cause }
    }
}

impl From<StatusListError> for Failure {
    fn from(cause: StatusListError) -> Self {
        Self::StatusList { cause }
    }
}
