//! Finds the key of a verifier that signs its requests: `did:key`, `did:jwk` or `did:web`.

use sealmark_verifier::identity::{Jwt, PublicKey};
use serde_json::Value;

use super::{RequestError, SIGNED_PREFIX};
use crate::did_url::DidUrl;

/// The DID, and the key within it, that a request says it is signed by.
pub struct Signer<'a>(DidUrl<'a>);

impl<'a> Signer<'a> {
    /// `None` if `client_id` is of a kind that names no DID.
    pub fn of(client_id: &'a str, object: &'a Jwt) -> Result<Option<Self>, RequestError> {
        let Some(did) = client_id.strip_prefix(SIGNED_PREFIX) else { return Ok(None) };
        let named = DidUrl::within(did, object.header().text("kid")?).filter(|url| !url.fragment.is_empty());
        named.map(Self).map(Some).ok_or(RequestError::UnprovenVerifier)
    }

    /// Where its DID document is, if the DID does not itself hold the key.
    pub fn document_url(&self) -> Option<String> {
        self.0.document_url()
    }

    /// Its key. `document` is what [`Self::document_url`] gave.
    pub fn key(&self, document: Option<Value>) -> Result<PublicKey, RequestError> {
        self.0.key(document).ok_or(RequestError::UnsupportedRequest { parameter: "client_id" })
    }
}
