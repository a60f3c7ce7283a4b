//! A doctor's gateway signs in with their key alone, so that it runs unattended.

use sealmark_client::{gateway::PROOF_TYPE, person::role_key};
use sealmark_store::{Error, ErrorKind, Result, db::sql, log::Log};
use sealmark_verifier::{
    errors,
    identity::Jwt,
    person::Role,
    time::{MINUTE, Timestamp},
};

use super::Person;
use crate::token::Token;

const FRESHNESS: i64 = 5 * MINUTE;

errors! {
    enum GatewayError {
        UnsoundProof { time: Timestamp } => "The gateway's proof is not fresh, or is for another operator. Check its clock against {time}.",
        NotADoctorsKey => "This wallet is not that of a doctor who can sign in here.",
    }
}

/// A session for the doctor who signed `proof`.
pub async fn gateway_session(log: &Log, proof: &str) -> Result<String> {
    let now = log.now();
    let signer = || {
        let jwt = Jwt::parse(proof).ok()?.verify_issuer().ok().filter(|jwt| jwt.has_type(PROOF_TYPE))?;
        let is_fresh = (now.plus(-FRESHNESS)..=now.plus(FRESHNESS)).contains(&jwt.claims().time("iat").ok()?);
        (is_fresh && log.operator.has_been(&jwt.claims().did("aud").ok()?)).then(|| jwt.signer().clone())
    };
    let did = signer().ok_or_else(|| Error::bad_field("proof", &GatewayError::UnsoundProof { time: now }))?;
    let query = sql!(
        "SELECT id, state FROM role_holders JOIN people ON id = person WHERE role = $1 AND did = $2",
        role_key(Role::Doctor),
        did
    );
    let is_that_doctor = |person: &Person| {
        person
            .credential
            .as_ref()
            .is_some_and(|held| held.subject.id == did && held.subject.roles.contains(&Role::Doctor))
    };
    let doctor =
        Person::select(log, &mut log.db.read().await?, query).await?.into_iter().find(is_that_doctor);
    doctor.ok_or_else(|| Error::new(ErrorKind::Forbidden, &GatewayError::NotADoctorsKey))?.token(
        log,
        Token::GatewaySession,
        &[],
    )
}
