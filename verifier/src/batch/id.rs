//! The identifier that a pack's QR code carries.

use std::fmt;

use crate::{
    as_string::serde_as_string,
    digest::Digest,
    errors,
    identity::Did,
    name::{BatchId, Label, ProductName},
    time::Date,
};

errors! {
    /// Why text is not a document id.
    pub enum DocumentIdError {
        NotADocumentId => "A document id is “0x” and 64 hexadecimal digits.",
    }
}

/// `0x` and 32 bytes of hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DocumentId(String);

impl DocumentId {
    /// The producer is part of the id, so two dairies can both use today's date, and an operator
    /// cannot put another producer's batch behind a printed code.
    pub fn derive(product: &ProductName, producer: &Did, batch_id: &BatchId) -> Self {
        // None of the parts can contain a line break.
        let digest = Digest::of(format!("sealmark batch v1\n{}\n{producer}\n{batch_id}", product.key()));
        Self(format!("0x{}", digest.to_hex()))
    }

    /// The id of something other than a batch. None of `parts` may contain a line break.
    pub(crate) fn of(what: &str, parts: &[&str]) -> Self {
        Self(format!("0x{}", Digest::of(format!("sealmark {what} v1\n{}", parts.join("\n"))).to_hex()))
    }

    /// The id of a round. Its carrier uses a name once on a day.
    pub(crate) fn of_round(material: &ProductName, carrier: &Did, date: Date, name: &Label) -> Self {
        Self::of("round", &[&material.key(), carrier.as_str(), &date.to_string(), name.as_str()])
    }

    /// Reads an id in either letter case.
    pub fn parse(text: &str) -> Result<Self, DocumentIdError> {
        let text = text.trim().to_ascii_lowercase();
        let is_hex = |digits: &str| digits.len() == 64 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        if text.strip_prefix("0x").is_some_and(is_hex) {
            Ok(Self(text))
        } else {
            Err(DocumentIdError::NotADocumentId)
        }
    }

    /// The id as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Enough of it to tell it from any other: 80 bits, in hexadecimal.
    pub fn short(&self) -> &str {
        self.0.get(2..22).unwrap_or_default()
    }
}

impl fmt::Display for DocumentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

serde_as_string!(DocumentId);
