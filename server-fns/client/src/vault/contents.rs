//! What a vault protects.

use sealmark_verifier::{
    bundle::Operator,
    identity::{Algorithm, SigningKey},
    licence::VerifiedLicence,
    log::Receipt,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use zeroize::Zeroizing;

use super::SecretKey;
use crate::random::{self, RandomError};

/// Local storage holds about 5 MB for all wallets together, and a receipt takes about 1 KB.
const MAX_RECEIPTS: usize = 200;

/// An unlocked wallet.
#[derive(Clone)]
pub struct Contents {
    key: SigningKey,
    licences: Vec<VerifiedLicence>,
    receipts: Vec<Receipt>,
    /// Each is a [`Held`](crate::held::Held), which is read only by the screens that show it.
    pub(crate) credentials: Vec<Value>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    key: Value,
    licences: Vec<String>,
    receipts: Vec<Receipt>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    credentials: Vec<Value>,
}

impl Contents {
    /// A wallet with a new Ed25519 key.
    pub fn new() -> Result<Self, RandomError> {
        let seed = Zeroizing::new(random::bytes()?);
        let key = SigningKey::new(Algorithm::EdDSA, &seed).map_err(|_| RandomError::NoRandomness)?;
        Ok(Self { key, licences: Vec::new(), receipts: Vec::new(), credentials: Vec::new() })
    }

    /// Its key.
    pub fn key(&self) -> &SigningKey {
        &self.key
    }

    /// A key for one `purpose`, which lasts as long as the wallet's own.
    pub(crate) fn derived_key(&self, purpose: &str) -> SecretKey {
        let jwk = self.key.to_jwk();
        SecretKey::derived(jwk.get("d").and_then(Value::as_str).unwrap_or_default().as_bytes(), purpose)
    }

    /// The P-256 key that it has for one `issuer`. A backup brings it back, and no two issuers can match theirs.
    pub(crate) fn key_for(&self, issuer: &str) -> Option<SigningKey> {
        let secret = self.derived_key(&format!("sealmark-holder 1 {issuer}"));
        SigningKey::new(Algorithm::ES256, secret.as_bytes().first_chunk()?).ok()
    }

    /// Other issuers' credentials, as they are stored.
    #[doc(hidden)]
    pub fn credentials(&self) -> &[Value] {
        &self.credentials
    }

    /// Its licences, in the order that they were first collected.
    pub fn licences(&self) -> &[VerifiedLicence] {
        &self.licences
    }

    /// Keeps `licence`, in place of any from the same issuer for the same product and event.
    /// All of `operator`'s DIDs are one issuer.
    pub fn add_licence(&mut self, licence: VerifiedLicence, operator: &Operator) {
        let replaced = self.licences.iter_mut().find(|held| {
            (held.issuer() == licence.issuer()
                || operator.has_been(held.issuer()) && operator.has_been(licence.issuer()))
                && held.subject().product_name == licence.subject().product_name
                && held.subject().allowed_event == licence.subject().allowed_event
        });
        match replaced {
            Some(held) => *held = licence,
            None => self.licences.push(licence),
        }
    }

    /// Its latest receipts, newest first.
    pub fn receipts(&self) -> &[Receipt] {
        &self.receipts
    }

    /// Keeps `receipt` among the latest.
    pub fn add_receipt(&mut self, receipt: Receipt) {
        self.receipts.insert(0, receipt);
        self.receipts.truncate(MAX_RECEIPTS);
    }

    /// All of it, with the private key in the clear. It must never be stored or sent.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let licences = self.licences.iter().map(|licence| licence.token().to_owned()).collect();
        let stored = Stored {
            key: self.key.to_jwk(),
            licences,
            receipts: self.receipts.clone(),
            credentials: self.credentials.clone(),
        };
        Zeroizing::new(sealmark_verifier::json::write(&stored).to_string().into_bytes())
    }

    /// Reads what [`Self::to_bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let stored: Stored = sealmark_verifier::json::read(&serde_json::from_slice(bytes).ok()?).ok()?;
        Some(Self {
            key: SigningKey::from_jwk(&stored.key).ok()?,
            licences: stored
                .licences
                .iter()
                .map(|token| VerifiedLicence::verify(token).ok())
                .collect::<Option<_>>()?,
            receipts: stored.receipts,
            credentials: stored.credentials,
        })
    }
}
