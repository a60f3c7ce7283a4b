//! The requests that redeem an offer.

use sealmark_verifier::{
    identity::{Jwt, SigningKey},
    json,
    time::Timestamp,
};
use serde_json::{Value, json};

use super::{Offer, Wanted, named};
use crate::licence::{PRE_AUTHORISED_GRANT, PROOF_TYPE};

/// Proves to `issuer` that the wallet has `key`.
pub fn proof(key: &SigningKey, issuer: &str, nonce: Option<&str>, now: Timestamp) -> String {
    Jwt::sign(key, PROOF_TYPE, &proof_claims(issuer, nonce, now))
}

pub(super) fn proof_claims(issuer: &str, nonce: Option<&str>, now: Timestamp) -> Value {
    let claims = [("aud", json!(issuer)), ("iat", json!(now.unix()))];
    json::object(claims.into_iter().chain(nonce.map(|nonce| ("nonce", nonce.into()))))
}

/// The ways to name the credential that has this `description`, the likeliest first.
///
/// No issuer states its version, and the offers of draft 13 and 1.0 are alike. Only 1.0 has `credential_metadata`, and
/// draft 13 has no nonce endpoint. Where that does not settle it, both are tried: a refused request spends nothing.
pub(super) fn namings(wanted: &Wanted, description: &Value, has_nonce_endpoint: bool) -> Vec<Value> {
    let Some((format, types)) = named(description) else { return Vec::new() };
    let draft_13 = match types.is_array() {
        true => json!({"format": format, "credential_definition": {"type": types}}),
        false => json!({"format": format, "vct": types}),
    };
    let Wanted::Configuration(id) = wanted else {
        let is_draft_11 = description.get("types").is_some();
        return vec![if is_draft_11 { json!({"format": format, "types": types}) } else { draft_13 }];
    };
    let by_id = json!({"credential_configuration_id": id});
    match (description.get("credential_metadata"), has_nonce_endpoint) {
        (Some(_), _) => vec![by_id],
        (None, true) => vec![by_id, draft_13],
        (None, false) => vec![draft_13, by_id],
    }
}

impl Offer {
    /// The form that exchanges the code and `pin` for an access token.
    pub fn token_request(&self, pin: &str) -> String {
        let mut form = vec![("grant_type", PRE_AUTHORISED_GRANT), ("pre-authorized_code", &self.code)];
        form.extend(self.needs_pin.then_some((self.pin_name, pin)));
        form_urlencoded::Serializer::new(String::new()).extend_pairs(&form).finish()
    }

    /// The body that asks for the licence with `proof`, once the token endpoint has answered with `grant`.
    ///
    /// `wording` counts from 0 through the ways of asking that this issuer might take. Past the last there is none.
    pub fn credential_request(&self, wording: usize, grant: &Value, proof: &str) -> Option<Value> {
        let mut request = self.namings.get(wording)?.clone();
        let proof = match request.get("format") {
            Some(_) => ("proof", json!({"proof_type": "jwt", "jwt": proof})),
            None => ("proofs", json!({"jwt": [proof]})),
        };
        if let Some(id) = grant.pointer("/authorization_details/0/credential_identifiers/0") {
            request = json!({"credential_identifier": id});
        }
        request.as_object_mut()?.insert(proof.0.to_owned(), proof.1);
        Some(request)
    }
}
