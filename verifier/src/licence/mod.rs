//! Licences: [W3C Verifiable Credentials 1.1](https://www.w3.org/TR/vc-data-model-1.1/) as JWTs.

mod status_list;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
pub use status_list::{StatusList, StatusListError};

use crate::{
    errors,
    identity::{Claims, Did, Jwt, JwtError, SigningKey},
    name::{Key, Label, ProductName},
    time::{DAY, Timestamp},
};

/// The credential type that makes a credential a licence.
pub const TYPE: &str = "LicenseToOperate";
/// How long before its end a licence is due for renewal, in seconds.
pub const RENEWAL_NOTICE: i64 = 30 * DAY;
/// All of a licence's types.
pub const TYPES: [&str; 3] = ["VerifiableCredential", "VerifiableAttestation", TYPE];

pub(crate) const CREDENTIALS_CONTEXT: &str = "https://www.w3.org/2018/credentials/v1";
const STATUS_CONTEXT: &str = "https://www.w3.org/ns/credentials/status/v1";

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

/// What a licence allows, and to whom: its `credentialSubject`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Subject {
    /// The holder.
    pub id: Did,
    /// The business.
    pub legal_name: Label,
    /// The product.
    pub product_name: ProductName,
    /// The one event that the holder may sign.
    pub allowed_event: Key,
    /// Whether that event finishes the product.
    pub last_in_chain: bool,
    /// What the issuer found when it inspected the business.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attests: Vec<Label>,
}

/// Where a licence's revocation is published.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatusEntry {
    /// The URL of the status list.
    pub list: String,
    /// The licence's bit in that list.
    pub index: u64,
}

/// Everything that an issuer decides about a licence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terms {
    /// A URI that identifies the licence.
    pub id: String,
    /// What it allows.
    pub subject: Subject,
    /// Its first valid second.
    pub valid_from: Timestamp,
    /// The first second at which it is no longer valid.
    pub valid_until: Timestamp,
    /// Always present in Sealmark's licences. Other issuers may publish none.
    pub status: Option<StatusEntry>,
}

impl Terms {
    /// Signs the licence.
    pub fn sign(&self, issuer: &SigningKey) -> String {
        let status = self.status.as_ref().map(|StatusEntry { list, index }| {
            json!({
                "id": format!("{list}#{index}"),
                "type": "BitstringStatusListEntry",
                "statusPurpose": "revocation",
                "statusListIndex": index.to_string(),
                "statusListCredential": list,
            })
        });
        let credential =
            json!({"type": TYPES, "credentialSubject": self.subject, "credentialStatus": status});
        sign_credential(
            issuer,
            &self.id,
            self.subject.id.as_str(),
            self.valid_from..self.valid_until,
            credential,
        )
    }

    fn read(claims: &Claims) -> Result<Self, JwtError> {
        // VC 1.1 lets a JWT carry these either in its registered claims or inside `vc`.
        let time =
            |claim, inner| claims.time(claim).or_else(|_| claims.parsed(inner, |t| Timestamp::parse(t).ok()));
        let last_in_chain = match claims.get("vc/credentialSubject/lastInChain") {
            Some(Value::Bool(flag)) => *flag,
            None => false,
            Some(_) => claims.parsed("vc/credentialSubject/lastInChain", |flag| flag.parse().ok())?,
        };
        let status = claims
            .text("vc/credentialStatus/statusListCredential")
            .ok()
            .zip(claims.parsed("vc/credentialStatus/statusListIndex", |index| index.parse().ok()).ok());
        Ok(Self {
            id: claims.text("jti").or_else(|_| claims.text("vc/id")).unwrap_or_default().to_owned(),
            subject: Subject {
                id: claims.did("sub").or_else(|_| claims.did("vc/credentialSubject/id"))?,
                legal_name: claims
                    .parsed("vc/credentialSubject/legalName", |name| Label::parse(name).ok())?,
                product_name: claims
                    .parsed("vc/credentialSubject/productName", |name| ProductName::parse(name).ok())?,
                allowed_event: claims
                    .parsed("vc/credentialSubject/allowedEvent", |name| Key::parse(name).ok())?,
                last_in_chain,
                attests: claims
                    .texts("vc/credentialSubject/attests")
                    .filter_map(|text| Label::parse(text).ok())
                    .collect(),
            },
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
fn sign_credential(
    issuer: &SigningKey,
    id: &str,
    subject: &str,
    valid: std::ops::Range<Timestamp>,
    mut credential: Value,
) -> String {
    if let Some(members) = credential.as_object_mut() {
        members.retain(|_, value| !value.is_null());
        members.extend(
            [
                ("@context", json!([CREDENTIALS_CONTEXT, STATUS_CONTEXT])),
                ("id", json!(id)),
                ("issuer", json!(issuer.did())),
                ("issuanceDate", json!(valid.start)),
                ("expirationDate", json!(valid.end)),
            ]
            .map(|(name, value)| (name.to_owned(), value)),
        );
    }
    let (from, until) = (valid.start.unix(), valid.end.unix());
    let claims = json!({"iss": issuer.did(), "sub": subject, "jti": id, "iat": from, "nbf": from, "exp": until, "vc": credential});
    Jwt::sign(issuer, "JWT", &claims)
}

/// Where a licence stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It can be used.
    Active,
    /// Its time has run out.
    Expired,
    /// The operator has withdrawn it.
    Revoked,
    /// It is not a licence from this operator.
    Invalid,
}

impl Status {
    /// The status at `time` of a licence that runs to `valid_until`.
    pub fn at(time: Timestamp, valid_until: Timestamp, revoked: bool) -> Self {
        match (revoked, time < valid_until) {
            (true, _) => Self::Revoked,
            (false, true) => Self::Active,
            (false, false) => Self::Expired,
        }
    }
}

/// A licence whose issuer's signature holds. Whether to trust that issuer is the caller's choice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifiedLicence {
    token: String,
    issuer: Did,
    terms: Terms,
}

impl VerifiedLicence {
    /// Checks the signature and reads the terms.
    pub fn verify(token: &str) -> Result<Self, LicenceError> {
        let jwt = Jwt::parse(token)?.verify_issuer()?;
        let claims = jwt.claims();
        if !claims.texts("vc/type").any(|name| name == TYPE) {
            return Err(LicenceError::NotALicence);
        }
        let terms = Terms::read(claims)?;
        let inner_issuer = claims.text("vc/issuer").or_else(|_| claims.text("vc/issuer/id"));
        if inner_issuer.is_ok_and(|issuer| issuer != jwt.signer().as_str()) {
            return Err(LicenceError::ContradictoryLicence { claim: "iss" });
        }
        if claims.text("vc/credentialSubject/id").is_ok_and(|holder| holder != terms.subject.id.as_str()) {
            return Err(LicenceError::ContradictoryLicence { claim: "sub" });
        }
        Ok(Self { token: token.to_owned(), issuer: jwt.signer().clone(), terms })
    }

    /// The JWT.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// Who issued it.
    pub fn issuer(&self) -> &Did {
        &self.issuer
    }

    /// What it says.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// What it allows, and to whom.
    pub fn subject(&self) -> &Subject {
        &self.terms.subject
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::identity::Algorithm;

    fn from_another_issuer(change: impl FnOnce(&mut Value)) -> Result<VerifiedLicence, LicenceError> {
        let [issuer, holder] = [1, 2].map(|seed| SigningKey::new(Algorithm::ES256, &[seed; 32]).unwrap());
        let mut claims = json!({"iss": issuer.did(), "sub": holder.did(), "nbf": 10, "exp": 20, "vc": {
            "type": TYPES,
            "issuer": {"id": issuer.did(), "name": "Ministry"},
            "credentialSubject": {
                "legalName": "Dairy", "productName": "HALLOUMI", "allowedEvent": "made", "lastInChain": "true",
            },
        }});
        change(&mut claims);
        VerifiedLicence::verify(&Jwt::sign(&issuer, "JWT", &claims))
    }

    #[test]
    fn other_issuers_spellings_are_read() {
        assert!(from_another_issuer(|_| ()).unwrap().subject().last_in_chain);
        let licence =
            from_another_issuer(|claims| claims["vc"]["credentialSubject"]["lastInChain"] = "false".into());
        assert!(!licence.unwrap().subject().last_in_chain);
    }

    #[test]
    fn a_licence_cannot_name_two_issuers_or_two_holders() {
        let issuers = from_another_issuer(|claims| claims["vc"]["issuer"] = claims["sub"].clone());
        assert_eq!(issuers, Err(LicenceError::ContradictoryLicence { claim: "iss" }));
        let holders =
            from_another_issuer(|claims| claims["vc"]["credentialSubject"]["id"] = claims["iss"].clone());
        assert_eq!(holders, Err(LicenceError::ContradictoryLicence { claim: "sub" }));
    }
}
