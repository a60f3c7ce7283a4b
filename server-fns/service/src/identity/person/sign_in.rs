//! Joining and signing in. The vault is released only after the code.

use sealmark_client::{
    person::{Challenge, Code, Details, Keys, Proof, Purpose, SignedIn},
    vault::Kdf,
};
use sealmark_store::{
    Error, ErrorKind, Result,
    log::{Log, Writer},
};
use sealmark_verifier::errors;

use super::{
    People, Person, Wallet,
    challenge::{Occasion, Open, challenge, throttles},
    invite,
};
use crate::{alert, outbox, throttle::Throttle};

/// As in a real one.
const SALT_BYTES: usize = 16;

errors! {
    enum SignInError {
        WrongCredentials => "The email or the password is wrong.",
        WrongRecoveryCode => "The email or the recovery code is wrong.",
        RecoveryCodeSpent => "This recovery code has been used, and your new password is set. Sign in with that, and you are shown your new code.",
        AccountDeactivated => "Your account has been deactivated. Contact the admin.",
        UnsoundKeys => "The new keys were not accepted. Reload the page and try again.",
    }
}

fn normal(email: &str) -> String {
    Details::parse_email(email).unwrap_or_default()
}

/// An unknown address gets a salt that looks as real, and is as steady.
pub async fn kdf(log: &Log, email: &str) -> Result<Kdf> {
    let email = normal(email);
    let wallet =
        Person::with_email(log, &mut log.db.read().await?, &email).await?.and_then(|person| person.wallet);
    let decoy = log.keys.first_secret().derive(&["decoy salt", &email]);
    let decoy = sealmark_verifier::digest::base64url(decoy.split_at(SALT_BYTES).0);
    Ok(wallet.map_or_else(|| Kdf::with_salt(decoy), |wallet| wallet.kdf))
}

/// The person with this `email`, if `proof` is theirs.
pub(super) async fn proven(people: &People, email: &str, proof: &Proof) -> Result<Option<Person>> {
    let throttle = Throttle::new(&people.log, "person", email);
    throttle.spend_try(&people.log).await?;
    let person = Person::with_email(&people.log, &mut people.log.db.read().await?, email).await?;
    let wanted = person.as_ref().and_then(|person| person.wallet.as_ref()).map(|wallet| match proof {
        Proof::Password(_) => wallet.password,
        Proof::Recovery(_) => wallet.recovery,
    });
    if person.as_ref().and_then(|person| person.wallet.as_ref()?.spent_recovery) == Some(proof.digest()) {
        return Err(Error::new(ErrorKind::Conflict, &SignInError::RecoveryCodeSpent));
    }
    // Timing can give away only a digest, which proves nothing.
    if wanted != Some(proof.digest()) {
        alert::failed_sign_in(&people.alerts, person.map(|_| email)).await?;
        return Ok(None);
    }
    let mut write = Writer::begin(&people.log).await?;
    throttle.clear(&mut write).await?;
    write.commit().await.map(|()| person)
}

/// The first step of signing in. With `link`, the second step sets up a new factor.
pub async fn start(people: &People, email: &str, proof: &Proof, link: Option<&str>) -> Result<Challenge> {
    let wrong = match proof {
        Proof::Password(_) => SignInError::WrongCredentials,
        Proof::Recovery(_) => SignInError::WrongRecoveryCode,
    };
    let person = proven(people, &normal(email), proof)
        .await?
        .ok_or_else(|| Error::new(ErrorKind::Unauthenticated, &wrong))?;
    if person.deactivated {
        return Err(Error::new(ErrorKind::Forbidden, &SignInError::AccountDeactivated));
    }
    let link = link.map(|link| invite::check(&people.log, &person, link, Purpose::NewFactor)).transpose()?;
    challenge(people, &person, &link.map_or(Occasion::SignIn, Occasion::Link))
}

/// The ways in which an invited person can set up a second factor.
pub async fn start_joining(people: &People, link: &str) -> Result<Challenge> {
    let person = invite::addressee(&people.log, link).await?;
    challenge(people, &person, &Occasion::Link(invite::check(&people.log, &person, link, Purpose::Join)?))
}

/// Takes the answer to a challenge. One that began with an invitation needs new `keys`, and no other takes any.
pub async fn finish(people: &People, code: &Code, keys: Option<Keys>) -> Result<SignedIn> {
    let id = Open::read(&people.log, &mut people.log.db.read().await?, &code.ticket).await?.person.id;
    let [codes, messages] = throttles(&people.log, &id);
    codes.spend_try(&people.log).await?;

    let mut write = Writer::begin(&people.log).await?;
    let mut open = Open::read(&people.log, write.db(), &code.ticket).await?;
    if let Err(refusal) = open.answer(people, code) {
        drop(write);
        return alert::failed_sign_in(&people.alerts, Some(&open.person.details.email))
            .await
            .and(Err(refusal));
    }
    if open.enrols() {
        open.person.sign_out()?;
    }
    let Open { mut person, link, .. } = open;
    match (link.as_ref().is_some_and(|link| link.purpose == Purpose::Join), keys) {
        (true, Some(keys)) => {
            let wallet = Wallet::new(&person, keys)?;
            person.rekeyed = person.wallet.replace(wallet).is_some();
        }
        (false, None) => {}
        _ => return Err(unsound_keys()),
    }
    if link.is_some() {
        (person.link, person.request) = (None, None);
        outbox::withdraw(&mut write, &invite::topic(&id)).await?;
    }
    person.update_credential(&people.log, &mut write).await?;
    person.save(&people.log, &mut write)?;
    codes.clear(&mut write).await?;
    messages.clear(&mut write).await?;
    write.commit().await?;
    person.session(&people.log)
}

pub(super) fn unsound_keys() -> Error {
    Error::bad_field("keys", &SignInError::UnsoundKeys)
}

impl Wallet {
    pub(super) fn new(person: &Person, keys: Keys) -> Result<Self> {
        let vault = keys.verified_vault(&person.details.email).ok_or_else(unsound_keys)?;
        let Keys { password, recovery, .. } = keys;
        Ok(Self {
            did: vault.did().clone(),
            kdf: vault.kdf().clone(),
            vault: keys.vault,
            sealing_key: keys.sealing_key,
            password,
            recovery,
            reminder: keys.reminder,
            spent_recovery: None,
        })
    }
}

/// The time step of the last code that was accepted from this person's app.
pub async fn last_step(log: &Log, email: &str) -> Result<u64> {
    let person = Person::with_email(log, &mut log.db.read().await?, email).await?;
    Ok(person.and_then(|person| person.factors.app).map_or(0, |(_, step)| step))
}
