//! A licence as an SD-JWT VC. It is made from the logged licence whenever that is handed over, and is not itself stored.
//! The two have one status index, so one revocation ends both.

use sealmark_client::random;
use sealmark_store::{
    Error, Result,
    db::sql,
    log::{Head, Log, status},
};
use sealmark_verifier::{
    digest::Digest,
    identity::{Claims, Jwt},
    licence::VerifiedLicence,
    record::SignatureRefusal,
    sd_jwt::{self, Challenge, SdJwt, status::Reference},
    text::{Text, ToText},
    time::Timestamp,
};
use serde_json::{Value, json};

use super::Licences;
use crate::business::{Business, Field};

/// Where its type's metadata is, below the public URL. That address is its `vct`.
pub const TYPE_PATH: &str = "/credentials/licence";
/// Where its Token Status List is.
pub const STATUS_PATH: &str = "/status/tokens/1";

impl Licences {
    /// The header of a token of the media type `typ`, which names the operator's key and has any certificate for that.
    pub(crate) fn header(&self, typ: &str) -> Value {
        let named = [("typ", typ.into()), ("kid", self.log.operator.did.key_id().into())];
        named.into_iter().chain(self.certificate.as_ref().map(|chain| ("x5c", chain.to_json()))).collect()
    }
}

/// The SD-JWT form of the licence whose JWT is `token`.
pub async fn issue(licences: &Licences, token: &str) -> Result<String> {
    let (log, licence) = (&licences.log, VerifiedLicence::verify(token)?);
    let (terms, subject, mut db) = (licence.terms(), licence.subject(), log.db.read().await?);
    let number = sql!("SELECT business FROM licences WHERE token_digest = $1", Digest::of(token))
        .indexes(&mut db)
        .await?
        .pop();
    let business = Business::numbered(&mut db, number.unwrap_or_default()).await?;
    let index = terms.status.as_ref().ok_or_else(|| Error::damaged("a licence has no status"))?.index;
    let claims = [
        ("iss", json!(log.public_url)),
        ("vct", json!(log.url(TYPE_PATH))),
        ("iat", json!(log.now().unix())),
        ("nbf", json!(terms.valid_from.unix())),
        ("cnf", json!({"jwk": subject.id.key().to_jwk()})),
        ("status", Reference { uri: log.url(STATUS_PATH), index }.to_json()),
        ("productName", json!(subject.product_name)),
        ("allowedEvent", json!(subject.allowed_event)),
        ("lastInChain", json!(subject.last_in_chain)),
    ];
    let end = (terms.valid_until != Timestamp::NEVER).then(|| ("exp", json!(terms.valid_until.unix())));
    let attests = (!subject.attests.is_empty()).then(|| ("attests", json!(subject.attests)));
    let mut hidden = Vec::new();
    for (name, value) in [
        ("legalName", subject.legal_name.as_str()),
        ("businessId", &business.id),
        ("district", business.detail(Field::District)),
    ] {
        hidden.extend((!value.is_empty()).then_some((random::token()?, name, json!(value))));
    }
    let claims = claims.into_iter().chain(end).chain(attests).collect();
    Ok(sd_jwt::issue(&log.keys.operator, licences.header(sd_jwt::FORMAT), claims, &hidden))
}

/// The edition of the Token Status List, and the signed list unless `is_known` says that the caller has that edition.
pub async fn status_list(
    licences: &Licences,
    is_known: impl FnOnce(&str) -> bool,
) -> Result<(String, Option<String>)> {
    let (log, mut db) = (&licences.log, licences.log.db.read().await?);
    let head = Head::read(&log.keys, &mut db).await?;
    let edition = status::edition(log, &head);
    if is_known(&edition) {
        return Ok((edition, None));
    }
    let claims = status::token_status_list(log, &mut db, &head, &log.url(STATUS_PATH)).await?;
    Ok((edition, Some(Jwt::sign_with(&log.keys.operator, licences.header(sd_jwt::status::TYPE), &claims))))
}

/// The JWT of the logged licence that `presentation` is of, if its holder made that for `challenge`. Otherwise why not.
pub(crate) async fn presented(
    log: &Log,
    presentation: &str,
    challenge: Challenge<'_>,
) -> Result<Result<String, Text>> {
    let read = || {
        let token = SdJwt::parse(presentation).map_err(|cause| cause.to_text())?;
        let is_signer =
            |did: &sealmark_verifier::identity::Did| token.jwt.claims_signed_by(did.key()).is_ok();
        let issuer = log
            .operator
            .dids()
            .into_iter()
            .find(is_signer)
            .filter(|_| token.jwt.header().text("typ") == Ok(sd_jwt::FORMAT));
        let issuer = issuer.ok_or_else(|| SignatureRefusal::ForeignLicence.to_text())?;
        let claims = Claims::from(token.verify(issuer.key()).map_err(|cause| cause.to_text())?.claims);
        let holder = token.check_key_binding(&claims, challenge).map_err(|cause| cause.to_text())?;
        Ok((holder, claims))
    };
    let (holder, claims) = match read() {
        Ok(shown) => shown,
        Err(cause) => return Ok(Err(cause)),
    };
    let index = Reference::of(&claims).and_then(|status| i64::try_from(status.index).ok()).unwrap_or(-1);
    let row: Option<(String,)> = sql!("SELECT token FROM licences WHERE status_index = $1", index)
        .optional(&mut log.db.read().await?)
        .await?;
    // A good signature is not enough: an old key may be stolen, and a restored log may give an index out again.
    let is_it = |token: &String| {
        VerifiedLicence::verify(token).is_ok_and(|licence| {
            *licence.subject().id.key() == holder && claims.time("nbf") == Ok(licence.terms().valid_from)
        })
    };
    Ok(row.map(|(token,)| token).filter(is_it).ok_or_else(|| SignatureRefusal::UnknownLicence.to_text()))
}
