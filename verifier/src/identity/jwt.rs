//! Compact JWTs ([RFC 7519](https://www.rfc-editor.org/rfc/rfc7519)) signed by a DID.

use serde_json::{Value, json};

use super::{Did, DidError, PublicKey, SigningKey, key::low_s_twin};
use crate::{
    digest::{Digest, base64url, from_base64url},
    errors,
    json::{self, JsonError, Limits},
    time::Timestamp,
};

errors! {
    /// Why a token is not accepted.
    pub enum JwtError {
        NotAJwt => "It is not a JWT.",
        UnreadablePart { cause: JsonError } => "A part of it cannot be read. {cause}",
        CriticalHeader => "It has a “crit” header, and no extension is supported.",
        WrongAlgorithm => "Its “alg” does not fit the signer's key. Use EdDSA or ES256.",
        OtherKey => "Its “kid” names someone other than its signer.",
        BadSignature => "Its signature does not match.",
        MissingClaim { claim: &'static str } => "Its “{claim}” is missing or has the wrong form.",
        BadDid { claim: &'static str, cause: DidError } => "Its “{claim}” is not usable. {cause}",
    }
}

/// The JSON of a token's header or payload.
#[derive(Clone, Debug)]
pub struct Claims(Value);

impl From<Value> for Claims {
    fn from(value: Value) -> Self {
        Self(value)
    }
}

impl Claims {
    /// All of it.
    #[doc(hidden)]
    pub fn as_value(&self) -> &Value {
        &self.0
    }

    /// The value at a path such as `vc/credentialSubject/id`.
    pub fn get(&self, path: &str) -> Option<&Value> {
        path.split('/').try_fold(&self.0, |value, step| value.get(step))
    }

    /// A claim that must be text.
    pub fn text(&self, path: &'static str) -> Result<&str, JwtError> {
        self.parsed(path, Some)
    }

    /// A text claim that `parse` must accept.
    pub fn parsed<'a, T>(
        &'a self,
        path: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, JwtError> {
        self.get(path).and_then(Value::as_str).and_then(parse).ok_or(JwtError::MissingClaim { claim: path })
    }

    /// A claim that must be a DID.
    pub fn did(&self, path: &'static str) -> Result<Did, JwtError> {
        Did::parse(self.text(path)?).map_err(|cause| JwtError::BadDid { claim: path, cause })
    }

    /// A claim that must be a time. The TRACE4EU wallet writes milliseconds, which are told from
    /// seconds by their size: the boundary is in 1978 for the one, and the end of 9999 for the other.
    pub fn time(&self, path: &'static str) -> Result<Timestamp, JwtError> {
        let number = self.get(path).and_then(json::double).ok_or(JwtError::MissingClaim { claim: path })?;
        Ok(Timestamp::from_unix(
            if number <= Timestamp::NEVER.unix() as f64 { number } else { number / 1e3 } as i64
        ))
    }

    /// A time that may be absent, but not malformed.
    pub fn optional_time(&self, path: &'static str) -> Result<Option<Timestamp>, JwtError> {
        self.get(path).map(|_| self.time(path)).transpose()
    }

    /// The items of a claim that may be one or a list.
    pub fn items(&self, path: &str) -> &[Value] {
        match self.get(path) {
            Some(Value::Array(items)) => items,
            one => one.map(std::slice::from_ref).unwrap_or_default(),
        }
    }

    /// The texts in a claim that may be one or a list, like `aud` or `type`.
    pub fn texts(&self, path: &str) -> impl Iterator<Item = &str> {
        self.items(path).iter().filter_map(Value::as_str)
    }

    /// Whether `aud` includes `url`, with or without a final slash.
    pub fn is_addressed_to(&self, url: &str) -> bool {
        self.texts("aud").any(|audience| audience.trim_end_matches('/') == url.trim_end_matches('/'))
    }
}

/// A token that has been taken apart, but whose signature has not been checked.
#[derive(Clone, Debug)]
pub struct Jwt {
    signing_input: String,
    header: Claims,
    claims: Claims,
    signature: Vec<u8>,
}

impl Jwt {
    /// Signs `claims` as a token of the media type `typ`.
    pub fn sign(key: &SigningKey, typ: &str, claims: &Value) -> String {
        Self::sign_with(key, json!({"kid": key.did().key_id(), "typ": typ}), claims)
    }

    /// Signs `claims` under a `header` of the caller's, to which the algorithm is added.
    pub fn sign_with(key: &SigningKey, header: Value, claims: &Value) -> String {
        Self::assemble(key, header, claims, &|input| key.sign(input))
    }

    /// What [`Self::sign`] gives, with the signature from `quick` if that makes one with the same key.
    pub(crate) fn sign_by(
        key: &SigningKey,
        typ: &str,
        claims: &Value,
        quick: impl Fn(&[u8]) -> Option<Vec<u8>>,
    ) -> String {
        Self::assemble(key, json!({"kid": key.did().key_id(), "typ": typ}), claims, &|input| match quick(
            input,
        ) {
            Some(signature) => low_s_twin(key.did().key().algorithm(), &signature).unwrap_or(signature),
            None => key.sign(input),
        })
    }

    fn assemble(
        key: &SigningKey,
        mut header: Value,
        claims: &Value,
        sign: &dyn Fn(&[u8]) -> Vec<u8>,
    ) -> String {
        header
            .as_object_mut()
            .map(|members| members.insert("alg".to_owned(), json!(key.did().key().algorithm())));
        let input = format!("{}.{}", base64url(header.to_string()), base64url(claims.to_string()));
        let signature = base64url(sign(input.as_bytes()));
        format!("{input}.{signature}")
    }

    /// Takes a compact token apart.
    pub fn parse(token: &str) -> Result<Self, JwtError> {
        let (signing_input, signature) = token.rsplit_once('.').ok_or(JwtError::NotAJwt)?;
        let (header, claims) = signing_input.split_once('.').ok_or(JwtError::NotAJwt)?;
        let part = |encoded: &str| {
            let bytes = from_base64url(encoded).ok_or(JwtError::NotAJwt)?;
            json::parse(&bytes, Limits::BODY).map(Claims).map_err(|cause| JwtError::UnreadablePart { cause })
        };
        Ok(Self {
            signing_input: signing_input.to_owned(),
            header: part(header)?,
            claims: part(claims)?,
            signature: from_base64url(signature).ok_or(JwtError::NotAJwt)?,
        })
    }

    /// The header, which nobody has vouched for yet.
    pub fn header(&self) -> &Claims {
        &self.header
    }

    /// The payload, which nobody has vouched for yet.
    pub fn unverified_claims(&self) -> &Claims {
        &self.claims
    }

    /// Checks that `signer` signed it.
    pub fn verify(self, signer: &Did) -> Result<VerifiedJwt, JwtError> {
        let named = self.header.text("kid").ok().and_then(|kid| kid.split('#').next());
        if named.is_some_and(|named| named.starts_with("did:") && named != signer.as_str()) {
            return Err(JwtError::OtherKey);
        }
        self.claims_signed_by(signer.key())?;
        Ok(VerifiedJwt { signer: signer.clone(), jwt: self })
    }

    /// The payload, if `key` signed it. This is for a signer that is no `did:key`.
    pub fn claims_signed_by(&self, key: &PublicKey) -> Result<&Claims, JwtError> {
        if self.header.get("crit").is_some() {
            return Err(JwtError::CriticalHeader);
        }
        if !key.algorithm().is_named(self.header.text("alg")?) {
            return Err(JwtError::WrongAlgorithm);
        }
        if !key.verifies(self.signing_input.as_bytes(), &self.signature) {
            return Err(JwtError::BadSignature);
        }
        Ok(&self.claims)
    }

    /// Checks that the DID in its `iss` signed it.
    pub fn verify_issuer(self) -> Result<VerifiedJwt, JwtError> {
        let issuer = self.claims.did("iss")?;
        self.verify(&issuer)
    }

    /// Takes the signature of its `iss` to hold, because the caller has checked this very token before.
    pub(crate) fn verified_before(self) -> Result<VerifiedJwt, JwtError> {
        Ok(VerifiedJwt { signer: self.claims.did("iss")?, jwt: self })
    }

    /// Checks the signature of its `iss`, which as a `did:ebsi` may pin its key as the header's `jwk`. Offline nothing
    /// shows whose that key is, so the signer is then the key's own `did:key`.
    pub fn verify_pinned_issuer(self) -> Result<VerifiedJwt, JwtError> {
        let is_ebsi = self.claims.text("iss")?.starts_with("did:ebsi:");
        let Some(jwk) = self.header.get("jwk").filter(|_| is_ebsi) else { return self.verify_issuer() };
        let key = PublicKey::from_jwk(jwk).map_err(|cause| JwtError::BadDid { claim: "jwk", cause })?;
        self.claims_signed_by(&key)?;
        Ok(VerifiedJwt { signer: Did::of(key), jwt: self })
    }
}

/// A token whose signature holds. Its times and audience are for the caller to judge.
#[derive(Clone, Debug)]
pub struct VerifiedJwt {
    signer: Did,
    jwt: Jwt,
}

impl VerifiedJwt {
    /// Who signed it.
    pub fn signer(&self) -> &Did {
        &self.signer
    }

    /// What they signed.
    pub fn claims(&self) -> &Claims {
        &self.jwt.claims
    }

    /// Whether its header gives the media type `typ`.
    pub fn has_type(&self, typ: &str) -> bool {
        self.jwt.header.text("typ") == Ok(typ)
    }

    /// Identifies the token. The signature is left out, because ECDSA allows two for each message.
    pub fn fingerprint(&self) -> Digest {
        Digest::of(&self.jwt.signing_input)
    }

    /// Whether the signature is the one form that [`Jwt::sign`] writes.
    pub(crate) fn has_canonical_signature(&self) -> bool {
        low_s_twin(self.signer.key().algorithm(), &self.jwt.signature).is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::identity::Algorithm;

    fn with_header(key: &SigningKey, header: &Value) -> Result<VerifiedJwt, JwtError> {
        let input = format!("{}.{}", base64url(header.to_string()), base64url("{}"));
        Jwt::parse(&format!("{input}.{}", base64url(key.sign(input.as_bytes()))))?.verify(key.did())
    }

    #[test]
    fn only_the_signer_verifies() {
        for algorithm in [Algorithm::EdDSA, Algorithm::ES256] {
            let [key, other] = [1, 2].map(|seed| SigningKey::new(algorithm, &[seed; 32]).unwrap());
            let jwt = Jwt::parse(&Jwt::sign(&key, "JWT", &json!({"a": 1}))).unwrap();
            assert!(jwt.clone().verify(key.did()).unwrap().has_canonical_signature());
            assert_eq!(jwt.verify(other.did()).unwrap_err(), JwtError::OtherKey);
        }
    }

    #[test]
    fn a_header_cannot_choose_the_check() {
        let key = SigningKey::new(Algorithm::EdDSA, &[1; 32]).unwrap();
        for alg in ["none", "HS256", "ES256"] {
            assert_eq!(with_header(&key, &json!({"alg": alg})).unwrap_err(), JwtError::WrongAlgorithm);
        }
        let critical = json!({"alg": "EdDSA", "crit": ["b64"]});
        assert_eq!(with_header(&key, &critical).unwrap_err(), JwtError::CriticalHeader);
        assert!(with_header(&key, &json!({"alg": "Ed25519"})).is_ok());
    }

    #[test]
    fn the_last_day_that_can_be_written_is_not_taken_for_milliseconds() {
        assert_eq!(Claims(json!({"exp": Timestamp::NEVER.unix()})).time("exp"), Ok(Timestamp::NEVER));
    }

    #[test]
    fn milliseconds_are_read_as_the_same_time() {
        let claims = Claims(json!({"iat": 1_800_000_000, "exp": 1_800_000_000_123_u64}));
        assert_eq!(claims.time("iat"), claims.time("exp"));
    }
}
