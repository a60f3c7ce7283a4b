//! Refusals in OAuth's form ([RFC 6749, section 5.2](https://www.rfc-editor.org/rfc/rfc6749#section-5.2)).

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use sealmark_service::token::Token;
use sealmark_verifier::{errors, identity::JwtError, json, text::Coded, time::Timestamp};
use serde_json::{Value, json};

use crate::web::Error;

errors! {
    pub(super) enum Cause {
        UnsupportedGrant => "Only the pre-authorized code grant is supported.",
        BadOfferCode => "The offer has expired or is not from this server. Ask for a new one.",
        SpentOfferCode => "This offer has been used. Ask for a new one: the PIN stays the same.",
        MissingPin => "The PIN is missing: send it as tx_code or user_pin.",
        WrongPin => "That PIN is not right. Check it and try again.",
        NothingWaiting => "No licence is waiting for this wallet. If your PIN came with a QR code or a link, open that first. Otherwise give the ministry your wallet address, and they will send you a PIN.",
        BadAccessToken => "The access token is missing, expired or not from this server.",
        UnknownCredential => "The only credentials offered are LicenseToOperate, in the format jwt_vc_json or jwt_vc, and LicenseToOperateSdJwt.",
        MissingProof => "Send exactly one proof, of the type jwt.",
        BadProof { cause: JwtError } => "The proof is not a JWT signed by the DID that the licence is for. {cause}",
        NoProofKey => "The proof must name its key: a did:key as its kid, or an Ed25519 or P-256 jwk.",
        WrongProofClaims => "The proof needs the typ openid4vci-proof+jwt, and this issuer as aud.",
        WrongClock { time: Timestamp } => "This device's clock is wrong: it is now {time}. Set the clock, and try again.",
        MissingNonce => "The proof has no nonce.",
        StaleNonce => "The proof's nonce is expired or already used. Get a new one.",
        BadDpopProof { cause: JwtError } => "The DPoP proof is invalid. {cause}",
        OtherDpopRequest { url: String } => "The DPoP proof is not for a POST to {url}, or not for this access token.",
        ReplayedDpopProof => "This DPoP proof has been used before. Make a new one for each request.",
        OtherDpopKey => "This access token needs the scheme DPoP, and a proof by the key that asked for it.",
        LicenceWithdrawn => "The licence has been revoked. Contact the ministry.",
    }
}

const INVALID_DPOP_PROOF: &str = "invalid_dpop_proof";

pub(super) struct OAuthError {
    code: &'static str,
    cause: Error,
    /// The drafts send a fresh nonce along with the refusal of a proof.
    pub nonce: Option<String>,
}

impl OAuthError {
    pub fn new(code: &'static str, cause: &dyn Coded) -> Self {
        let status = if code == "invalid_token" { StatusCode::UNAUTHORIZED } else { StatusCode::BAD_REQUEST };
        Self { code, cause: Error::new(status, cause), nonce: None }
    }

    /// The refusal of a DPoP proof. One that came `with_token` is a failure to authenticate.
    pub fn of_dpop(cause: &Cause, with_token: bool) -> Self {
        let status = if with_token { StatusCode::UNAUTHORIZED } else { StatusCode::BAD_REQUEST };
        Self { code: INVALID_DPOP_PROOF, cause: Error::new(status, cause), nonce: None }
    }

    /// `code` if `cause` is a refusal of what was asked, and not a fault or a wait.
    pub fn of_refusal(code: &'static str, cause: sealmark_store::Error) -> Self {
        let error = Self::from(cause);
        if error.code == "invalid_request" {
            Self { code, cause: error.cause.with_status(StatusCode::BAD_REQUEST), nonce: None }
        } else {
            error
        }
    }

    /// The credential endpoint has a code of its own for a body that is not JSON.
    pub fn unreadable_credential_request(cause: Error) -> Self {
        Self { code: "invalid_credential_request", cause, nonce: None }
    }
}

impl From<Error> for OAuthError {
    fn from(cause: Error) -> Self {
        let code = match cause.status() {
            StatusCode::TOO_MANY_REQUESTS => "slow_down",
            status if status.is_server_error() => "server_error",
            _ => "invalid_request",
        };
        Self { code, cause, nonce: None }
    }
}

impl From<sealmark_store::Error> for OAuthError {
    fn from(cause: sealmark_store::Error) -> Self {
        Error::from(cause).into()
    }
}

impl IntoResponse for OAuthError {
    fn into_response(self) -> Response {
        let is_dpop = self.code == INVALID_DPOP_PROOF && self.cause.status() == StatusCode::UNAUTHORIZED;
        let mut response = self.cause.respond("application/json", |problem| {
            // OAuth allows only printable ASCII here, less the double quote and the backslash.
            let description =
                problem.detail.replace(|c| !matches!(c, ' ' | '!' | '#'..='[' | ']'..='~'), "'");
            let members = [
                ("error", json!(self.code)),
                ("error_description", json!(description)),
                ("problem", json::write(problem)),
            ];
            let nonce = self.nonce.map(|nonce| {
                [("c_nonce", json!(nonce)), ("c_nonce_expires_in", json!(Token::ProofNonce.lifetime()))]
            });
            members.into_iter().chain(nonce.into_iter().flatten()).collect::<Value>()
        });
        if is_dpop {
            let challenge = r#"DPoP error="invalid_dpop_proof", algs="ES256 EdDSA""#;
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static(challenge));
        }
        response
    }
}
