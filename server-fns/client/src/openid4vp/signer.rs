//! Finds the key of a verifier that signs its requests: `did:key`, `did:jwk` or `did:web`.

use sealmark_verifier::{
    digest::from_base64url,
    identity::{Claims, Did, Jwt, PublicKey},
    json::{self, Limits},
};
use serde_json::Value;

use super::{RequestError, SIGNED_PREFIX};

const UNSUPPORTED: RequestError = RequestError::UnsupportedRequest { parameter: "client_id" };

/// The DID, and the key within it, that a request says it is signed by.
pub struct Signer<'a> {
    did: &'a str,
    /// With its `#`.
    fragment: &'a str,
}

impl<'a> Signer<'a> {
    /// `None` if `client_id` is of a kind that does not sign.
    pub fn of(client_id: &'a str, object: &'a Jwt) -> Result<Option<Self>, RequestError> {
        let Some(did) = client_id.strip_prefix(SIGNED_PREFIX) else { return Ok(None) };
        let kid = object.header().text("kid")?;
        let fragment = kid.strip_prefix(did).unwrap_or(kid);
        if fragment.starts_with('#') {
            Ok(Some(Self { did, fragment }))
        } else {
            Err(RequestError::UnprovenVerifier)
        }
    }

    /// Where its DID document is, if the DID does not itself hold the key.
    pub fn document_url(&self) -> Option<String> {
        let name = self.did.strip_prefix("did:web:")?;
        let (host, path) = name.split_once(':').unwrap_or((name, ".well-known"));
        Some(format!("https://{}/{}/did.json", host.replace("%3A", ":"), path.replace(':', "/")))
    }

    /// Its key. `document` is what [`Self::document_url`] gave.
    pub fn key(&self, document: Option<Value>) -> Result<PublicKey, RequestError> {
        let key = match (document, self.did.strip_prefix("did:jwk:")) {
            (Some(document), _) => self.key_in(&document.into()),
            (None, Some(encoded)) => from_base64url(encoded)
                .and_then(|jwk| PublicKey::from_jwk(&json::parse(&jwk, Limits::BODY).ok()?).ok()),
            (None, None) => Did::parse(self.did).ok().map(|did| did.key().clone()),
        };
        key.ok_or(UNSUPPORTED)
    }

    fn key_in(&self, document: &Claims) -> Option<PublicKey> {
        let text = |value: &'_ Value, name: &str| Some(value.get(name)?.as_str()?.to_owned());
        let method = document
            .items("verificationMethod")
            .iter()
            .find(|method| {
                text(method, "id").is_some_and(|id| id.trim_start_matches(self.did) == self.fragment)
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
