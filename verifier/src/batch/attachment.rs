//! Public files that an event carries, such as a laboratory's certificate.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::BatchRefusal;
use crate::{digest::Digest, json, name::Label};

/// The most that one event has.
pub const MAX_ATTACHMENTS: usize = 3;

/// A file, by the hash that its event signs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Attachment {
    /// Its name.
    pub name: Label,
    /// Its SHA-256.
    pub hash: Digest,
}

/// Those in an event's statement, or in a correction's.
pub(super) fn read(statement: &Value) -> Result<Vec<Attachment>, BatchRefusal> {
    let attachments: Vec<Attachment> =
        statement.get("attachments").map(json::read).transpose()?.unwrap_or_default();
    if attachments.len() > MAX_ATTACHMENTS {
        return Err(BatchRefusal::TooManyAttachments { limit: MAX_ATTACHMENTS });
    }
    Ok(attachments)
}
