//! A wallet's encrypted answer.

use josekit::{jwe::ECDH_ES, jwk::Jwk};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, from_json, sql, to_json},
    log::Writer,
};
use sealmark_verifier::{
    digest::from_base64url,
    errors,
    json::{self, Limits},
    licence::VerifiedLicence,
    record::{Presentation, SignatureRefusal},
    sd_jwt::Challenge,
    text::{Text, ToText},
};
use serde_json::Value;

use super::{Exchange, Outcome, QUERY, SD_JWT_QUERY};
use crate::licence::{Licences, selective};

errors! {
    enum AnswerError {
        UnreadableAnswer => "The “response” must be a JWE for this request's key, with ECDH-ES and AES-GCM.",
        NoPresentation => "The wallet's answer holds no licence.",
        OtherRequest => "The wallet's answer was made for another request.",
        AnswerRepeated => "This request has been answered with the same answer already.",
    }
}

/// What a wallet sends back.
pub enum Answer<'a> {
    /// An error, which it may send in the clear.
    Declined,
    /// A JWE.
    Encrypted(&'a str),
}

/// Takes a wallet's answer to an inspector's request, once.
pub async fn take_answer(licences: &Licences, id: &str, answer: Answer<'_>) -> Result<()> {
    let (exchange, log) = (Exchange::new(licences, id), &licences.log);
    let outcome = exchange.outcome_of(&answer).await;
    // A wallet that never heard the first reply can tell from this that its answer arrived.
    let earlier = exchange.earlier_outcome(&mut log.db.read().await?).await?;
    if earlier.is_some() && earlier.as_ref() == outcome.as_ref().ok() {
        return Err(Error::new(ErrorKind::Invalid, &AnswerError::AnswerRepeated));
    }
    exchange.require_open(&mut log.db.read().await?).await?;
    let outcome = outcome?;
    let mut write = Writer::begin(log).await?;
    exchange.require_open(write.db()).await?;
    sql!("UPDATE checks SET outcome = $1 WHERE id = $2", to_json(&outcome)?, exchange.id)
        .run(write.db())
        .await?;
    write.commit().await
}

impl Exchange<'_> {
    async fn outcome_of(&self, answer: &Answer<'_>) -> Result<Outcome> {
        let Answer::Encrypted(jwe) = answer else { return Ok(Outcome::Declined) };
        let answer = self.decrypt(jwe)?;
        if answer.get("error").is_some() {
            return Ok(Outcome::Declined);
        }
        let (audiences, nonce) =
            (Vec::from_iter([self.client_id()].into_iter().chain(self.certified_id())), self.nonce());
        let challenge = Challenge { audiences: &audiences, nonce: &nonce, now: self.log.now() };
        let shown = match answer.pointer(&format!("/vp_token/{SD_JWT_QUERY}/0")).and_then(Value::as_str) {
            Some(presentation) => selective::presented(self.log, presentation, challenge).await?,
            None => self.licence_in(&answer, challenge),
        };
        Ok(shown.map_or_else(Outcome::Refused, Outcome::Shown))
    }

    async fn earlier_outcome(&self, db: &mut Connection) -> Result<Option<Outcome>> {
        let query = sql!("SELECT outcome FROM checks WHERE id = $1 AND outcome IS NOT NULL", self.id);
        query.optional::<(String,)>(db).await?.map(|(outcome,)| from_json(&outcome)).transpose()
    }

    fn decrypt(&self, jwe: &str) -> Result<Value> {
        let key = Jwk::from_bytes(self.key()?.to_jwk().to_string());
        let decrypter = key.and_then(|key| ECDH_ES.decrypter_from_jwk(&key)).map_err(Error::fault)?;
        let read = || {
            let parts: Vec<Vec<u8>> = jwe.split('.').map(from_base64url).collect::<Option<_>>()?;
            let [header, _, iv, _, tag] = parts.as_slice() else { return None };
            let header = json::parse(header, Limits::BODY).ok()?;
            // josekit would inflate without limit, and takes whatever lengths it is given.
            let plain =
                header.get("zip").is_none() && matches!(header.get("enc")?.as_str()?, "A128GCM" | "A256GCM");
            (plain && iv.len() == 12 && tag.len() == 16).then_some(())?;
            json::parse(&josekit::jwe::deserialize_compact(jwe, &decrypter).ok()?.0, Limits::BODY).ok()
        };
        read().ok_or_else(|| Error::bad_field("response", &AnswerError::UnreadableAnswer))
    }

    /// The licence, if its holder presented it, just now, for this request.
    fn licence_in(&self, answer: &Value, challenge: Challenge<'_>) -> Result<String, Text> {
        let token = answer.pointer(&format!("/vp_token/{QUERY}/0")).and_then(Value::as_str);
        let token = token.ok_or_else(|| AnswerError::NoPresentation.to_text())?;
        let presentation = Presentation::verify(token).map_err(|cause| cause.to_text())?;
        if presentation.nonce() != challenge.nonce
            || presentation.check_audience(challenge.audiences.iter().map(String::as_str)).is_err()
        {
            return Err(AnswerError::OtherRequest.to_text());
        }
        let licence =
            VerifiedLicence::verify(presentation.unverified_licence()).map_err(|cause| cause.to_text())?;
        if licence.subject().id != *presentation.holder() {
            Err(SignatureRefusal::BorrowedLicence.to_text())
        } else if !self.log.operator.has_been(licence.issuer()) {
            Err(SignatureRefusal::ForeignLicence.to_text())
        } else {
            Ok(licence.token().to_owned())
        }
    }
}
