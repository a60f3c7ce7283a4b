//! Finds the key that a `did:key`, a `did:jwk` or a `did:web` names.

use sealmark_verifier::{
    digest::from_base64url,
    identity::{Claims, Did, PublicKey},
    json::{self, Limits},
};
use serde_json::Value;

/// A DID, and one key within it.
pub(crate) struct DidUrl<'a> {
    pub did: &'a str,
    /// With its `#`. If it is empty, the document's first key is meant.
    pub fragment: &'a str,
}

impl<'a> DidUrl<'a> {
    /// The key of `did` that a token calls `kid`, unless that is another DID's.
    pub fn within(did: &'a str, kid: &'a str) -> Option<Self> {
        let fragment = kid.strip_prefix(did).unwrap_or(kid);
        (fragment.is_empty() || fragment.starts_with('#')).then_some(Self { did, fragment })
    }

    /// Where its DID document is, if the DID does not itself hold the key.
    pub fn document_url(&self) -> Option<String> {
        let name = self.did.strip_prefix("did:web:")?;
        let (host, path) = name.split_once(':').unwrap_or((name, ".well-known"));
        Some(format!("https://{}/{}/did.json", host.replace("%3A", ":"), path.replace(':', "/")))
    }

    /// Its key. `document` is what [`Self::document_url`] gave.
    pub fn key(&self, document: Option<Value>) -> Option<PublicKey> {
        match (document, self.did.strip_prefix("did:jwk:")) {
            (Some(document), _) => self.key_in(&document.into()),
            (None, Some(encoded)) => {
                PublicKey::from_jwk(&json::parse(&from_base64url(encoded)?, Limits::BODY).ok()?).ok()
            }
            (None, None) => Did::parse(self.did).ok().map(|did| did.key().clone()),
        }
    }

    fn key_in(&self, document: &Claims) -> Option<PublicKey> {
        let text = |value: &'_ Value, name: &str| Some(value.get(name)?.as_str()?.to_owned());
        let method = document
            .items("verificationMethod")
            .iter()
            .find(|method| {
                self.fragment.is_empty()
                    || text(method, "id").is_some_and(|id| id.trim_start_matches(self.did) == self.fragment)
            })
            .filter(|_| document.text("id") == Ok(self.did))?;
        match method.get("publicKeyJwk") {
            Some(jwk) => PublicKey::from_jwk(jwk).ok(),
            None => Some(
                Did::parse(&format!("did:key:{}", text(method, "publicKeyMultibase")?)).ok()?.key().clone(),
            ),
        }
    }
}
