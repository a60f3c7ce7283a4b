//! `POST /nonce` and `POST /credential`: the licence, for proof of its holder's key.

use std::sync::Arc;

use axum::{extract::State, http::HeaderMap};
use sealmark_service::{
    issuance::{self, Format, Handover},
    licence::selective,
    register::{self, Registrar},
    token::Token,
};
use sealmark_store::log::Log;
use sealmark_system::incoming::bearer_token;
use sealmark_verifier::{identity::Did, licence::TYPE};
use serde_json::{Value, json};

use super::{
    EBSI_FORMAT, FORMAT, dpop,
    error::{Cause, OAuthError},
    proof,
};
use crate::web::{Error, Json, JsonValue, Result};

/// Gives a nonce for a proof.
#[utoipa::path(post, path = "/nonce", responses((status = OK, body = Object), (status = "default", description = "An OAuth error.", body = Object)))]
pub(super) async fn nonce(State(log): State<Arc<Log>>) -> Result<Json<Value>, OAuthError> {
    Ok(Json(json!({"c_nonce": Token::ProofNonce.issue(&log, &[])?})))
}

/// Gives the licence. A wallet whose answer was lost may ask again while its access token lasts.
#[utoipa::path(post, path = "/credential", request_body = Object, responses((status = OK, body = Object), (status = "default", description = "An OAuth error.", body = Object)), security(("bearer" = [])))]
pub(super) async fn credential(
    State(registrar): State<Arc<Registrar>>,
    headers: HeaderMap,
    body: Result<JsonValue, Error>,
) -> Result<Json<Value>, OAuthError> {
    let log = &registrar.log;
    let (grant, offered) = granted(log, &headers).await?;
    let JsonValue(request) = body.map_err(OAuthError::unreadable_credential_request)?;
    // Only an invitation's token names identifiers.
    let wanted = request
        .get("credential_identifier")
        .and_then(Value::as_str)
        .filter(|_| matches!(grant, Grant::Invitation(_)));
    let dialect = if wanted.is_some() { Dialect::Final(offered) } else { Dialect::of(&request)? };
    let refuse_proof = |cause| dialect.refuse_proof(log, &cause);
    let holder = match &grant {
        Grant::Licence(holder, _) => holder.clone(),
        Grant::Invitation(_) => proof::claimed_holder(&request).map_err(refuse_proof)?,
    };
    let proof = proof::check(&request, &holder, &log.public_url, log.now()).map_err(refuse_proof)?;
    let nonce = proof.claims().text("nonce").map_err(|_| refuse_proof(Cause::MissingNonce))?;
    let nonce = Token::ProofNonce.read(log, nonce).ok_or_else(|| refuse_proof(Cause::StaleNonce))?;

    let handover = match &grant {
        Grant::Licence(_, index) => issuance::hand_over(&registrar.licences, *index, &nonce).await,
        Grant::Invitation(id) => register::hand_over(&registrar, id, &holder, &nonce, wanted).await,
    };
    let licence =
        match handover.map_err(|cause| OAuthError::of_refusal("credential_request_denied", cause))? {
            Handover::Withdrawn if wanted.is_some() => {
                return Err(OAuthError::new("unknown_credential_identifier", &Cause::UnknownCredential));
            }
            Handover::Licence(licence) => licence,
            Handover::StaleNonce => return Err(refuse_proof(Cause::StaleNonce)),
            Handover::Withdrawn => {
                return Err(OAuthError::new("credential_request_denied", &Cause::LicenceWithdrawn));
            }
        };
    Ok(Json(match dialect {
        Dialect::Final(Format::Jwt) => json!({"credentials": [{"credential": licence}]}),
        Dialect::Final(Format::SdJwt) => {
            json!({"credentials": [{"credential": selective::issue(&registrar.licences, &licence).await?}]})
        }
        Dialect::Draft11 { format } | Dialect::Draft13 { format } => {
            json!({"format": format, "credential": licence})
        }
    }))
}

/// What an access token is for.
enum Grant {
    /// This wallet's licence, which is logged at this position.
    Licence(Did, u64),
    /// The licences of the invitation with this id, for the first key that is proved.
    Invitation(String),
}

/// What a request's access token is for, and the form that its offer named.
async fn granted(log: &Log, headers: &HeaderMap) -> Result<(Grant, Format), OAuthError> {
    let (bound, invalid) =
        (dpop::access_token(headers), || OAuthError::new("invalid_token", &Cause::BadAccessToken));
    let token = bound
        .or(bearer_token(headers))
        .and_then(|token| Token::LicenceAccess.read(log, token))
        .ok_or_else(invalid)?;
    let claims = token.claims();
    if let Ok(key) = claims.text(dpop::THUMBPRINT)
        && (bound.is_none()
            || dpop::proved_key(log, headers, "/credential", bound).await?.as_deref() != Some(key))
    {
        return Err(OAuthError::of_dpop(&Cause::OtherDpopKey, true));
    }
    let grant = || match claims.text("invitation") {
        Ok(id) => Some(Grant::Invitation(id.to_owned())),
        Err(_) => Some(Grant::Licence(claims.did("sub").ok()?, claims.text("licence").ok()?.parse().ok()?)),
    };
    Ok((grant().ok_or_else(invalid)?, claims.parsed("configuration", Format::configured).unwrap_or_default()))
}

/// The version of the standard that a request is written in, which its members give away.
#[derive(Clone, Copy)]
enum Dialect {
    Final(Format),
    Draft13 { format: &'static str },
    Draft11 { format: &'static str },
}

impl Dialect {
    fn of(request: &Value) -> Result<Self, OAuthError> {
        let refuse = |code| OAuthError::new(code, &Cause::UnknownCredential);
        match request.get("credential_configuration_id") {
            Some(Value::String(id)) => {
                return Format::configured(id)
                    .map(Self::Final)
                    .ok_or_else(|| refuse("unknown_credential_configuration"));
            }
            Some(_) => return Err(refuse("invalid_credential_request")),
            None if request.get("credential_identifier").is_some() => {
                return Err(refuse("unknown_credential_identifier"));
            }
            None => {}
        }
        let types = request.get("types");
        let incomplete = if types.is_some() { "invalid_request" } else { "invalid_credential_request" };
        let format = request.get("format").ok_or_else(|| refuse(incomplete))?;
        let format = [FORMAT, EBSI_FORMAT].into_iter().find(|known| format == known);
        let format = format.ok_or_else(|| refuse("unsupported_credential_format"))?;
        let has_licence = |types: Option<&Value>| {
            types.and_then(Value::as_array).is_some_and(|types| types.iter().any(|name| name == TYPE))
        };
        if has_licence(types) {
            Ok(Self::Draft11 { format })
        } else if has_licence(request.pointer("/credential_definition/type")) {
            Ok(Self::Draft13 { format })
        } else {
            Err(refuse("unsupported_credential_type"))
        }
    }

    fn refuse_proof(self, log: &Log, cause: &Cause) -> OAuthError {
        let code = match (self, cause) {
            (Self::Final(_), Cause::StaleNonce) => "invalid_nonce",
            (Self::Final(_) | Self::Draft13 { .. }, _) => "invalid_proof",
            (Self::Draft11 { .. }, _) => "invalid_or_missing_proof",
        };
        let mut error = OAuthError::new(code, cause);
        if !matches!(self, Self::Final(_)) {
            error.nonce = Token::ProofNonce.issue(log, &[]).ok();
        }
        error
    }
}
