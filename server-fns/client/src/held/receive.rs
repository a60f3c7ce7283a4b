//! Checks a credential that an issuer has sent: whose key signed it, and that it is for this wallet.

use sealmark_verifier::{
    errors,
    identity::{Claims, Jwt, PublicKey},
    sd_jwt::{self, SdJwt, SdJwtError},
};
use serde_json::Value;

use super::{Display, Held};
use crate::{
    certificate::Certificate,
    did_url::DidUrl,
    licence::FORMAT,
    offer::{Holder, Offer, Outside, metadata},
};

/// If one of these could be left out, a holder could pass an ended credential off as a good one, or another's as its own.
const NEVER_SELECTIVE: [&str; 6] = ["iss", "nbf", "exp", "cnf", "vct", "status"];

errors! {
    /// Why a credential is not kept.
    pub enum ReceiveError {
        UnsoundCredential { cause: SdJwtError } => "{cause}",
        NotACredential => "What the issuer sent is no credential that this wallet can hold.",
        NoIssuerKey => "The issuer's key cannot be found, so what it sent cannot be checked. Try again.",
        OtherHolder => "The issuer sent a credential for another wallet.",
    }
}

fn unsound(cause: impl Into<SdJwtError>) -> ReceiveError {
    ReceiveError::UnsoundCredential { cause: cause.into() }
}

/// The keys that the URL `issuer` publishes, as its JWT VC Issuer Metadata.
async fn published_keys<O: Outside>(outside: &O, issuer: &str) -> Option<Vec<PublicKey>> {
    let about = metadata(outside, issuer, &["jwt-vc-issuer"], "issuer").await.ok()?;
    let set = match about.get("jwks_uri").and_then(Value::as_str) {
        Some(url) => outside.fetch(url).await.ok()?,
        None => about.get("jwks")?.clone(),
    };
    Some(set.get("keys")?.as_array()?.iter().filter_map(|jwk| PublicKey::from_jwk(jwk).ok()).collect())
}

/// The keys that `issuer` may have signed `jwt` with.
async fn keys_of<O: Outside>(outside: &O, issuer: &str, jwt: &Jwt, offer: &Offer) -> Option<Vec<PublicKey>> {
    if issuer.starts_with("did:") {
        let named = DidUrl::within(issuer, jwt.header().text("kid").unwrap_or_default())?;
        let document = match named.document_url() {
            Some(url) => Some(outside.fetch(&url).await.ok()?),
            None => None,
        };
        return Some(vec![named.key(document)?]);
    }
    // No chain is checked, so a certificate counts only where that issuer itself has just sent it, over HTTPS.
    let is_sender = issuer.trim_end_matches('/') == offer.issuer.trim_end_matches('/');
    match Certificate::of(jwt).filter(|_| is_sender).and_then(|certificate| certificate.key()) {
        Some(key) => Some(vec![key]),
        None => published_keys(outside, issuer).await,
    }
}

/// The claims of `token`, if it is a credential of its kind.
fn read(token: &str) -> Result<(Jwt, Claims, &'static str), ReceiveError> {
    if !token.contains('~') {
        let jwt = Jwt::parse(token).map_err(unsound)?;
        let claims = jwt.unverified_claims().clone();
        return claims
            .get("vc")
            .is_some_and(Value::is_object)
            .then_some((jwt, claims, FORMAT))
            .ok_or(ReceiveError::NotACredential);
    }
    let token = SdJwt::parse(token).map_err(unsound)?;
    let disclosed = token.unverified().map_err(unsound)?;
    let is_credential = matches!(token.jwt.header().text("typ"), Ok(sd_jwt::FORMAT | "vc+sd-jwt"))
        && disclosed.claims.get("vct").is_some_and(Value::is_string)
        && !NEVER_SELECTIVE.iter().any(|name| disclosed.is_selective(name))
        && !token.has_key_binding();
    is_credential
        .then(|| (token.jwt, disclosed.claims.into(), sd_jwt::FORMAT))
        .ok_or(ReceiveError::NotACredential)
}

/// Whether a credential is bound to `holder`. It is an error if it is bound to anybody else.
fn is_bound_to(holder: &Holder, claims: &Claims, format: &str) -> Result<bool, ReceiveError> {
    let subject = || claims.text("sub").or_else(|_| claims.text("vc/credentialSubject/id")).ok();
    let named =
        claims.text("cnf/kid").ok().or(subject().filter(|id| format == FORMAT && id.starts_with("did:")));
    let key = match (claims.get("cnf/jwk"), named.and_then(|named| named.split('#').next())) {
        (Some(jwk), _) => PublicKey::from_jwk(jwk).ok(),
        (None, Some(did)) => DidUrl { did, fragment: "" }.key(None),
        (None, None) => return Ok(false),
    };
    (key.as_ref() == Some(holder.key.did().key())).then_some(true).ok_or(ReceiveError::OtherHolder)
}

impl Held {
    /// Checks the `token` that `holder` got for `offer`.
    pub async fn receive<O: Outside>(
        token: &str,
        offer: &Offer,
        holder: &Holder,
        outside: &O,
    ) -> Result<Self, ReceiveError> {
        let (jwt, claims, format) = read(token)?;
        let issuer = claims.text("iss").unwrap_or(&offer.issuer);
        let keys = keys_of(outside, issuer, &jwt, offer).await.unwrap_or_default();
        let signed = |key: &PublicKey| jwt.claims_signed_by(key).map(|_| key.to_jwk()).map_err(unsound);
        let issuer_key = keys.iter().map(signed).reduce(Result::or).ok_or(ReceiveError::NoIssuerKey)??;
        Ok(Self {
            format: format.to_owned(),
            token: token.to_owned(),
            issuer: issuer.to_owned(),
            issuer_key,
            offered_by: offer.issuer.clone(),
            holder_key: is_bound_to(holder, &claims, format)?.then(|| holder.key.did().key().to_jwk()),
            holder_did: holder.did.clone(),
            display: Display::of(offer),
        })
    }
}
