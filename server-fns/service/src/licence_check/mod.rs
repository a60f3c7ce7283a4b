//! The portal as an OpenID4VP verifier: an inspector shows a code, and a wallet answers with a licence.

mod answer;
mod request;

pub use answer::{Answer, take_answer};
pub use request::signed_request;
use sealmark_client::{
    licence::{Check, LicenceView},
    openid4vp::{CERTIFIED_PREFIX, SIGNED_PREFIX},
    random,
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, from_json, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{
    digest::Digest,
    errors,
    identity::{Algorithm, SigningKey},
    licence::VerifiedLicence,
    record::SignatureRefusal,
    text::{Text, ToText},
    time::{DAY, MINUTE},
};
use serde::{Deserialize, Serialize};

use crate::licence::{self, Licences};

/// The parameter that asks for a request which is signed under the operator's certificate.
pub const CERTIFIED: &str = "x509";
const LIFETIME: i64 = 10 * MINUTE;
/// The ids of the request's credential queries, of which either is enough.
const QUERY: &str = "licence";
const SD_JWT_QUERY: &str = "licence-sd-jwt";

errors! {
    enum CheckError {
        CheckClosed => "This request has been answered or has expired. Ask for a new one.",
    }
}

/// A wallet's answer, as stored.
#[derive(PartialEq, Serialize, Deserialize)]
enum Outcome {
    Declined,
    Refused(Text),
    Shown(String),
}

/// One request. Its nonce and its key follow from its id and the operator's secret, so neither is stored.
struct Exchange<'a> {
    licences: &'a Licences,
    log: &'a Log,
    id: &'a str,
}

impl<'a> Exchange<'a> {
    fn new(licences: &'a Licences, id: &'a str) -> Self {
        Self { licences, log: &licences.log, id }
    }

    /// The operator's other name, if it has a certificate.
    fn certified_id(&self) -> Option<String> {
        Some(format!("{CERTIFIED_PREFIX}{}", self.licences.certificate.as_ref()?.hash()))
    }

    fn client_id(&self) -> String {
        format!("{SIGNED_PREFIX}{}", self.log.operator.did)
    }

    fn url(&self) -> String {
        self.log.url(&format!("/check?id={}", self.id))
    }

    fn nonce(&self) -> String {
        self.log.keys.secret.mac(&["check nonce", self.id])
    }

    fn key(&self) -> Result<SigningKey> {
        Ok(SigningKey::new(Algorithm::ES256, &self.log.keys.secret.derive(&["check key", self.id]))?)
    }

    /// Its end, if it can still be answered.
    async fn require_open(&self, db: &mut Connection) -> Result<i64> {
        let open = sql!(
            "SELECT expires_at FROM checks WHERE id = $1 AND outcome IS NULL AND expires_at > $2",
            self.id,
            self.log.now()
        );
        let (end,) = open
            .optional(db)
            .await?
            .ok_or_else(|| Error::new(ErrorKind::Invalid, &CheckError::CheckClosed))?;
        Ok(end)
    }
}

/// Gives the new request's id, and the link for a wallet to scan.
pub async fn start(licences: &Licences) -> Result<(String, String)> {
    let (log, id) = (&licences.log, random::token()?);
    let now = log.now();
    let mut write = Writer::begin(log).await?;
    sql!("DELETE FROM checks WHERE expires_at < $1", now.plus(-DAY)).run(write.db()).await?;
    sql!("INSERT INTO checks (id, expires_at) VALUES ($1, $2)", id, now.plus(LIFETIME))
        .run(write.db())
        .await?;
    write.commit().await?;
    let exchange = Exchange::new(licences, &id);
    Ok((id.clone(), link(exchange.client_id(), exchange.url())))
}

/// The link to the request `id` for a wallet that knows verifiers by their certificates, if the operator has one.
pub fn certified_link(licences: &Licences, id: &str) -> Option<String> {
    let exchange = Exchange::new(licences, id);
    Some(link(exchange.certified_id()?, format!("{}&{CERTIFIED}=true", exchange.url())))
}

fn link(client_id: String, request_uri: String) -> String {
    let query = [("client_id", client_id), ("request_uri", request_uri)];
    format!("openid4vp://?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish())
}

/// What the request `id` has come to.
pub async fn outcome(log: &Log, id: &str) -> Result<Check> {
    let query = sql!("SELECT expires_at, outcome FROM checks WHERE id = $1", id);
    let row: Option<(i64, Option<String>)> = query.optional(&mut log.db.read().await?).await?;
    Ok(match row {
        Some((_, Some(outcome))) => match from_json(&outcome)? {
            Outcome::Declined => Check::Declined,
            Outcome::Refused(cause) => Check::Refused(cause),
            Outcome::Shown(token) => shown(log, &token).await?,
        },
        Some((end, None)) if log.now().unix() < end => Check::Waiting,
        _ => Check::Lapsed,
    })
}

/// The status is today's, from the list that the log's head vouches for.
async fn shown(log: &Log, token: &str) -> Result<Check> {
    let (Ok(licence), Some(record)) =
        (VerifiedLicence::verify(token), licence::record_of(log, Digest::of(token)).await?)
    else {
        return Ok(Check::Refused(SignatureRefusal::UnknownLicence.to_text()));
    };
    if licence::is_suspended(log, token).await? {
        return Ok(Check::Refused(sealmark_verifier::text!(
            "{name} is suspended, and may not sign or supply.",
            name = record.licence.legal_name
        )));
    }
    Ok(Check::Shown(
        LicenceView { status: licence::status_of(log, &licence).await?, ..record.licence }.into(),
    ))
}
