//! Exchanges an offer and its PIN for a licence.

use sealmark::{
    Problem,
    licence::{PRE_AUTHORISED_GRANT, PROOF_TYPE},
    offer::{Offer, Wanted},
};
use sealmark_verifier::{
    errors,
    identity::{Jwt, SigningKey},
    json,
    licence::VerifiedLicence,
};
use serde_json::{Value, json};

use crate::{
    api,
    browser::{self, http::Request},
    failure::{Failure, Result, failures},
};

errors! {
    enum RedeemError {
        IssuerRefused { cause: String } => "The issuer refused: {cause}",
        NoCredential => "The issuer's answer holds no licence.",
        OtherHolder => "The issuer sent a licence for another wallet.",
    }
}
failures!(RedeemError);

/// The answer, or the body of an OAuth refusal.
async fn call(request: Request) -> Result<Result<Value, Value>> {
    let answer = request.send().await?;
    let body = api::decode(&answer.body).map_err(|_| Problem::unexpected(answer.status))?;
    Ok(if answer.is_success() { Ok(body) } else { Err(body) })
}

fn text(value: &Value, pointer: &str) -> Option<String> {
    value.pointer(pointer)?.as_str().map(str::to_owned)
}

/// Sealmark's own refusals come in a form that can be translated.
fn refused(refusal: Value) -> Failure {
    let cause = text(&refusal, "/error_description").or(text(&refusal, "/error")).unwrap_or_default();
    let own = refusal.get("problem").and_then(|problem| json::read::<Problem>(problem).ok());
    own.map_or_else(|| RedeemError::IssuerRefused { cause }.into(), Failure::from)
}

pub async fn redeem(offer: &Offer, key: &SigningKey, pin: Option<&str>) -> Result<VerifiedLicence> {
    let pin_name = if matches!(offer.wanted, Wanted::Configuration(_)) { "tx_code" } else { "user_pin" };
    let mut form = vec![("grant_type", PRE_AUTHORISED_GRANT), ("pre-authorized_code", &offer.code)];
    form.extend(pin.map(|pin| (pin_name, pin)));
    let grant =
        call(Request::new("POST", &offer.token_endpoint).form(api::encode(&form))).await?.map_err(refused)?;

    let mut answer = ask(offer, key, &grant, text(&grant, "/c_nonce")).await?;
    if let Err(refusal) = &answer
        && matches!(text(refusal, "/error").as_deref(), Some("invalid_nonce" | "invalid_proof"))
    {
        answer = ask(offer, key, &grant, text(refusal, "/c_nonce")).await?;
    }
    let answer = answer.map_err(refused)?;
    let token = text(&answer, "/credentials/0/credential").or(text(&answer, "/credential"));
    let licence = VerifiedLicence::verify(&token.ok_or(RedeemError::NoCredential)?)?;
    if licence.subject().id == *key.did() { Ok(licence) } else { Err(RedeemError::OtherHolder.into()) }
}

async fn ask(
    offer: &Offer,
    key: &SigningKey,
    grant: &Value,
    nonce: Option<String>,
) -> Result<Result<Value, Value>> {
    let nonce = match &offer.nonce_endpoint {
        Some(endpoint) => text(&call(Request::new("POST", endpoint)).await?.map_err(refused)?, "/c_nonce"),
        None => nonce,
    };
    let claims = [("aud", json!(offer.issuer)), ("iat", json!(browser::now().unix()))];
    let proof = Jwt::sign(
        key,
        PROOF_TYPE,
        &json::object(claims.into_iter().chain(nonce.map(|nonce| ("nonce", nonce.into())))),
    );
    let body = match (&offer.wanted, text(grant, "/authorization_details/0/credential_identifiers/0")) {
        (Wanted::Configuration(_), Some(id)) => {
            json!({"credential_identifier": id, "proofs": {"jwt": [proof]}})
        }
        (Wanted::Configuration(id), None) => {
            json!({"credential_configuration_id": id, "proofs": {"jwt": [proof]}})
        }
        (Wanted::Draft11 { format, types }, _) => {
            json!({"format": format, "types": types, "proof": {"proof_type": "jwt", "jwt": proof}})
        }
    };
    call(
        Request::new("POST", &offer.credential_endpoint)
            .json(&body)
            .bearer(text(grant, "/access_token").as_deref()),
    )
    .await
}
