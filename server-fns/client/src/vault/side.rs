//! Encrypts what a browser keeps beside a vault: unsent events, drafts, and answers for use offline.
//!
//! Each is stored by itself, so that a keystroke rewrites no vault and two tabs have nothing to merge.

use sealmark_verifier::{digest::base64url, json};
use serde_json::Value;

use super::{Contents, SecretKey, VaultError};

const VERSION: &str = "1.";

/// Derived from the wallet's private key, so that it outlasts a change of password.
#[derive(Clone)]
pub struct SideKey(SecretKey);

impl SideKey {
    /// The one for this wallet.
    pub fn of(contents: &Contents) -> Self {
        Self(contents.derived_key("sealmark-side 1 key"))
    }

    /// Stands for `name` in storage, and tells nothing about it.
    pub fn hide(&self, name: &str) -> String {
        base64url(SecretKey::derived(self.0.as_bytes(), &format!("sealmark-side 1 name {name}")).as_bytes())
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
