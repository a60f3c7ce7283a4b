//! The statement by which an operator replaces its signing keys.

use serde_json::json;

use super::LogKey;
use crate::identity::{Did, Jwt, JwtError, SigningKey};

const TYPE: &str = "sealmark-handover+jwt";

/// An operator's key has named its successor. Only [`Self::verify`] makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Handover {
    /// The key that signed this, and signs nothing after it.
    pub from: Did,
    /// The key that takes over.
    pub to: Did,
}

impl Handover {
    /// Hands over from `old` to `new`, and to the log key that goes with `new`.
    pub fn sign(old: &SigningKey, new: &Did, log_key: &LogKey) -> String {
        Jwt::sign(old, TYPE, &json!({"iss": old.did(), "sub": new, "logKey": log_key}))
    }

    /// Checks the old key's signature.
    pub fn verify(token: &str) -> Result<Self, JwtError> {
        let jwt = Jwt::parse(token)?.verify_issuer()?;
        // A licence is also signed by the operator, and also has a DID as its subject.
        if !jwt.has_type(TYPE) {
            return Err(JwtError::MissingClaim { claim: "typ" });
        }
        Ok(Self { from: jwt.signer().clone(), to: jwt.claims().did("sub")? })
    }
}
