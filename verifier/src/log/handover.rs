//! The statement by which an operator replaces its signing keys.

use serde_json::json;

use super::LogKey;
use crate::identity::{Did, Jwt, JwtError, SigningKey, VerifiedJwt};

const TYPE: &str = "sealmark-handover+jwt";
const ACCEPTANCE: &str = "sealmark-acceptance+jwt";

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
    /// Hands over from `old` to `new`, and to the log key that goes with `new`, on the word of `old` alone.
    pub fn sign(old: &SigningKey, new: &Did, log_key: &LogKey) -> String {
        Jwt::sign(old, TYPE, &json!({"iss": old.did(), "sub": new, "logKey": log_key}))
    }

    /// Hands over from `old` to `new` and its log key, with the signed acceptance of `new`.
    pub fn sign_by_both(old: &SigningKey, new: &SigningKey, log_key: &LogKey) -> String {
        let acceptance =
            Jwt::sign(new, ACCEPTANCE, &json!({"iss": new.did(), "sub": old.did(), "logKey": log_key}));
        let claims = json!({"iss": old.did(), "sub": new.did(), "logKey": log_key, "acceptance": acceptance});
        Jwt::sign(old, TYPE, &claims)
    }

    /// Checks the old key's signature, and the new key's if it has one.
    pub fn verify(token: &str) -> Result<Self, JwtError> {
        let (handover, jwt) = Self::signed(token, TYPE)?;
        if jwt.claims().get("acceptance").is_some() {
            let (back, acceptance) = Self::signed(jwt.claims().text("acceptance")?, ACCEPTANCE)?;
            let is_same_log = acceptance.claims().text("logKey")? == jwt.claims().text("logKey")?;
            if back.from != handover.to || back.to != handover.from || !is_same_log {
                return Err(JwtError::MissingClaim { claim: "acceptance" });
            }
        }
        Ok(handover)
    }

    /// From the signer of `token` to its subject.
    fn signed(token: &str, kind: &str) -> Result<(Self, VerifiedJwt), JwtError> {
        let jwt = Jwt::parse(token)?.verify_issuer()?;
        // A licence is also signed by the operator, and also has a DID as its subject.
        if !jwt.has_type(kind) {
            return Err(JwtError::MissingClaim { claim: "typ" });
        }
        Ok((Self { from: jwt.signer().clone(), to: jwt.claims().did("sub")? }, jwt))
    }
}
