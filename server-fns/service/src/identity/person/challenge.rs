//! The second factor: a code from an authenticator app, or in a text message.

use std::time::Duration;

use sealmark_client::{
    person::{Challenge, Code, Method},
    random,
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    log::{Log, Writer},
};
use sealmark_verifier::{
    errors, text,
    text::Locale,
    time::{MINUTE, Timestamp},
};
use serde::{Deserialize, Serialize};

use super::{Link, People, Person};
use crate::{
    identity::authenticator,
    outbox::{self, Message},
    throttle::Throttle,
    token::Token,
};

const CODE_LIFETIME: i64 = 10 * MINUTE;
const SHOWN_DIGITS: usize = 3;
/// How long a person waits to hear that the gateway refused their number.
const DELIVERY_WAIT: Duration = Duration::from_secs(4);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

errors! {
    enum ChallengeError {
        ChallengeEnded => "This took too long, or your account has changed meanwhile. Start again.",
        NoWayToGetACode => "Text messages are not available, and you have no authenticator app. Ask the admin for a link to set one up.",
        WrongCode => "That code is not right, or is no longer valid. Try again with a new one.",
        NoTextMessages => "A code cannot be sent to your phone. Use your authenticator app.",
        TextMessagesDown => "Text messages are not going out just now. It is not your number, and the admin can see why. Try again later, or use an authenticator app if you have one.",
        TextMessageRefused => "The message could not be sent to your phone. Ask the admin to check your number.",
    }
}

/// How a person gets their codes.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Factors {
    /// Their app's seed, and the time step of the last code accepted.
    pub app: Option<(String, u64)>,
    pub phone_confirmed: bool,
    /// The code in the last text message, and when it ends.
    sent: Option<(String, Timestamp)>,
}

impl Factors {
    pub fn methods(&self, people: &People) -> Vec<Method> {
        let sms = self.phone_confirmed && people.outbox.sms.is_some();
        [self.app.as_ref().map(|_| Method::App), sms.then_some(Method::Sms)].into_iter().flatten().collect()
    }

    /// A new number has yet to be confirmed.
    pub fn forget_phone(&mut self) {
        (self.phone_confirmed, self.sent) = (false, None);
    }

    /// A number that is not confirmed gets a code only to confirm it: while setting up, or when there is no other way.
    fn allows_sms(&self, people: &People, enrols: bool) -> bool {
        people.outbox.sms.is_some() && (enrols || self.phone_confirmed || self.app.is_none())
    }
}

/// Why a person is challenged.
pub(super) enum Occasion<'a> {
    SignIn,
    /// They set up a factor beside any that they have.
    AnotherFactor,
    /// They set up a factor in place of any that they had.
    Link(&'a Link),
}

pub(super) fn challenge(people: &People, person: &Person, occasion: &Occasion<'_>) -> Result<Challenge> {
    let enrols = !matches!(occasion, Occasion::SignIn);
    let new_app =
        enrols.then(|| authenticator::offer(&people.log, &person.id, &person.details.email)).transpose()?;
    let link = if let Occasion::Link(link) = occasion { link.secret.to_string() } else { String::new() };
    let (app, sms) = (enrols || person.factors.app.is_some(), person.factors.allows_sms(people, enrols));
    if !app && !sms {
        return Err(Error::new(ErrorKind::Conflict, &ChallengeError::NoWayToGetACode));
    }
    let (seed, phone) = (new_app.as_ref().map_or("", |app| &app.ticket), &person.details.phone);
    Ok(Challenge {
        ticket: person.token(&people.log, Token::Challenge, &[("seed", seed), ("link", &link)])?,
        app,
        new_app: new_app.map(|app| (app.link, app.seed)),
        phone: sms.then(|| phone.chars().skip(phone.len().saturating_sub(SHOWN_DIGITS)).collect()),
    })
}

/// A challenge that is still open.
pub(super) struct Open {
    pub person: Person,
    /// The seed on offer, if its answer sets up a factor.
    new_seed: Option<String>,
    /// The link that it began with.
    pub link: Option<Link>,
}

impl Open {
    pub async fn read(log: &Log, db: &mut Connection, ticket: &str) -> Result<Self> {
        let ended = || Error::new(ErrorKind::Gone, &ChallengeError::ChallengeEnded);
        let ticket = Token::Challenge.read(log, ticket).ok_or_else(ended)?;
        let claim = |name| ticket.claims().text(name).ok().filter(|value| !value.is_empty());
        let person = Person::named_in(log, db, &ticket).await?.ok_or_else(ended)?;
        let live =
            |secret| person.live_link(log.now()).filter(|link| link.secret.to_string() == secret).cloned();
        let link = claim("link").map(|secret| live(secret).ok_or_else(ended)).transpose()?;
        Ok(Self { new_seed: claim("seed").map(str::to_owned), link, person })
    }

    pub fn enrols(&self) -> bool {
        self.new_seed.is_some()
    }

    /// Accepts `code` once, and keeps the factor that it came from. The caller stores the person.
    pub fn answer(&mut self, people: &People, code: &Code) -> Result<()> {
        let digits: String = code.digits.split_whitespace().collect();
        let (id, had) = (&self.person.id, &self.person.factors);
        let kept = if self.link.is_some() { Factors::default() } else { had.clone() };
        let factors = match code.method {
            Method::App => {
                self.new_seed.clone().map(|seed| (seed, 0)).or(had.app.clone()).and_then(|(seed, last)| {
                    let step = authenticator::accept(&people.log, id, &seed, last, &digits)?;
                    Some(Factors { app: Some((seed, step)), ..kept })
                })
            }
            Method::Sms => {
                let sent = had.sent.as_ref().filter(|_| had.allows_sms(people, self.enrols()));
                let holds = sent.is_some_and(|(sent, until)| *sent == digits && people.log.now() < *until);
                holds.then_some(Factors { phone_confirmed: true, sent: None, ..kept })
            }
        };
        self.person.factors = factors.ok_or_else(|| Error::bad_field("code", &ChallengeError::WrongCode))?;
        Ok(())
    }
}

pub(super) fn topic(id: &str) -> String {
    format!("code {id}")
}

/// The tries at a person's code, and the text messages sent to them.
pub(super) fn throttles(log: &Log, id: &str) -> [Throttle; 2] {
    ["code", "text message"].map(|secret| Throttle::new(log, secret, id))
}

/// Sends the code of the challenge `ticket` as a text message, and waits a little to hear whether it went.
pub async fn send_code(people: &People, ticket: &str, locale: &Locale) -> Result<()> {
    let id = Open::read(&people.log, &mut people.log.db.read().await?, ticket).await?.person.id;
    let [_, messages] = throttles(&people.log, &id);
    messages.spend_try(&people.log).await?;

    let mut write = Writer::begin(&people.log).await?;
    let open = Open::read(&people.log, write.db(), ticket).await?;
    if !open.person.factors.allows_sms(people, open.enrols()) {
        return Err(Error::new(ErrorKind::Conflict, &ChallengeError::NoTextMessages));
    }
    let (mut person, now) = (open.person, people.log.now());
    // The same code again while it lasts, so that a message which comes late still works.
    let (code, until) = match person.factors.sent.take().filter(|(_, until)| now.plus(MINUTE) < *until) {
        Some(sent) => sent,
        None => (format!("{:06}", u64::from_le_bytes(random::bytes()?) % 1_000_000), now.plus(CODE_LIFETIME)),
    };
    let body = text!(
        "{code} is your code for {operator}. Never tell it to anybody.",
        code = code,
        operator = people.log.operator.name
    );
    let message = Message::Sms { to: person.details.phone.clone(), body: locale.say(&body) };
    outbox::post(&people.log, &mut write, &topic(&id), &message, now..until)?;
    person.factors.sent = Some((code, until));
    person.save(&people.log, &mut write)?;
    write.commit().await?;
    people.outbox.wake();
    match tokio::time::timeout(DELIVERY_WAIT, outcome(&people.log, &id)).await {
        Ok(outcome) => outcome,
        Err(_) => still_waiting(&people.log, &id).await,
    }
}

/// A code that has only to wait its turn is on its way. One that has been tried in vain is not.
async fn still_waiting(log: &Log, id: &str) -> Result<()> {
    match outbox::undelivered(&mut log.db.read().await?, &topic(id)).await?.and_then(|code| code.cause) {
        Some(_) => Err(Error::new(ErrorKind::Conflict, &ChallengeError::TextMessagesDown)),
        None => Ok(()),
    }
}

async fn outcome(log: &Log, id: &str) -> Result<()> {
    loop {
        tokio::time::sleep(POLL_INTERVAL).await;
        match outbox::undelivered(&mut log.db.read().await?, &topic(id)).await? {
            None => return Ok(()),
            Some(message) if message.given_up => {
                return Err(Error::new(ErrorKind::Conflict, &ChallengeError::TextMessageRefused));
            }
            Some(_) => {}
        }
    }
}
