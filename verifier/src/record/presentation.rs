//! [Verifiable presentations](https://www.w3.org/TR/vc-data-model-1.1/#presentations) that sign a statement.
//!
//! The nonce is the statement's digest, so any presentation library can sign details that it knows
//! nothing about.

use serde_json::{Value, json};

use super::SignatureRefusal;
use crate::{
    credential::{CREDENTIALS_CONTEXT, Credential, CredentialSubject, ON_BEHALF_OF},
    digest::Digest,
    identity::{Did, Jwt, JwtError, SigningKey, VerifiedJwt},
    json,
    time::{MINUTE, Timestamp},
};

/// A presentation is fresh for this long either side of its `iat`.
const FRESHNESS: i64 = 5 * MINUTE;

impl From<JwtError> for SignatureRefusal {
    fn from(cause: JwtError) -> Self {
        Self::InvalidPresentation { cause }
    }
}

/// A presentation whose holder's signature holds.
#[derive(Clone, Debug)]
pub struct Presentation {
    jwt: VerifiedJwt,
    licence: String,
    nonce: String,
    issued_at: Option<Timestamp>,
    not_before: Option<Timestamp>,
    expires_at: Option<Timestamp>,
}

impl Presentation {
    /// Presents `licence` to `audience`. `id` must be unique; `nonce` is what the signature binds.
    pub fn sign(
        holder: &SigningKey,
        licence: &Credential<impl CredentialSubject>,
        audience: &str,
        nonce: &str,
        id: &str,
        now: Timestamp,
    ) -> String {
        let claims = json!({
            "iss": holder.did(),
            "aud": audience,
            "iat": now.unix(),
            "jti": id,
            "nonce": nonce,
            "vp": {
                "@context": [CREDENTIALS_CONTEXT],
                "type": ["VerifiablePresentation"],
                "holder": holder.did(),
                "verifiableCredential": [licence.token()],
            },
        });
        Jwt::sign(holder, "JWT", &claims)
    }

    /// Checks the holder's signature, and that the required claims are there.
    pub fn verify(token: &str) -> Result<Self, SignatureRefusal> {
        Self::read(Jwt::parse(token)?.verify_issuer()?)
    }

    /// Reads one whose signature the caller has checked before.
    pub(crate) fn verified_before(token: &str) -> Result<Self, SignatureRefusal> {
        Self::read(Jwt::parse(token)?.verified_before()?)
    }

    fn read(jwt: VerifiedJwt) -> Result<Self, SignatureRefusal> {
        let claims = jwt.claims();
        if claims.text("vp/holder").is_ok_and(|holder| holder != jwt.signer().as_str()) {
            return Err(JwtError::MissingClaim { claim: "vp/holder" }.into());
        }
        let licence = claims.texts("vp/verifiableCredential").next();
        Ok(Self {
            licence: licence.ok_or(JwtError::MissingClaim { claim: "vp/verifiableCredential" })?.to_owned(),
            nonce: claims.text("nonce")?.to_owned(),
            issued_at: claims.optional_time("iat")?,
            not_before: claims.optional_time("nbf")?,
            expires_at: claims.optional_time("exp")?,
            jwt,
        })
    }

    /// Who signed it.
    pub fn holder(&self) -> &Did {
        self.jwt.signer()
    }

    /// The licence inside, not yet checked.
    pub fn unverified_licence(&self) -> &str {
        &self.licence
    }

    /// The [business](Credential::business) that the licence inside names, not yet checked.
    #[doc(hidden)]
    pub fn unverified_business(&self) -> Did {
        let licence = Jwt::parse(&self.licence).ok();
        let mut named = licence.iter().flat_map(|licence| licence.unverified_claims().texts(ON_BEHALF_OF));
        named.find_map(|did| Did::parse(did).ok()).unwrap_or_else(|| self.holder().clone())
    }

    /// What the signature binds.
    pub fn nonce(&self) -> &str {
        &self.nonce
    }

    /// Identifies the presentation, so that it is accepted once.
    pub fn fingerprint(&self) -> Digest {
        self.jwt.fingerprint()
    }

    /// Whether it signs `statement`. A TRACE4EU wallet's random nonce signs nothing; a digest of
    /// anything else is refused.
    ///
    /// ```
    /// use sealmark_verifier::{licence::VerifiedLicence, record::Presentation};
    /// # let bundle: serde_json::Value = std::fs::read_to_string("../server-fns/fixtures/v1/bundle.json")?.parse()?;
    /// # let entry = &bundle["entries"][10]["entry"]["content"]["statement"];
    /// # let (token, mut statement) = (entry["presentation"].as_str().ok_or("no token")?, entry["statement"].clone());
    ///
    /// let presentation = Presentation::verify(token)?;
    /// let licence = VerifiedLicence::verify(presentation.unverified_licence())?;
    /// assert_eq!(presentation.holder(), &licence.subject().id);
    /// assert!(presentation.signs(&statement)?);
    ///
    /// statement["batchId"] = "ANOTHER-LOT".into();
    /// assert!(presentation.signs(&statement).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn signs(&self, statement: &Value) -> Result<bool, SignatureRefusal> {
        let digest =
            json::digest(statement).map_err(|cause| SignatureRefusal::UnsignableStatement { cause })?;
        match self.nonce.starts_with(Digest::PREFIX) {
            true if self.nonce != digest.to_string() => Err(SignatureRefusal::StatementChanged),
            signed => Ok(signed),
        }
    }

    /// Checks that it is addressed to one of `audiences`.
    pub fn check_audience<'a>(
        &self,
        mut audiences: impl Iterator<Item = &'a str>,
    ) -> Result<(), SignatureRefusal> {
        let addressed = audiences.any(|audience| self.jwt.claims().is_addressed_to(audience));
        if addressed { Ok(()) } else { Err(SignatureRefusal::WrongAudience) }
    }

    /// Checks that it is fresh at `time`. One that answers a verifier's own nonce needs no such check,
    /// and so no `iat` or `jti`.
    pub fn check_fresh(&self, time: Timestamp) -> Result<(), SignatureRefusal> {
        self.jwt.claims().text("jti")?;
        let issued_at = self.issued_at.ok_or(JwtError::MissingClaim { claim: "iat" })?;
        let fresh = (time.plus(-FRESHNESS)..=time.plus(FRESHNESS)).contains(&issued_at)
            && self.not_before.is_none_or(|start| start <= time.plus(FRESHNESS))
            && self.expires_at.is_none_or(|end| time < end);
        if fresh { Ok(()) } else { Err(SignatureRefusal::StalePresentation { time }) }
    }
}
