//! A wallet's proof that it has the key of its DID.

use sealmark_client::licence::PROOF_TYPE;
use sealmark_verifier::{
    identity::{Did, Jwt, PublicKey, VerifiedJwt},
    time::{MINUTE, Timestamp},
};
use serde_json::Value;

use super::error::Cause;
use crate::web::Result;

const FRESHNESS: i64 = 5 * MINUTE;

fn token(request: &Value) -> Result<&str, Cause> {
    match (request.pointer("/proof/jwt"), request.pointer("/proofs/jwt/0"), request.pointer("/proofs/jwt/1"))
    {
        (Some(Value::String(token)), None, _) | (None, Some(Value::String(token)), None) => Ok(token),
        _ => Err(Cause::MissingProof),
    }
}

/// Whose the proof in `request` claims to be, for an invitation, which any key may take up.
pub(super) fn claimed_holder(request: &Value) -> Result<Did, Cause> {
    let jwt = Jwt::parse(token(request)?).map_err(|cause| Cause::BadProof { cause })?;
    let named = jwt.header().text("kid").ok().and_then(|key_id| Did::parse(key_id.split('#').next()?).ok());
    let carried = || PublicKey::from_jwk(jwt.header().get("jwk")?).ok().map(Did::of);
    named.or_else(carried).ok_or(Cause::NoProofKey)
}

/// The one proof in `request`, if `holder` made it for `issuer` at about `now`. Its nonce is for the caller to judge.
///
/// The key comes from `holder`, never from the proof's own header.
pub(super) fn check(
    request: &Value,
    holder: &Did,
    issuer: &str,
    now: Timestamp,
) -> Result<VerifiedJwt, Cause> {
    let token = token(request)?;
    let bad = |cause| Cause::BadProof { cause };
    let proof = Jwt::parse(token).and_then(|jwt| jwt.verify(holder)).map_err(bad)?;
    let claims = proof.claims();
    if !proof.has_type(PROOF_TYPE) || !claims.is_addressed_to(issuer) {
        return Err(Cause::WrongProofClaims);
    }
    let (made, end) = (claims.time("iat").map_err(bad)?, claims.optional_time("exp").map_err(bad)?);
    let earliest = now.plus(-FRESHNESS);
    if (earliest..=now.plus(FRESHNESS)).contains(&made) && end.is_none_or(|end| earliest < end) {
        Ok(proof)
    } else {
        Err(Cause::WrongClock { time: now })
    }
}
