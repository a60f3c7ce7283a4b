//! `POST /token`: an offer's code and a PIN, for access to one licence, or to all of a business's.

use std::sync::Arc;

use axum::extract::{Request, State};
use sealmark_client::licence::PRE_AUTHORISED_GRANT;
use sealmark_service::{
    issuance,
    licence::{self, Collection},
    register::{self, Redeemed},
    token::Token,
};
use sealmark_store::log::Log;
use sealmark_verifier::identity::Jwt;
use serde_json::{Value, json};

use super::{
    dpop,
    error::{Cause, OAuthError},
};
use crate::web::{Error, Json, Params, Result, read_body};

/// Exchanges an offer's code and a PIN for an access token. Only the right PIN spends the code. With a `DPoP` header, the token is bound to that key.
#[utoipa::path(post, path = "/token", request_body(content = Object, content_type = "application/x-www-form-urlencoded"), responses((status = OK, body = Object), (status = "default", description = "An OAuth error.", body = Object)))]
pub(super) async fn token(State(log): State<Arc<Log>>, request: Request) -> Result<Json<Value>, OAuthError> {
    let (request, body) = request.into_parts();
    let form = Params::parse(&read_body(body).await?);
    let field = |name| form.get(name).ok_or_else(|| Error::missing(name));
    if field("grant_type")? != PRE_AUTHORISED_GRANT {
        return Err(OAuthError::new("unsupported_grant_type", &Cause::UnsupportedGrant));
    }
    let (code, pin) = (field("pre-authorized_code")?, form.get("tx_code").or(form.get("user_pin")));
    let key = dpop::proved_key(&log, &request.headers, "/token", None).await?;
    let bound = Vec::from_iter(key.as_deref().map(|key| (dpop::THUMBPRINT, key)));
    // An offer for a known wallet has a JWT as its code. An invitation's is random.
    let mut answer = if code.contains('.') {
        for_known_wallet(&log, code, pin, &bound).await?
    } else {
        for_invitation(&log, code, pin, &bound).await?
    };
    answer.extend([
        ("token_type", json!(if key.is_some() { dpop::DPOP } else { "Bearer" })),
        ("expires_in", json!(Token::LicenceAccess.lifetime())),
        // Draft 11 wallets need these, and 1.0 wallets ignore them.
        ("c_nonce", json!(Token::ProofNonce.issue(&log, &[])?)),
        ("c_nonce_expires_in", json!(Token::ProofNonce.lifetime())),
    ]);
    Ok(Json(answer.into_iter().collect()))
}

type Members = Vec<(&'static str, Value)>;

fn required(pin: Option<&str>) -> Result<&str, OAuthError> {
    pin.ok_or_else(|| OAuthError::new("invalid_request", &Cause::MissingPin))
}

async fn for_known_wallet(
    log: &Log,
    code: &str,
    pin: Option<&str>,
    bound: &[(&str, &str)],
) -> Result<Members, OAuthError> {
    let refuse = |cause| OAuthError::new("invalid_grant", &cause);
    let code = Token::OfferCode.read(log, code).ok_or_else(|| refuse(Cause::BadOfferCode))?;
    let holder = code.claims().did("sub").map_err(|_| refuse(Cause::BadOfferCode))?;
    if issuance::is_spent(log, &code).await? {
        return Err(refuse(Cause::SpentOfferCode));
    }
    let index = match licence::find_by_pin(log, &holder, required(pin)?).await? {
        Collection::Licence(index) => index,
        Collection::WrongPin => return Err(refuse(Cause::WrongPin)),
        Collection::NothingWaiting => return Err(refuse(Cause::NothingWaiting)),
    };
    // Another request may have come with the same code meanwhile.
    if !issuance::spend_code(log, &code).await? {
        return Err(refuse(Cause::SpentOfferCode));
    }
    let (now, lifetime) = (log.now(), Token::LicenceAccess.lifetime());
    let identity = json!({"iss": log.public_url, "sub": holder, "aud": holder, "iat": now.unix(), "exp": now.plus(lifetime).unix()});
    Ok(vec![
        (
            "access_token",
            json!(Token::LicenceAccess.issue(
                log,
                &[&[("sub", holder.as_str()), ("licence", &index.to_string())], bound].concat()
            )?),
        ),
        // For draft 11.
        ("id_token", json!(Jwt::sign(&log.keys.operator, "JWT", &identity))),
    ])
}

/// Several licences are several datasets of one configuration, which 1.0 tells apart by their identifiers.
async fn for_invitation(
    log: &Log,
    code: &str,
    pin: Option<&str>,
    bound: &[(&str, &str)],
) -> Result<Members, OAuthError> {
    let redeemed = register::redeem(log, code, required(pin)?).await;
    let Redeemed { id, identifiers, format } =
        redeemed.map_err(|cause| OAuthError::of_refusal("invalid_grant", cause))?;
    let details = json!([{"type": "openid_credential", "credential_configuration_id": format.configuration(), "credential_identifiers": identifiers}]);
    let claims = [&[("invitation", id.as_str()), ("configuration", format.configuration())], bound].concat();
    let token = ("access_token", json!(Token::LicenceAccess.issue(log, &claims)?));
    Ok([token]
        .into_iter()
        .chain((identifiers.len() > 1).then_some(("authorization_details", details)))
        .collect())
}
