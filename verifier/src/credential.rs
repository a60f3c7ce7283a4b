//! [W3C Verifiable Credentials 1.1](https://www.w3.org/TR/vc-data-model-1.1/) as JWTs. A licence is one, and so
//! is a person's role credential. They differ only in their subject.

use std::fmt::Debug;

use serde::Serialize;
use serde_json::{Value, json};

use crate::{
    errors,
    identity::{Claims, Did, Jwt, JwtError, SigningKey},
    text::Text,
    time::{Date, Timestamp},
};

/// The first `@context` of every credential and presentation.
pub const CREDENTIALS_CONTEXT: &str = "https://www.w3.org/2018/credentials/v1";
const STATUS_CONTEXT: &str = "https://www.w3.org/ns/credentials/status/v1";

/// The claim that lists a business's addresses, in a licence of any wallet but its first.
pub(crate) const ON_BEHALF_OF: &str = "vc/credentialSubject/onBehalfOf";

/// The type of a credential that follows EBSI's schema for attestations.
pub(crate) const ATTESTATION_TYPE: &str = "VerifiableAttestation";
/// That schema, for data model 1.1, in EBSI's Trusted Schemas Registry.
const ATTESTATION_SCHEMA: &str = "https://api-pilot.ebsi.eu/trusted-schemas-registry/v3/schemas/0xef484394a9c6622016a2e2e4eba7e093d96433474938fa2a70935697a139c5ec";

errors! {
    /// Why a token is not a licence.
    pub enum LicenceError {
        InvalidLicence { cause: JwtError } => "The licence is invalid. {cause}",
        NotALicence => "This credential is not a licence to operate.",
        ContradictoryLicence { claim: &'static str } => "The licence is invalid: its “{claim}” contradicts the credential inside it.",
    }
}

impl From<JwtError> for LicenceError {
    fn from(cause: JwtError) -> Self {
        Self::InvalidLicence { cause }
    }
}

/// The `credentialSubject` of one type of credential.
pub trait CredentialSubject: Clone + Debug + Serialize {
    /// The credential's types. The last is the one that tells it from others.
    const TYPES: &'static [&'static str];

    /// Reads it from a credential that is for `holder`.
    fn read(claims: &Claims, holder: Did) -> Result<Self, JwtError>;

    /// Whose it is.
    fn holder(&self) -> &Did;

    /// What people call them.
    fn name(&self) -> Text;

    /// The caution for a record that they signed before their credential was revoked.
    fn revoked_since(&self, date: Date) -> Text;

    /// The caution for a record that they signed before `time`, when their credential was revoked for `reason`,
    /// which may be empty. It is dated on the reader's clock.
    fn revoked_at(&self, time: Timestamp, _reason: &str) -> Text {
        self.revoked_since(time.date())
    }

    /// Whether being issued `later` undoes the revocation of this one. A new licence never does.
    fn is_restored_by(&self, _later: &Self) -> bool {
        false
    }
}

/// Where a credential's revocation is published.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatusEntry {
    /// The URL of the status list.
    pub list: String,
    /// Its bit in that list.
    pub index: u64,
}

impl StatusEntry {
    fn to_json(&self) -> Value {
        let Self { list, index } = self;
        json!({
            "id": format!("{list}#{index}"),
            "type": "BitstringStatusListEntry",
            "statusPurpose": "revocation",
            "statusListIndex": index.to_string(),
            "statusListCredential": list,
        })
    }
}

/// Everything that an issuer decides about a credential.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terms<S> {
    /// A URI that identifies it.
    pub id: String,
    /// What it says, and of whom.
    pub subject: S,
    /// Its first valid second.
    pub valid_from: Timestamp,
    /// The first second at which it is no longer valid.
    pub valid_until: Timestamp,
    /// Always present in Sealmark's credentials. Other issuers may publish none.
    pub status: Option<StatusEntry>,
}

impl<S: CredentialSubject> Terms<S> {
    /// Signs the credential.
    pub fn sign(&self, issuer: &SigningKey) -> String {
        self.sign_as(issuer, None)
    }

    /// Signs the credential under the `did:ebsi` that calls the key `key_id`, if that is given.
    pub fn sign_as(&self, issuer: &SigningKey, key_id: Option<&str>) -> String {
        self.sign_on_behalf_of(issuer, key_id, &[])
    }

    /// Signs the credential for a holder who acts for the business that has these `addresses`.
    #[doc(hidden)]
    pub fn sign_on_behalf_of(&self, issuer: &SigningKey, key_id: Option<&str>, addresses: &[Did]) -> String {
        let (status, mut subject) = (self.status.as_ref().map(StatusEntry::to_json), json!(self.subject));
        if let Some(members) = subject.as_object_mut().filter(|_| !addresses.is_empty()) {
            members.insert("onBehalfOf".to_owned(), json!(addresses));
        }
        let mut credential =
            json!({"type": S::TYPES, "credentialSubject": subject, "credentialStatus": status});
        if let Some(members) = credential.as_object_mut().filter(|_| S::TYPES.contains(&ATTESTATION_TYPE)) {
            let required = [
                (
                    "credentialSchema",
                    json!({"id": ATTESTATION_SCHEMA, "type": "FullJsonSchemaValidator2021"}),
                ),
                ("issued", json!(self.valid_from)),
                ("validFrom", json!(self.valid_from)),
            ];
            members.extend(required.map(|(name, value)| (name.to_owned(), value)));
        }
        sign_credential(
            (issuer, key_id),
            &self.id,
            self.subject.holder().as_str(),
            self.valid_from..self.valid_until,
            credential,
        )
    }

    fn read(claims: &Claims) -> Result<Self, JwtError> {
        // VC 1.1 lets a JWT carry these either in its registered claims or inside `vc`.
        let time =
            |claim, inner| claims.time(claim).or_else(|_| claims.parsed(inner, |t| Timestamp::parse(t).ok()));
        let status = claims
            .text("vc/credentialStatus/statusListCredential")
            .ok()
            .zip(claims.parsed("vc/credentialStatus/statusListIndex", |index| index.parse().ok()).ok());
        Ok(Self {
            id: claims.text("jti").or_else(|_| claims.text("vc/id")).unwrap_or_default().to_owned(),
            subject: S::read(claims, claims.did("sub").or_else(|_| claims.did("vc/credentialSubject/id"))?)?,
            valid_from: time("nbf", "vc/issuanceDate")
                .or_else(|missing| claims.time("iat").map_err(|_| missing))?,
            valid_until: match claims.get("exp").or(claims.get("vc/expirationDate")) {
                Some(_) => time("exp", "vc/expirationDate")?,
                None => Timestamp::NEVER,
            },
            status: status.map(|(list, index)| StatusEntry { list: list.to_owned(), index }),
        })
    }
}

/// Completes `credential` and maps it to JWT claims as section 6.3.1 of the data model says.
pub(crate) fn sign_credential(
    (key, key_id): (&SigningKey, Option<&str>),
    id: &str,
    subject: &str,
    valid: std::ops::Range<Timestamp>,
    mut credential: Value,
) -> String {
    let (issuer, header) = match key_id.and_then(|key_id| key_id.split_once('#')) {
        Some((did, _)) => (did, json!({"kid": key_id, "jwk": key.did().key().to_jwk(), "typ": "JWT"})),
        None => (key.did().as_str(), json!({"kid": key.did().key_id(), "typ": "JWT"})),
    };
    // Other verifiers refuse an end in the year 9999.
    let end = Some(valid.end).filter(|end| *end != Timestamp::NEVER);
    if let Some(members) = credential.as_object_mut() {
        members.insert("expirationDate".to_owned(), json!(end));
        members.retain(|_, value| !value.is_null());
        members.extend(
            [
                ("@context", json!([CREDENTIALS_CONTEXT, STATUS_CONTEXT])),
                ("id", json!(id)),
                ("issuer", json!(issuer)),
                ("issuanceDate", json!(valid.start)),
            ]
            .map(|(name, value)| (name.to_owned(), value)),
        );
    }
    let from = valid.start.unix();
    let mut claims =
        json!({"iss": issuer, "sub": subject, "jti": id, "iat": from, "nbf": from, "vc": credential});
    claims.as_object_mut().zip(end).map(|(claims, end)| claims.insert("exp".to_owned(), end.unix().into()));
    Jwt::sign_with(key, header, &claims)
}

/// A credential whose issuer's signature holds. Whether to trust that issuer is the caller's choice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Credential<S> {
    token: String,
    issuer: Did,
    terms: Terms<S>,
    on_behalf_of: Box<[Did]>,
}

impl<S: CredentialSubject> Credential<S> {
    /// Checks the signature and reads the terms.
    pub fn verify(token: &str) -> Result<Self, LicenceError> {
        let jwt = Jwt::parse(token)?.verify_pinned_issuer()?;
        let claims = jwt.claims();
        if !claims.texts("vc/type").any(|name| S::TYPES.last() == Some(&name)) {
            return Err(LicenceError::NotALicence);
        }
        let terms = Terms::<S>::read(claims)?;
        let inner_issuer = claims.text("vc/issuer").or_else(|_| claims.text("vc/issuer/id"));
        if inner_issuer.is_ok_and(|issuer| Ok(issuer) != claims.text("iss")) {
            return Err(LicenceError::ContradictoryLicence { claim: "iss" });
        }
        let holders = ["sub", "vc/credentialSubject/id"].map(|claim| claims.text(claim));
        if holders.into_iter().flatten().any(|holder| holder != terms.subject.holder().as_str()) {
            return Err(LicenceError::ContradictoryLicence { claim: "sub" });
        }
        let on_behalf_of = claims.texts(ON_BEHALF_OF).filter_map(|did| Did::parse(did).ok()).collect();
        Ok(Self { token: token.to_owned(), issuer: jwt.signer().clone(), terms, on_behalf_of })
    }

    /// The JWT.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// The key that issued it.
    pub fn issuer(&self) -> &Did {
        &self.issuer
    }

    /// What it says.
    pub fn terms(&self) -> &Terms<S> {
        &self.terms
    }

    /// Its subject.
    pub fn subject(&self) -> &S {
        &self.terms.subject
    }

    /// The address of the business that its holder signs for: the DID of that business's first wallet.
    pub fn business(&self) -> &Did {
        self.on_behalf_of.first().unwrap_or(self.subject().holder())
    }

    /// Whether its holder may do what `did` was asked to. A business that others were merged into has their addresses too.
    pub fn acts_for(&self, did: &Did) -> bool {
        self.subject().holder() == did || self.on_behalf_of.contains(did)
    }
}
