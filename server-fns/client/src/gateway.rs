//! What a doctor's FHIR gateway and the server agree on.

use sealmark_verifier::{
    identity::{Did, Jwt, SigningKey},
    time::Timestamp,
};
use serde_json::json;

/// The `typ` of a gateway's proof.
pub const PROOF_TYPE: &str = "sealmark-gateway+jwt";
/// The length of a health record's id. It is in hexadecimal, which FHIR allows in an id.
pub const RECORD_ID_CHARS: usize = 32;

/// What a gateway signs in with.
pub fn proof(key: &SigningKey, operator: &Did, now: Timestamp) -> String {
    Jwt::sign(key, PROOF_TYPE, &json!({"iss": key.did(), "aud": operator, "iat": now.unix()}))
}

/// Whether `text` has the form of a health record's id.
pub fn is_record_id(text: &str) -> bool {
    text.len() == RECORD_ID_CHARS && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
