//! Selective Disclosure for JWTs ([RFC 9901](https://www.rfc-editor.org/rfc/rfc9901)), in the compact form and with SHA-256.

mod disclosure;
pub mod status;
#[cfg(test)]
#[cfg(not(target_arch = "wasm32"))]
mod tests;

use disclosure::conceal;
pub use disclosure::{Disclosed, Path};
use serde_json::{Value, json};

use crate::{
    digest::{Digest, base64url},
    errors,
    identity::{Claims, Jwt, JwtError, PublicKey, SigningKey},
    time::{MINUTE, Timestamp},
};

/// The format of an [SD-JWT VC](https://datatracker.ietf.org/doc/draft-ietf-oauth-sd-jwt-vc/), which is also its media type.
pub const FORMAT: &str = "dc+sd-jwt";
const KEY_BINDING: &str = "kb+jwt";
/// A key binding is fresh for this long either side of its `iat`.
const FRESHNESS: i64 = 5 * MINUTE;

errors! {
    /// Why an SD-JWT is not accepted.
    pub enum SdJwtError {
        InvalidCredential { cause: JwtError } => "The credential is invalid. {cause}",
        UnknownHash => "The credential's disclosures are hashed in another way than by SHA-256.",
        MalformedDisclosure => "One of the credential's disclosures is malformed, or names a claim that is there already.",
        ForgedDisclosure => "One of the disclosures is not among those that the issuer signed.",
        RepeatedDisclosure => "One of the credential's disclosures, or its digest, is there twice.",
        MissingKeyBinding => "It is not signed by its holder: it has no key binding.",
        InvalidKeyBinding { cause: JwtError } => "The holder's key binding is invalid. {cause}",
        OtherAudience => "The holder's key binding was made for another verifier.",
        OtherNonce => "The holder's key binding was made for another request.",
        OtherDisclosures => "The holder's key binding was made for other disclosures.",
        StaleKeyBinding => "The holder's key binding is not fresh. Check the device's clock.",
    }
}

impl From<JwtError> for SdJwtError {
    fn from(cause: JwtError) -> Self {
        Self::InvalidCredential { cause }
    }
}

fn hash(text: &str) -> String {
    base64url(Digest::of(text).as_bytes())
}

/// An SD-JWT that has been taken apart. Its issuer's signature has not been checked.
pub struct SdJwt<'a> {
    pub jwt: Jwt,
    /// All up to and with the last `~`.
    presented: &'a str,
    key_binding: &'a str,
}

/// What a key binding must have been made for.
#[derive(Clone, Copy)]
pub struct Challenge<'a> {
    /// Any of the verifier's names.
    pub audiences: &'a [String],
    pub nonce: &'a str,
    pub now: Timestamp,
}

impl<'a> SdJwt<'a> {
    pub fn parse(token: &'a str) -> Result<Self, SdJwtError> {
        let (presented, key_binding) = token.split_at(token.rfind('~').ok_or(JwtError::NotAJwt)? + 1);
        Ok(Self { jwt: Jwt::parse(presented.split('~').next().unwrap_or_default())?, presented, key_binding })
    }

    pub fn has_key_binding(&self) -> bool {
        !self.key_binding.is_empty()
    }

    /// Its claims, if `issuer` signed it and every disclosure is one of its own.
    pub fn verify(&self, issuer: &PublicKey) -> Result<Disclosed<'a>, SdJwtError> {
        self.jwt.claims_signed_by(issuer)?;
        self.unverified()
    }

    /// Its claims, for a holder that has verified it before.
    pub fn unverified(&self) -> Result<Disclosed<'a>, SdJwtError> {
        Disclosed::new(self.jwt.unverified_claims().as_value(), self.presented.split_terminator('~').skip(1))
    }

    /// Checks that the key in the verified `claims` has signed just these disclosures, for `challenge`. Gives that key.
    pub fn check_key_binding(
        &self,
        claims: &Claims,
        challenge: Challenge<'_>,
    ) -> Result<PublicKey, SdJwtError> {
        let invalid = |cause| SdJwtError::InvalidKeyBinding { cause };
        let holder = claims.get("cnf/jwk").and_then(|jwk| PublicKey::from_jwk(jwk).ok());
        let holder = holder.filter(|_| self.has_key_binding()).ok_or(SdJwtError::MissingKeyBinding)?;
        let binding = Jwt::parse(self.key_binding).map_err(invalid)?;
        binding.header().parsed("typ", |typ| (typ == KEY_BINDING).then_some(())).map_err(invalid)?;
        let (bound, Challenge { audiences, nonce, now }) =
            (binding.claims_signed_by(&holder).map_err(invalid)?, challenge);
        if !bound.text("aud").is_ok_and(|audience| audiences.iter().any(|own| own == audience)) {
            Err(SdJwtError::OtherAudience)
        } else if bound.text("nonce") != Ok(nonce) {
            Err(SdJwtError::OtherNonce)
        } else if bound.text("sd_hash") != Ok(&hash(self.presented)) {
            Err(SdJwtError::OtherDisclosures)
        } else if !(now.plus(-FRESHNESS)..=now.plus(FRESHNESS)).contains(&bound.time("iat").map_err(invalid)?)
        {
            Err(SdJwtError::StaleKeyBinding)
        } else {
            Ok(holder)
        }
    }

    /// The SD-JWT with only the disclosures that it takes to show the claims at `paths`.
    pub fn narrowed(&self, paths: &[Path]) -> Result<String, SdJwtError> {
        let parts = self.presented.split('~').take(1).chain(self.unverified()?.disclosures_for(paths));
        Ok(parts.flat_map(|part| [part, "~"]).collect())
    }
}

/// `presented`, which ends with a `~`, signed by its `holder` for one verifier's request.
pub fn bind(presented: &str, holder: &SigningKey, audience: &str, nonce: &str, now: Timestamp) -> String {
    let claims = json!({"iat": now.unix(), "aud": audience, "nonce": nonce, "sd_hash": hash(presented)});
    format!("{presented}{}", Jwt::sign_with(holder, json!({"typ": KEY_BINDING}), &claims))
}

/// Signs `claims`, with each of `hidden` as a disclosure. Each of those is a random salt, a name and a value.
pub fn issue(issuer: &SigningKey, header: Value, claims: Value, hidden: &[(String, &str, Value)]) -> String {
    let (claims, disclosures) = conceal(claims, hidden);
    [Jwt::sign_with(issuer, header, &claims)].into_iter().chain(disclosures).map(|part| part + "~").collect()
}
