//! Which of a wallet's keys an offer is taken with, and how it is named. That is settled before the offer's code is spent.

use sealmark_verifier::{
    digest::{Digest, base64url},
    errors,
    identity::{Algorithm, Jwt, SigningKey},
    json,
    time::Timestamp,
};
use serde_json::{Value, json};

use super::{Offer, request::proof_claims};
use crate::{
    licence::{DPOP_TYPE, PROOF_TYPE},
    random::{self, RandomError},
    vault::Contents,
};

errors! {
    /// Why a wallet could not give an issuer the proof that it wants.
    pub enum HolderError {
        UnsupportedProof => "This issuer wants a kind of key or proof that this wallet does not have. The offer is unused, so another wallet can take it.",
    }
}

/// A wallet, as one issuer will know it.
#[derive(Clone)]
pub struct Holder {
    /// The key that the credential will be bound to.
    pub key: SigningKey,
    /// The DID that its proof names. With none, that carries the key itself.
    pub did: Option<String>,
    dpop_key: Option<SigningKey>,
}

/// The wallet's own key if that is `allowed`, and else a P-256 key that only this `issuer` sees.
fn key_for(wallet: &Contents, issuer: &str, allowed: &[Value]) -> Option<SigningKey> {
    let takes = |name: &str| allowed.iter().any(|algorithm| algorithm == name);
    let own = if wallet.key().did().key().algorithm() == Algorithm::ES256 { "ES256" } else { "EdDSA" };
    if takes(own) { Some(wallet.key().clone()) } else { wallet.key_for(issuer).filter(|_| takes("ES256")) }
}

/// The header's `kid` for the one key of a `did:key` or a `did:jwk`.
pub(crate) fn key_id(did: &str) -> String {
    format!("{did}#{}", did.strip_prefix("did:key:").unwrap_or("0"))
}

impl Holder {
    /// How `wallet` takes `offer`. An issuer that states no wishes gets the wallet's address, or for an SD-JWT a P-256 key.
    pub fn new(offer: &Offer, wallet: &Contents) -> Result<Self, HolderError> {
        let (about, is_sd_jwt) = (&offer.description, offer.description.get("vct").is_some());
        let list =
            |pointer: &str| about.pointer(pointer).and_then(Value::as_array).filter(|all| !all.is_empty());
        let types =
            about.get("proof_types_supported").and_then(Value::as_object).filter(|all| !all.is_empty());
        let takes_jwt = types.is_none_or(|all| {
            all.get("jwt").is_some_and(|jwt| jwt.get("key_attestations_required").is_none())
        });
        let key = match list("/proof_types_supported/jwt/proof_signing_alg_values_supported") {
            Some(allowed) => key_for(wallet, &offer.issuer, allowed),
            None if is_sd_jwt => wallet.key_for(&offer.issuer),
            None => Some(wallet.key().clone()),
        };
        let key = key.filter(|_| takes_jwt).ok_or(HolderError::UnsupportedProof)?;
        let takes = |method: &str| {
            let is_it = |listed: &Value| listed == method || listed == "did" && method != "jwk";
            list("/cryptographic_binding_methods_supported").is_none_or(|methods| methods.iter().any(is_it))
        };
        // A W3C credential names its subject by a DID, and an SD-JWT carries its key.
        let did = match (takes("jwk"), takes("did:key"), takes("did:jwk")) {
            (true, ..) if is_sd_jwt => None,
            (_, true, _) => Some(key.did().to_string()),
            (.., true) => Some(format!("did:jwk:{}", base64url(key.did().key().to_jwk().to_string()))),
            (true, ..) => None,
            _ => return Err(HolderError::UnsupportedProof),
        };
        Ok(Self { key, did, dpop_key: key_for(wallet, &offer.issuer, &offer.dpop_algorithms) })
    }

    /// Proves its key to `issuer`.
    pub fn proof(&self, issuer: &str, nonce: Option<&str>, now: Timestamp) -> String {
        let named = match &self.did {
            Some(did) => ("kid", key_id(did).into()),
            None => ("jwk", self.key.did().key().to_jwk()),
        };
        Jwt::sign_with(
            &self.key,
            json::object([("typ", PROOF_TYPE.into()), named]),
            &proof_claims(issuer, nonce, now),
        )
    }

    /// A [DPoP](https://www.rfc-editor.org/rfc/rfc9449) proof for a POST to `url`, if the issuer takes one.
    pub fn dpop(
        &self,
        url: &str,
        access_token: Option<&str>,
        nonce: Option<&str>,
        now: Timestamp,
    ) -> Result<Option<String>, RandomError> {
        let Some(key) = &self.dpop_key else { return Ok(None) };
        let claims = [
            ("jti", Some(json!(random::token()?))),
            ("htm", Some("POST".into())),
            ("htu", url.split(['?', '#']).next().map(Value::from)),
            ("iat", Some(now.unix().into())),
            ("ath", access_token.map(|token| base64url(Digest::of(token).as_bytes()).into())),
            ("nonce", nonce.map(Value::from)),
        ];
        let claims = json::object(claims.into_iter().filter_map(|(name, value)| Some((name, value?))));
        Ok(Some(Jwt::sign_with(key, json!({"typ": DPOP_TYPE, "jwk": key.did().key().to_jwk()}), &claims)))
    }
}
