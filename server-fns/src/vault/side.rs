//! Encrypts what a browser keeps beside a vault: unsent events, drafts, and answers for use offline.
//!
//! Each is stored by itself, so that a keystroke rewrites no vault and two tabs have nothing to merge.

use sealmark_verifier::{digest::base64url, json};
use serde_json::Value;
use sha2::Sha256;
use zeroize::Zeroizing;

use super::{Contents, SecretKey, VaultError};

const VERSION: &str = "1.";

/// Derived from the wallet's private key, so that it outlasts a change of password.
#[derive(Clone)]
pub struct SideKey(SecretKey);

fn derive(secret: &[u8], purpose: &str) -> Zeroizing<[u8; 32]> {
    let mut key = Zeroizing::new([0; 32]);
    // It fails only for an empty secret or an empty key.
    let _ = concat_kdf::derive_key_into::<Sha256>(secret, purpose.as_bytes(), key.as_mut_slice());
    key
}

impl SideKey {
    /// The one for this wallet.
    pub fn of(contents: &Contents) -> Self {
        let jwk = contents.key().to_jwk();
        let secret = jwk.get("d").and_then(Value::as_str).unwrap_or_default();
        Self(SecretKey::new(derive(secret.as_bytes(), "sealmark-side 1 key")))
    }

    /// Stands for `name` in storage, and tells nothing about it.
    pub fn hide(&self, name: &str) -> String {
        base64url(derive(self.0.as_bytes(), &format!("sealmark-side 1 name {name}")))
    }

    /// The text to store under the storage key `place`.
    pub fn seal(&self, place: &str, value: &Value) -> Result<String, VaultError> {
        Ok(format!("{VERSION}{}", self.0.encrypt(value.to_string().as_bytes(), place)?))
    }

    /// What was stored under `place`, unless it is damaged.
    pub fn open(&self, place: &str, sealed: &str) -> Option<Value> {
        json::parse(&self.0.decrypt(sealed.strip_prefix(VERSION)?, place)?, json::Limits::FILE).ok()
    }
}
