//! One-time links from an admin. What a person has keeps working until their link is used.

use sealmark_client::{
    person::{Invitation, Invited, Purpose},
    random,
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::sql,
    log::{Log, Writer},
};
use sealmark_verifier::{
    digest::Digest,
    errors, text,
    text::Locale,
    time::{DAY, Timestamp},
};

use super::{Link, People, Person};
use crate::{
    identity::Manager,
    outbox::{self, Message},
};

const LIFETIME: i64 = 7 * DAY;
/// So that inviting thousands never holds the log's lock for long.
pub(super) const AT_ONCE: u64 = 200;

errors! {
    enum InviteError {
        DeadLink => "This link has been used, has expired or was replaced. If you have a password, sign in. Otherwise ask the admin for a new link.",
        InviteDeactivated => "This person is deactivated. Reactivate them first.",
        NotJoined => "This person has not joined yet. Invite them instead.",
        NoMailServer => "No mail server is set up. Invite each person, and give them their link yourself.",
    }
}

pub(super) fn topic(id: &str) -> String {
    format!("link {id}")
}

/// Makes a link for the person `id`, in place of any earlier one.
pub async fn one(
    people: &People,
    manager: &Manager,
    id: &str,
    purpose: Purpose,
    locale: &Locale,
) -> Result<Invited> {
    let mut write = manager.begin_write(&people.log).await?;
    let mut person = Person::require(&people.log, write.db(), id).await?;
    if person.deactivated {
        return Err(Error::new(ErrorKind::Conflict, &InviteError::InviteDeactivated));
    }
    if purpose == Purpose::NewFactor && person.wallet.is_none() {
        return Err(Error::new(ErrorKind::Conflict, &InviteError::NotJoined));
    }
    let invited = person.invite(people, &mut write, purpose, locale)?;
    write.commit().await?;
    people.outbox.wake();
    Ok(invited)
}

pub(super) fn require_mail(people: &People) -> Result<()> {
    let refusal = || Error::new(ErrorKind::Conflict, &InviteError::NoMailServer);
    people.outbox.mail.as_ref().map(drop).ok_or_else(refusal)
}

/// Emails some of those who were never invited, and gives how many.
pub async fn more(people: &People, manager: &Manager, locale: &Locale) -> Result<usize> {
    require_mail(people)?;
    let mut write = manager.begin_write(&people.log).await?;
    let query =
        sql!("SELECT id, state FROM people WHERE never_invited = 1 ORDER BY by_date LIMIT $1", AT_ONCE);
    let mut found = Person::select(&people.log, write.db(), query).await?;
    found.retain(|person| !person.ever_invited && !person.deactivated);
    for person in &mut found {
        person.invite(people, &mut write, Purpose::Join, locale)?;
    }
    write.commit().await?;
    people.outbox.wake();
    Ok(found.len())
}

impl Person {
    /// Stores them with a new link, and posts it if there is a mail server.
    pub(super) fn invite(
        &mut self,
        people: &People,
        write: &mut Writer<'_>,
        purpose: Purpose,
        locale: &Locale,
    ) -> Result<Invited> {
        let (secret, until) = (format!("{}.{}", self.id, random::token()?), people.log.now().plus(LIFETIME));
        // A browser sends no fragment, so no proxy logs it.
        let link = people.log.url(&format!("/desk/join#{secret}"));
        (self.link, self.ever_invited) = (Some(Link { secret: Digest::of(&secret), purpose, until }), true);
        self.save(&people.log, write)?;
        let mailed = people.outbox.mail.is_some();
        if mailed {
            outbox::post(
                &people.log,
                write,
                &topic(&self.id),
                &self.letter(people, purpose, &link, until, locale),
                people.log.now()..until,
            )?;
        }
        Ok(Invited { link, until, mailed })
    }

    fn letter(
        &self,
        people: &People,
        purpose: Purpose,
        link: &str,
        until: Timestamp,
        locale: &Locale,
    ) -> Message {
        let operator = &people.log.operator.name;
        let (subject, what) = match purpose {
            Purpose::Join => (
                text!("Your invitation from {operator}", operator = operator),
                text!("Open this link to choose your password:"),
            ),
            Purpose::NewFactor => (
                text!("Set up your sign-in codes for {operator}", operator = operator),
                text!("Open this link to set up your codes again. You will need your password:"),
            ),
        };
        let greeting = text!("Dear {name},", name = self.details.name());
        let limit = text!("It works once, until {time}. Do not pass it on.", time = until);
        let locale = locale.clone().with_utc_offset(people.time_zone.offset(until) / 60);
        let [subject, greeting, what, limit] = [subject, greeting, what, limit].map(|text| locale.say(&text));
        Message::Mail {
            to: self.details.email.clone(),
            subject,
            body: format!("{greeting}\n\n{what}\n\n{link}\n\n{limit}\n"),
        }
    }
}

fn dead_link() -> Error {
    Error::new(ErrorKind::Gone, &InviteError::DeadLink)
}

/// The person whom `secret` claims to be for.
pub(super) async fn addressee(log: &Log, secret: &str) -> Result<Person> {
    let (id, _) = secret.split_once('.').ok_or_else(dead_link)?;
    Person::find(log, &mut log.db.read().await?, id).await?.ok_or_else(dead_link)
}

fn live<'a>(log: &Log, person: &'a Person, secret: &str) -> Option<&'a Link> {
    person.live_link(log.now()).filter(|link| link.secret == Digest::of(secret))
}

pub(super) fn check<'a>(log: &Log, person: &'a Person, secret: &str, purpose: Purpose) -> Result<&'a Link> {
    live(log, person, secret).filter(|link| link.purpose == purpose).ok_or_else(dead_link)
}

/// What the link with this `secret` is for.
pub async fn open(log: &Log, secret: &str) -> Result<Invitation> {
    let person = addressee(log, secret).await?;
    let purpose = live(log, &person, secret).ok_or_else(dead_link)?.purpose;
    Ok(Invitation {
        name: person.details.name(),
        purpose,
        has_key: person.wallet.is_some(),
        email: person.details.email,
    })
}
