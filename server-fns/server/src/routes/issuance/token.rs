//! `POST /token`: an offer's code and a PIN, for access to one licence.

use std::sync::Arc;

use axum::extract::{Request, State};
use sealmark_client::licence::PRE_AUTHORISED_GRANT;
use sealmark_service::{
    issuance,
    licence::{self, Collection},
    token::Token,
};
use sealmark_store::log::Log;
use sealmark_verifier::identity::Jwt;
use serde_json::{Value, json};

use super::error::{Cause, OAuthError};
use crate::web::{Error, Json, Params, Result, read_body};

/// Exchanges an offer's code and a PIN for an access token. Only the right PIN spends the code.
#[utoipa::path(post, path = "/token", request_body(content = Object, content_type = "application/x-www-form-urlencoded"), responses((status = OK, body = Object), (status = "default", description = "An OAuth error.", body = Object)))]
pub(super) async fn token(State(log): State<Arc<Log>>, request: Request) -> Result<Json<Value>, OAuthError> {
    let form = Params::parse(&read_body(request.into_body()).await?);
    let field = |name| form.get(name).ok_or_else(|| Error::missing(name));
    if field("grant_type")? != PRE_AUTHORISED_GRANT {
        return Err(OAuthError::new("unsupported_grant_type", &Cause::UnsupportedGrant));
    }
    let refuse = |cause| OAuthError::new("invalid_grant", &cause);
    let code = Token::OfferCode.read(&log, field("pre-authorized_code")?);
    let code = code.ok_or_else(|| refuse(Cause::BadOfferCode))?;
    let holder = code.claims().did("sub").map_err(|_| refuse(Cause::BadOfferCode))?;
    if issuance::is_spent(&log, &code).await? {
        return Err(refuse(Cause::SpentOfferCode));
    }
    let pin = form
        .get("tx_code")
        .or(form.get("user_pin"))
        .ok_or_else(|| OAuthError::new("invalid_request", &Cause::MissingPin))?;
    let index = match licence::find_by_pin(&log, &holder, pin).await? {
        Collection::Licence(index) => index,
        Collection::WrongPin => return Err(refuse(Cause::WrongPin)),
        Collection::NothingWaiting => return Err(refuse(Cause::NothingWaiting)),
    };
    // Another request may have come with the same code meanwhile.
    if !issuance::spend_code(&log, &code).await? {
        return Err(refuse(Cause::SpentOfferCode));
    }

    let (now, lifetime) = (log.now(), Token::LicenceAccess.lifetime());
    let identity = json!({"iss": log.public_url, "sub": holder, "aud": holder, "iat": now.unix(), "exp": now.plus(lifetime).unix()});
    Ok(Json(json!({
        "access_token": Token::LicenceAccess.issue(&log, &[("sub", holder.as_str()), ("licence", &index.to_string())])?,
        "token_type": "Bearer",
        "expires_in": lifetime,
        // Draft 11 wallets need the rest, and 1.0 wallets ignore it.
        "id_token": Jwt::sign(&log.keys.operator, "JWT", &identity),
        "c_nonce": Token::ProofNonce.issue(&log, &[])?,
        "c_nonce_expires_in": Token::ProofNonce.lifetime(),
    })))
}
