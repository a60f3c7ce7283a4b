//! Exchanges an offer and its PIN for a licence.

use std::cell::Cell;

use sealmark_client::{
    Problem,
    offer::{self, Offer},
};
use sealmark_verifier::{errors, identity::SigningKey, json, licence::VerifiedLicence};
use serde_json::Value;

use crate::{
    api,
    browser::{self, http::Request},
    failure::{Failure, Result, failures},
};

/// What the versions of the standard call a proof that a new nonce may put right.
const PROOF_ERRORS: [&str; 3] = ["invalid_nonce", "invalid_proof", "invalid_or_missing_proof"];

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

/// An offer that is being redeemed.
pub struct Redemption {
    pub offer: Offer,
    /// The token endpoint's answer. It has spent the code, so a second try goes on from here.
    grant: Cell<Option<Value>>,
}

impl Redemption {
    pub fn new(offer: Offer) -> Self {
        Self { offer, grant: Cell::new(None) }
    }

    pub async fn redeem(&self, key: &SigningKey, pin: &str) -> Result<VerifiedLicence> {
        let grant = match self.grant.take() {
            Some(grant) => grant,
            None => {
                let request =
                    Request::new("POST", &self.offer.token_endpoint).form(self.offer.token_request(pin));
                call(request).await?.map_err(refused)?
            }
        };
        self.grant.set(Some(grant.clone()));
        let answer = self.ask(key, &grant).await?;
        let token = ["/credentials/0/credential", "/credentials/0", "/credential"]
            .iter()
            .find_map(|at| text(&answer, at));
        let licence = VerifiedLicence::verify(&token.ok_or(RedeemError::NoCredential)?)?;
        if licence.subject().id == *key.did() { Ok(licence) } else { Err(RedeemError::OtherHolder.into()) }
    }

    /// Asks in each wording that the issuer might take, and once more where it refuses the proof.
    async fn ask(&self, key: &SigningKey, grant: &Value) -> Result<Value> {
        let (offer, mut nonce) = (&self.offer, text(grant, "/c_nonce"));
        let (mut wording, mut is_second_proof, mut failure) = (0, false, None);
        // A fresh nonce is fetched only for a request that will be made.
        while offer.credential_request(wording, grant, "").is_some() {
            if let Some(endpoint) = &offer.nonce_endpoint {
                nonce = text(&call(Request::new("POST", endpoint)).await?.map_err(refused)?, "/c_nonce");
            }
            let proof = offer::proof(key, &offer.issuer, nonce.as_deref(), browser::now());
            let request = Request::new("POST", &offer.credential_endpoint)
                .json(&offer.credential_request(wording, grant, &proof).unwrap_or_default())
                .bearer(text(grant, "/access_token").as_deref());
            let refusal = match call(request).await? {
                Ok(answer) => return Ok(answer),
                Err(refusal) => refusal,
            };
            nonce = text(&refusal, "/c_nonce").or(nonce);
            let code = text(&refusal, "/error").unwrap_or_default();
            if code == "invalid_token" {
                self.grant.set(None);
            }
            is_second_proof = !is_second_proof && PROOF_ERRORS.contains(&code.as_str());
            if !is_second_proof {
                // The likeliest wording's refusal is the one that tells the cause.
                failure = failure.or(Some(refused(refusal)));
                wording += 1;
            }
        }
        Err(failure.unwrap_or_else(|| RedeemError::NoCredential.into()))
    }
}
