//! Exchanges an offer and its PIN for a credential.

use std::cell::RefCell;

use sealmark_client::{
    Problem,
    offer::{Holder, HolderError, Offer},
    vault::Contents,
};
use sealmark_verifier::{errors, json};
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
        NoCredential => "The issuer's answer holds no credential.",
    }
}
failures!(RedeemError, HolderError);

fn text(value: &Value, pointer: &str) -> Option<String> {
    value.pointer(pointer)?.as_str().map(str::to_owned)
}

/// Sealmark's own refusals come in a form that can be translated.
fn refused(refusal: Value) -> Failure {
    let cause = text(&refusal, "/error_description").or(text(&refusal, "/error")).unwrap_or_default();
    let own = refusal.get("problem").and_then(|problem| json::read::<Problem>(problem).ok());
    own.map_or_else(|| RedeemError::IssuerRefused { cause }.into(), Failure::from)
}

/// An offer that is being redeemed. An issuer may give each thing only once, so a second try goes on from what has come.
pub struct Redemption {
    pub offer: Offer,
    pub holder: Holder,
    /// The token endpoint's answer, which has spent the code.
    grant: RefCell<Option<Value>>,
    credential: RefCell<Option<String>>,
    dpop_nonce: RefCell<Option<String>>,
}

impl Redemption {
    /// Fails, with nothing spent, if `wallet` could not give the proof that the issuer wants.
    pub fn new(offer: Offer, wallet: &Contents) -> Result<Self> {
        let (holder, (grant, credential, dpop_nonce)) = (Holder::new(&offer, wallet)?, Default::default());
        Ok(Self { offer, holder, grant, credential, dpop_nonce })
    }

    /// The credential, which is not checked yet.
    pub async fn redeem(&self, pin: &str) -> Result<String> {
        if let Some(credential) = self.credential.borrow().clone() {
            return Ok(credential);
        }
        let grant = match self.grant.take() {
            Some(grant) => grant,
            None => self.spend_code(pin).await?,
        };
        self.grant.replace(Some(grant.clone()));
        let answer = self.ask(&grant).await?;
        let token = ["/credentials/0/credential", "/credentials/0", "/credential"]
            .iter()
            .find_map(|at| text(&answer, at));
        self.credential.replace(token.clone());
        Ok(token.ok_or(RedeemError::NoCredential)?)
    }

    async fn spend_code(&self, pin: &str) -> Result<Value> {
        let url = &self.offer.token_endpoint;
        let request = Request::new("POST", url).form(self.offer.token_request(pin));
        let mut answer = self.call_with_dpop(&request, url, None).await;
        // A browser cannot tell a dropped connection from a header that another issuer does not let it send.
        let is_other_issuer = self.offer.issuer != crate::site::site().public_url;
        if is_other_issuer && answer.is_err() {
            answer = self.call_with_dpop(&request, url, None).await;
        }
        if is_other_issuer && answer.is_err() {
            answer = self.call(request).await;
        }
        answer?.map_err(refused)
    }

    /// The answer, or the body of an OAuth refusal.
    async fn call(&self, request: Request) -> Result<Result<Value, Value>> {
        let answer = request.send().await?;
        self.dpop_nonce.replace_with(|before| answer.dpop_nonce.clone().or(before.take()));
        match api::decode(&answer.body) {
            Ok(body) => Ok(if answer.is_success() { Ok(body) } else { Err(body) }),
            // A demand for a nonce may be all in the headers.
            Err(_) if answer.status == 401 => Ok(Err(json::object([("error", "invalid_token")]))),
            Err(_) => Err(Problem::unexpected(answer.status).into()),
        }
    }

    /// Sends `request` with a DPoP proof if the issuer takes one, and once more if it wants a new nonce in that.
    async fn call_with_dpop(
        &self,
        request: &Request,
        url: &str,
        token: Option<&str>,
    ) -> Result<Result<Value, Value>> {
        let mut is_second = false;
        loop {
            let nonce = self.dpop_nonce.borrow().clone();
            let proof = self.holder.dpop(url, token, nonce.as_deref(), browser::now())?;
            let answer = self
                .call(proof.iter().fold(request.clone(), |request, proof| request.header("dpop", proof)))
                .await?;
            let wants_nonce = |refusal: &Value| {
                matches!(text(refusal, "/error").as_deref(), Some("use_dpop_nonce" | "invalid_token"))
            };
            if is_second || *self.dpop_nonce.borrow() == nonce || !answer.as_ref().is_err_and(wants_nonce) {
                return Ok(answer);
            }
            is_second = true;
        }
    }

    /// Asks in each wording that the issuer might take, and once more where it refuses the proof.
    async fn ask(&self, grant: &Value) -> Result<Value> {
        let (offer, mut nonce, token) = (&self.offer, text(grant, "/c_nonce"), text(grant, "/access_token"));
        let bound = token
            .as_deref()
            .filter(|_| text(grant, "/token_type").is_some_and(|kind| kind.eq_ignore_ascii_case("dpop")));
        let (mut wording, mut is_second_proof, mut failure) = (0, false, None);
        // A fresh nonce is fetched only for a request that will be made.
        while offer.credential_request(wording, grant, "").is_some() {
            if let Some(endpoint) = &offer.nonce_endpoint {
                nonce = text(&self.call(Request::new("POST", endpoint)).await?.map_err(refused)?, "/c_nonce");
            }
            let (proof, url) = (
                self.holder.proof(&offer.issuer, nonce.as_deref(), browser::now()),
                &offer.credential_endpoint,
            );
            let request = Request::new("POST", url)
                .json(&offer.credential_request(wording, grant, &proof).unwrap_or_default());
            let answer = match bound {
                Some(token) => {
                    self.call_with_dpop(
                        &request.header("authorization", &format!("DPoP {token}")),
                        url,
                        bound,
                    )
                    .await
                }
                None => self.call(request.bearer(token.as_deref())).await,
            };
            let refusal = match answer? {
                Ok(answer) => return Ok(answer),
                Err(refusal) => refusal,
            };
            nonce = text(&refusal, "/c_nonce").or(nonce);
            let code = text(&refusal, "/error").unwrap_or_default();
            if code == "invalid_token" {
                self.grant.take();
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
