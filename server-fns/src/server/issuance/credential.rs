//! `POST /nonce` and `POST /credential`: the licence, for proof of its holder's key.

use axum::{extract::State, http::HeaderMap};
use sealmark_verifier::{
    identity::{Did, Jwt, VerifiedJwt},
    licence::TYPE,
    time::MINUTE,
};
use serde_json::{Value, json};

use super::{
    EBSI_FORMAT, FORMAT,
    error::{Cause, OAuthError},
};
use crate::{
    licence::PROOF_TYPE,
    server::{
        Server,
        db::sql,
        http::{Error, Json, JsonValue, bearer_token},
        licence,
        log::Writer,
        token::Token,
    },
};

const PROOF_FRESHNESS: i64 = 5 * MINUTE;

/// Gives a nonce for a proof.
#[utoipa::path(post, path = "/nonce", responses((status = OK, body = Object), (status = "default", description = "An OAuth error.", body = Object)))]
pub(super) async fn nonce(State(server): State<Server>) -> Result<Json<Value>, OAuthError> {
    Ok(Json(json!({"c_nonce": Token::ProofNonce.issue(&server, &[])?})))
}

/// Gives the licence. A wallet whose answer was lost may ask again while its access token lasts.
#[utoipa::path(post, path = "/credential", request_body = Object, responses((status = OK, body = Object), (status = "default", description = "An OAuth error.", body = Object)), security(("bearer" = [])))]
pub(super) async fn credential(
    State(server): State<Server>,
    headers: HeaderMap,
    body: Result<JsonValue, Error>,
) -> Result<Json<Value>, OAuthError> {
    let (holder, index) =
        granted(&server, &headers).ok_or_else(|| OAuthError::new("invalid_token", &Cause::BadAccessToken))?;
    let JsonValue(request) = body?;
    let dialect = Dialect::of(&request)?;
    let refuse_proof = |cause| dialect.refuse_proof(&server, &cause);
    let proof = check_proof(&server, &request, &holder).map_err(refuse_proof)?;

    let mut write = Writer::begin(&server).await?;
    if !spend_nonce(&server, &mut write, &proof).await? {
        return Err(refuse_proof(Cause::StaleNonce));
    }
    let licence = licence::collect(&mut write, index).await?;
    let licence =
        licence.ok_or_else(|| OAuthError::new("credential_request_denied", &Cause::LicenceWithdrawn))?;
    write.commit().await?;
    Ok(Json(match dialect {
        Dialect::Final => json!({"credentials": [{"credential": licence}]}),
        Dialect::Draft11 { format } => json!({"format": format, "credential": licence}),
    }))
}

/// Whose licence the access token is for, and where that is logged.
fn granted(server: &Server, headers: &HeaderMap) -> Option<(Did, u64)> {
    let token = Token::LicenceAccess.read(server, bearer_token(headers)?)?;
    token.claims().did("sub").ok().zip(token.claims().text("licence").ok()?.parse().ok())
}

#[derive(Clone, Copy)]
enum Dialect {
    Final,
    Draft11 { format: &'static str },
}

impl Dialect {
    fn of(request: &Value) -> Result<Self, OAuthError> {
        let refuse = |code| OAuthError::new(code, &Cause::UnknownCredential);
        if let Some(id) = request.get("credential_configuration_id") {
            return if id == TYPE {
                Ok(Self::Final)
            } else {
                Err(refuse("unknown_credential_configuration"))
            };
        }
        let format = request.get("format").ok_or_else(|| refuse("invalid_credential_request"))?;
        let format = [FORMAT, EBSI_FORMAT].into_iter().find(|known| format == known);
        let format = format.ok_or_else(|| refuse("unsupported_credential_format"))?;
        let types =
            request.get("types").or(request.pointer("/credential_definition/type")).and_then(Value::as_array);
        if types.is_some_and(|types| types.iter().any(|name| name == TYPE)) {
            Ok(Self::Draft11 { format })
        } else {
            Err(refuse("unsupported_credential_type"))
        }
    }

    fn refuse_proof(self, server: &Server, cause: &Cause) -> OAuthError {
        match (self, cause) {
            (Self::Final, Cause::StaleNonce) => OAuthError::new("invalid_nonce", cause),
            (Self::Final, _) => OAuthError::new("invalid_proof", cause),
            (Self::Draft11 { .. }, _) => {
                let mut error = OAuthError::new("invalid_proof", cause);
                error.nonce = Token::ProofNonce.issue(server, &[]).ok();
                error
            }
        }
    }
}

/// The key comes from the access token's DID, never from the proof's own header.
fn check_proof(server: &Server, request: &Value, holder: &Did) -> Result<VerifiedJwt, Cause> {
    let token = match (
        request.pointer("/proof/jwt"),
        request.pointer("/proofs/jwt/0"),
        request.pointer("/proofs/jwt/1"),
    ) {
        (Some(Value::String(token)), None, _) | (None, Some(Value::String(token)), None) => token,
        _ => return Err(Cause::MissingProof),
    };
    let proof =
        Jwt::parse(token).and_then(|jwt| jwt.verify(holder)).map_err(|cause| Cause::BadProof { cause })?;
    let (claims, now) = (proof.claims(), server.now());
    let fresh = claims
        .time("iat")
        .is_ok_and(|time| (now.plus(-PROOF_FRESHNESS)..=now.plus(PROOF_FRESHNESS)).contains(&time))
        && claims
            .optional_time("exp")
            .is_ok_and(|end| end.is_none_or(|end| now.plus(-PROOF_FRESHNESS) < end));
    if fresh && proof.has_type(PROOF_TYPE) && claims.is_addressed_to(&server.site.public_url) {
        Ok(proof)
    } else {
        Err(Cause::WrongProofClaims)
    }
}

/// Whether the proof's nonce is one of this server's, in date, and used here for the first time.
async fn spend_nonce(server: &Server, write: &mut Writer<'_>, proof: &VerifiedJwt) -> Result<bool, Error> {
    let nonce = proof.claims().text("nonce").ok().and_then(|nonce| Token::ProofNonce.read(server, nonce));
    let Some(nonce) = nonce else { return Ok(false) };
    let now = server.now();
    sql!("DELETE FROM spent_nonces WHERE expires_at < $1", now).run(write.db()).await?;
    let insert = sql!(
        "INSERT INTO spent_nonces (nonce, expires_at) VALUES ($1, $2) ON CONFLICT (nonce) DO NOTHING",
        nonce.fingerprint(),
        now.plus(Token::ProofNonce.lifetime())
    );
    Ok(insert.run(write.db()).await? == 1)
}
