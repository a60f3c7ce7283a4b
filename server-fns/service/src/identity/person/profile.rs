//! What a person does to their own account.

use sealmark_client::{
    account::Session,
    notice::Settings,
    person::{Challenge, Details, Keys, Profile, Proof, SignedIn},
};
use sealmark_store::{
    Error, Result,
    log::{Log, Writer},
};
use sealmark_verifier::{errors, text::Language};

use super::{
    People, Wallet,
    challenge::{Occasion, challenge},
    sign_in,
};
use crate::{
    identity::{Member, rights::portal_role},
    notice,
};

errors! {
    enum ProfileError {
        WrongPassword => "That password is not right. Try again.",
    }
}

/// What a person is shown of themselves.
pub fn profile(people: &People, member: &Member) -> Result<Profile> {
    let person = &member.person;
    let (wallet, credential) =
        person.wallet.as_ref().zip(person.credential.as_ref()).ok_or_else(Member::signed_out)?;
    Ok(Profile {
        id: person.id.clone(),
        settings: person.settings,
        offered: person.offered(people),
        details: Details { description: String::new(), ..person.details.clone() },
        did: wallet.did.clone(),
        credential: credential.token.clone(),
        methods: person.factors.methods(people),
        portal: portal_role(member.roles()).map(|role| Session {
            access_token: member.token.clone(),
            user_id: person.details.email.clone(),
            role,
            second_factor: true,
            must_enrol: false,
            from_desk: true,
        }),
    })
}

/// A session left open must not be enough to take the account over.
async fn confirm(people: &People, member: &Member, proof: &Proof) -> Result<()> {
    let proven = sign_in::proven(people, &member.person.details.email, proof).await?;
    proven.map(drop).ok_or_else(|| Error::bad_field("password", &ProfileError::WrongPassword))
}

/// Ends their other sessions, and gives a new one.
pub async fn replace_keys(people: &People, member: &Member, proof: &Proof, keys: Keys) -> Result<SignedIn> {
    confirm(people, member, proof).await?;
    let mut write = Writer::begin(&people.log).await?;
    let mut person = member.again(&people.log, write.db()).await?.person;
    let mut new = Wallet::new(&person, keys)?;
    // Only an admin's invitation gives a person another DID.
    if person.wallet.as_ref().is_none_or(|old| old.did != new.did) {
        return Err(sign_in::unsound_keys());
    }
    new.spent_recovery =
        (matches!(proof, Proof::Recovery(_)) && new.reminder.is_some()).then(|| proof.digest());
    person.wallet = Some(new);
    person.sign_out()?;
    person.save(&people.log, &mut write)?;
    write.commit().await?;
    person.session(&people.log)
}

/// Their sealed recovery code, while they have not said that they have kept it.
pub fn reminder(member: &Member) -> Option<String> {
    member.person.wallet.as_ref()?.reminder.clone()
}

/// New keys end every other session, so this cannot drop the reminder of a later code.
pub async fn drop_reminder(log: &Log, member: &Member) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let mut person = member.again(log, write.db()).await?.person;
    if let Some(wallet) = &mut person.wallet {
        (wallet.reminder, wallet.spent_recovery) = (None, None);
    }
    person.save(log, &mut write)?;
    write.commit().await
}

/// A challenge whose answer sets up a second factor beside any that they have.
pub async fn start_new_factor(people: &People, member: &Member, proof: &Proof) -> Result<Challenge> {
    confirm(people, member, proof).await?;
    challenge(people, &member.person, &Occasion::AnotherFactor)
}

/// Sets how they hear of notices, and in which language.
pub async fn save_settings(log: &Log, member: &Member, settings: Settings, language: &str) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let mut person = member.again(log, write.db()).await?.person;
    (person.settings, person.language) = (settings, Language::first_in(language).tag().to_owned());
    person.save(log, &mut write)?;
    notice::withdraw_messages(&mut write, &person.id).await?;
    write.commit().await
}
