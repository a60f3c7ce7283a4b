//! [DPoP](https://www.rfc-editor.org/rfc/rfc9449): an access token that works only with the key which asked for it.

use axum::http::{HeaderMap, header};
use sealmark_client::licence::DPOP_TYPE;
use sealmark_service::issuance;
use sealmark_store::log::Log;
use sealmark_verifier::{
    digest::{Digest, base64url},
    identity::{Jwt, JwtError, PublicKey},
    json,
    time::MINUTE,
};

use super::{
    ALGORITHMS,
    error::{Cause, OAuthError},
};

/// The name of the header, of the token's type, and of the scheme that it is sent under.
pub(super) const DPOP: &str = "DPoP";
/// The access token's claim with the thumbprint of its key.
pub(super) const THUMBPRINT: &str = "jkt";
const FRESHNESS: i64 = 5 * MINUTE;

fn hash(text: &str) -> String {
    base64url(Digest::of(text).as_bytes())
}

/// The token in an `Authorization: DPoP` header.
pub(super) fn access_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case(DPOP).then_some(token.trim())
}

/// The thumbprint of the key that has proved this POST to `path`, and any `access_token` in it. That uses the proof up.
///
/// A proof in an algorithm that is not supported counts as none, so its client gets a bearer token.
pub(super) async fn proved_key(
    log: &Log,
    headers: &HeaderMap,
    path: &str,
    access_token: Option<&str>,
) -> Result<Option<String>, OAuthError> {
    let refuse = |cause: Cause| OAuthError::of_dpop(&cause, access_token.is_some());
    let jwt = match Vec::from_iter(headers.get_all(DPOP)).as_slice() {
        [] => return Ok(None),
        [proof] => Jwt::parse(proof.to_str().unwrap_or_default()),
        _ => Err(JwtError::NotAJwt),
    };
    let jwt = jwt.map_err(|cause| refuse(Cause::BadDpopProof { cause }))?;
    if jwt.header().text("alg").is_ok_and(|name| name != "none" && !ALGORITHMS.contains(&name)) {
        return Ok(None);
    }
    let (thumbprint, id) = check(log, &jwt, path, access_token).map_err(refuse)?;
    match issuance::spend_proof(log, Digest::of(format!("{thumbprint} {id}")), 2 * FRESHNESS).await? {
        true => Ok(Some(thumbprint)),
        false => Err(refuse(Cause::ReplayedDpopProof)),
    }
}

/// Gives the thumbprint of the proof's key, and its `jti`.
fn check<'a>(
    log: &Log,
    jwt: &'a Jwt,
    path: &str,
    access_token: Option<&str>,
) -> Result<(String, &'a str), Cause> {
    let bad = |cause| Cause::BadDpopProof { cause };
    jwt.header().parsed("typ", |typ| (typ == DPOP_TYPE).then_some(())).map_err(bad)?;
    let key = jwt
        .header()
        .get("jwk")
        .filter(|jwk| jwk.get("d").is_none())
        .and_then(|jwk| PublicKey::from_jwk(jwk).ok());
    let key = key.ok_or(bad(JwtError::MissingClaim { claim: "jwk" }))?;
    let (claims, url, now) = (jwt.claims_signed_by(&key).map_err(bad)?, log.url(path), log.now());
    let is_for_url = claims
        .text("htu")
        .map_err(bad)?
        .split(['?', '#'])
        .next()
        .is_some_and(|own| own.eq_ignore_ascii_case(&url));
    if !is_for_url
        || claims.text("htm") != Ok("POST")
        || access_token.is_some_and(|token| claims.text("ath") != Ok(&hash(token)))
    {
        return Err(Cause::OtherDpopRequest { url });
    }
    if !(now.plus(-FRESHNESS)..=now.plus(FRESHNESS)).contains(&claims.time("iat").map_err(bad)?) {
        return Err(Cause::WrongClock { time: now });
    }
    // RFC 7638 hashes a JWK's required members in this form.
    Ok((hash(&json::canonical(&key.to_jwk()).unwrap_or_default()), claims.text("jti").map_err(bad)?))
}
