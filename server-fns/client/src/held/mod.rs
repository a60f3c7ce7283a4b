//! Other issuers' credentials in a wallet: SD-JWT VCs, and W3C credentials as JWTs. None of them can sign a batch.

mod display;
mod receive;
#[cfg(test)]
#[cfg(not(target_arch = "wasm32"))]
mod tests;

pub use display::{Claim, Display};
pub use receive::ReceiveError;
use sealmark_verifier::{
    credential::CREDENTIALS_CONTEXT,
    digest::Digest,
    identity::{Claims, Jwt, PublicKey, SigningKey},
    json,
    sd_jwt::{self, Path, SdJwt, status::Reference},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{
    offer::key_id,
    random::{self, RandomError},
    vault::Contents,
};

/// A credential whose issuer's signature held when it was taken. `docs/formats.md` describes this: it is stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Held {
    /// As a verifier's query names it.
    pub format: String,
    pub token: String,
    /// The DID or the URL of who signed it, and the key that it did so with.
    pub issuer: String,
    issuer_key: Value,
    /// The URL of the issuer that it was offered by, for which the wallet may have a key of its own.
    pub offered_by: String,
    /// The key that it is bound to, if it is, and any DID by which it names that.
    holder_key: Option<Value>,
    holder_did: Option<String>,
    pub display: Display,
}

impl Held {
    /// Those in `wallet`, oldest first.
    pub fn all_in(wallet: &Contents) -> Vec<Self> {
        wallet.credentials().iter().filter_map(|stored| json::read(stored).ok()).collect()
    }

    /// It takes the place of another copy, which may differ in its salts but has the same issuer and place in a status list.
    pub fn keep_in(&self, wallet: &mut Contents) {
        let place =
            |held: &Self| held.status().map(|(status, _)| (held.issuer.clone(), status.uri, status.index));
        for held in Self::all_in(wallet) {
            if held.token == self.token || place(self).is_some_and(|own| place(&held) == Some(own)) {
                held.remove_from(wallet);
            }
        }
        wallet.credentials.push(json::write(self));
    }

    pub fn remove_from(&self, wallet: &mut Contents) {
        wallet.credentials.retain(|stored| stored.get("token").is_none_or(|token| *token != self.token));
    }

    /// Tells it from others, in an address.
    pub fn id(&self) -> String {
        Digest::of(&self.token).to_hex()
    }

    pub fn is_selective(&self) -> bool {
        self.format == sd_jwt::FORMAT
    }

    pub(crate) fn is_bound(&self) -> bool {
        self.holder_key.is_some()
    }

    /// All that whoever has its token can read.
    fn claims(&self) -> Claims {
        let claims = match self.is_selective() {
            true => SdJwt::parse(&self.token).and_then(|token| token.unverified()).map(|all| all.claims).ok(),
            false => Jwt::parse(&self.token).map(|jwt| jwt.unverified_claims().as_value().clone()).ok(),
        };
        claims.unwrap_or_default().into()
    }

    /// What the paths of a query or of metadata lead into.
    pub(crate) fn queried(&self) -> Value {
        let claims = self.claims();
        if self.is_selective() {
            claims.as_value().clone()
        } else {
            claims.get("vc").cloned().unwrap_or_default()
        }
    }

    /// When it ends, if it does.
    pub fn valid_until(&self) -> Option<Timestamp> {
        let claims = self.claims();
        claims
            .time("exp")
            .or_else(|_| claims.parsed("vc/expirationDate", |time| Timestamp::parse(time).ok()))
            .ok()
    }

    /// Where its status is published, and the key that must have signed that.
    pub fn status(&self) -> Option<(Reference, PublicKey)> {
        Reference::of(&self.claims()).zip(PublicKey::from_jwk(&self.issuer_key).ok())
    }

    /// It with no disclosures but for the claims at `paths`. One that is not selective is always whole.
    pub(crate) fn narrowed(&self, paths: &[Path]) -> Option<Self> {
        match self.is_selective() {
            true => {
                Some(Self { token: SdJwt::parse(&self.token).ok()?.narrowed(paths).ok()?, ..self.clone() })
            }
            false => Some(self.clone()),
        }
    }

    fn key_in(&self, wallet: &Contents) -> Option<SigningKey> {
        let mut keys = [wallet.key().clone()].into_iter().chain(wallet.key_for(&self.offered_by));
        keys.find(|key| self.holder_key == Some(key.did().key().to_jwk()))
    }

    /// Its token, as `wallet` presents that to one verifier's request.
    pub(crate) fn present(
        &self,
        wallet: &Contents,
        audience: &str,
        nonce: &str,
        now: Timestamp,
    ) -> Result<String, RandomError> {
        let Some(key) = self.key_in(wallet) else { return Ok(self.token.clone()) };
        if self.is_selective() {
            return Ok(sd_jwt::bind(&self.token, &key, audience, nonce, now));
        }
        let did = self.holder_did.as_deref().unwrap_or(key.did().as_str());
        let presentation = json!({"@context": [CREDENTIALS_CONTEXT], "type": ["VerifiablePresentation"], "holder": did, "verifiableCredential": [self.token]});
        let claims = json!({"iss": did, "aud": audience, "iat": now.unix(), "jti": random::urn()?, "nonce": nonce, "vp": presentation});
        Ok(Jwt::sign_with(&key, json!({"typ": "JWT", "kid": key_id(did)}), &claims))
    }
}
