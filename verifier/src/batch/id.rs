//! The identifier that a pack's QR code carries.

use std::fmt;

use crate::{
    digest::Digest,
    errors,
    identity::Did,
    json::serde_as_string,
    name::{BatchId, ProductName},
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

    /// The address of the batch's consumer page on the server at `public_url`.
    pub fn link(&self, public_url: &str) -> String {
        format!("{public_url}/document?id={self}&fromCustomer=true")
    }

    /// The id that a link to a batch's page or bundle asks for.
    pub fn in_link(link: &str) -> Option<Self> {
        let query = link.split('#').next()?.split_once('?')?.1;
        let mut parameters = query.split('&').filter_map(|parameter| parameter.split_once('='));
        let is_id = |name: &str| name.eq_ignore_ascii_case("id") || name.eq_ignore_ascii_case("documentId");
        Self::parse(parameters.find(|(name, _)| is_id(name))?.1).ok()
    }
}

impl fmt::Display for DocumentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

serde_as_string!(DocumentId);
