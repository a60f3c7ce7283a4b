//! Turns a statement into the body of a request that writes.

use sealmark_verifier::{
    confidential::{self, PartError},
    credential::{Credential, CredentialSubject},
    digest::base64url,
    errors,
    identity::SigningKey,
    json::{self, JsonError},
    licence,
    product::Product,
    record::Presentation,
    supply::amounts,
    time::Timestamp,
};
use serde::Serialize;
use serde_json::{Value, json};

use crate::random::{self, RandomError};

/// The member that holds the presentation. It is not part of the statement.
#[doc(hidden)]
pub const TOKEN: &str = "vp_token";
/// The member that says where in the presentation the licence is. Nor is this.
#[doc(hidden)]
pub const SUBMISSION: &str = "presentation_submission";
/// The presentation definition that a submission answers.
#[doc(hidden)]
pub const DEFINITION: &str = "pdopresentation";

errors! {
    /// Why a statement was not signed.
    pub enum SignError {
        Unsignable { cause: JsonError } => "{cause}",
        Random { cause: RandomError } => "{cause}",
    }
}

/// Gives `request` commitments to its confidential amounts, so that a shopper's phone can check the rules over them.
/// `licensed` is the product or the material of the licence that will sign it.
#[doc(hidden)]
pub fn commit(request: &mut Value, licensed: &Product) -> Result<(), SignError> {
    amounts::commit(request, licensed, random::bytes).map_err(|cause| SignError::Random { cause })
}

/// Signs `statement` under `licence`, for the server whose public URL is `audience`.
///
/// A member `confidential` is given a `salt` if it has none. It is sent whole, and only its digest is signed.
pub fn sign<S: CredentialSubject>(
    statement: &impl Serialize,
    key: &SigningKey,
    licence: &Credential<S>,
    audience: &str,
    now: Timestamp,
) -> Result<Value, SignError> {
    let mut body = json::write(statement);
    if let Some(part) = body.get_mut(confidential::MEMBER).and_then(Value::as_object_mut) {
        let salt = random::bytes::<24>().map_err(|cause| SignError::Random { cause })?;
        part.entry(confidential::SALT).or_insert(base64url(salt).into());
    }
    let mut signed = body.clone();
    // The server says what else is wrong with a part.
    if let Err(PartError::UnsignablePart { cause }) = confidential::split(&mut signed) {
        return Err(SignError::Unsignable { cause });
    }
    let digest = json::digest(&signed).map_err(|cause| SignError::Unsignable { cause })?;
    let id = random::urn().map_err(|cause| SignError::Random { cause })?;
    let token = Presentation::sign(key, licence, audience, &digest.to_string(), &id, now);
    let nested = json!({"id": licence::TYPE, "format": "jwt_vc", "path": "$.verifiableCredential[0]"});
    let descriptor = json!({"id": licence::TYPE, "format": "jwt_vp", "path": "$", "path_nested": nested});
    if let Some(members) = body.as_object_mut() {
        members.insert(TOKEN.to_owned(), token.into());
        let submission = json!({"id": id, "definition_id": DEFINITION, "descriptor_map": [descriptor]});
        // Only TRACE4EU's routes have a presentation definition.
        if S::TYPES == licence::TYPES {
            members.insert(SUBMISSION.to_owned(), submission);
        }
    }
    Ok(body)
}
