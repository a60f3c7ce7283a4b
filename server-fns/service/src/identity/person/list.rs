//! People, as an admin sees them.

use sealmark_client::person::{Overview, PersonView, Standing, Undelivered};
use sealmark_store::{
    Result,
    db::{containing, sql},
    log::Log,
};
use sealmark_verifier::{text, text::Text};
use serde::Serialize;

use super::{
    People, Person, challenge, invite, lapsed,
    table::{AFTER_ALL, BEFORE_ALL},
};
use crate::{
    identity::Manager,
    outbox,
    paging::Page,
    sheet::{letters, numbering::Number},
};

const PAGE: usize = 50;
/// Fewer are as likely to be part of an email or of a company's name.
const LEAST_SEARCHED_DIGITS: usize = 5;

/// A row of the list.
#[derive(Serialize)]
pub struct Listed {
    #[serde(flatten)]
    person: PersonView,
    /// What has become of their invitation or their last code, if that needs the admin.
    trouble: Option<Text>,
}

impl Person {
    fn trouble(&self, log: &Log, mail: Option<&Undelivered>, code: Option<&Undelivered>) -> Option<Text> {
        let has_expired = self.link.is_some() && self.standing(log.now()) == Standing::NotInvited;
        match mail.filter(|mail| mail.cause.is_some()) {
            _ if has_expired => Some(text!("Invitation expired")),
            Some(mail) if mail.given_up => Some(text!("Email not delivered")),
            Some(_) => Some(text!("Email delayed")),
            None => code.filter(|code| code.given_up).map(|_| text!("Text message not delivered")),
        }
    }

    fn view(self, log: &Log) -> PersonView {
        PersonView {
            standing: self.standing(log.now()),
            id: self.id,
            details: self.details,
            added: self.added,
            did: self.wallet.map(|wallet| wallet.did),
            request: self.request.map(|(_, message)| message),
        }
    }
}

/// Those who match `search`, from the cursor `after` on. `sort` is one of `name`, `-name`, `date` and `-date`, or `lapsed` for only those who need a new invitation.
pub async fn page(
    log: &Log,
    sort: &str,
    search: Option<&str>,
    after: Option<&str>,
) -> Result<Page<Listed, String>> {
    let (text, start, cursor): (_, _, fn(&Person) -> String) = match sort {
        "-name" => (
            "SELECT id, state FROM people WHERE by_name < $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_name DESC LIMIT $3",
            AFTER_ALL,
            Person::by_name,
        ),
        "date" | "lapsed" => (
            "SELECT id, state FROM people WHERE by_date > $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_date LIMIT $3",
            BEFORE_ALL,
            Person::by_date,
        ),
        "-date" => (
            "SELECT id, state FROM people WHERE by_date < $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_date DESC LIMIT $3",
            AFTER_ALL,
            Person::by_date,
        ),
        _ => (
            "SELECT id, state FROM people WHERE by_name > $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_name LIMIT $3",
            BEFORE_ALL,
            Person::by_name,
        ),
    };
    let (after, mut db) = (after.unwrap_or(start), log.db.read().await?);
    let search = search.map(|typed| phone_digits(typed).unwrap_or(typed.to_owned()));
    let mut people = match sort {
        "lapsed" => lapsed::find(log, &mut db, after, search.as_deref(), PAGE + 1).await?,
        _ => {
            Person::select(log, &mut db, sql!(text, after, containing(search.as_deref()), PAGE as u64 + 1))
                .await?
        }
    };
    let more = people.len() > PAGE;
    people.truncate(PAGE);
    let next = people.last().filter(|_| more).map(cursor);
    let topics = |person: &Person| [invite::topic(&person.id), challenge::topic(&person.id)];
    let waiting = outbox::undelivered_among(&mut db, people.iter().flat_map(topics).collect()).await?;
    let row = |person: Person| {
        let [mail, code] = topics(&person).map(|topic| waiting.get(&topic));
        Listed { trouble: person.trouble(log, mail, code), person: person.view(log) }
    };
    Ok(Page { items: people.into_iter().map(row).collect(), next })
}

/// What to look for, if `typed` is a phone number or a part of one, written in any of the usual ways.
fn phone_digits(typed: &str) -> Option<String> {
    let bare =
        letters::as_seen(typed).replace("(0)", "").replace(|c| " -.()/\u{2011}\u{2013}".contains(c), "");
    let (is_international, digits) =
        (bare.starts_with('+') || bare.starts_with("00"), bare.trim_start_matches('+'));
    if digits.len() < LEAST_SEARCHED_DIGITS && !bare.starts_with('+')
        || !digits.bytes().all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    // Leading zeros are dialled, but not stored.
    let digits = digits.trim_start_matches('0');
    let whole = Number::international(digits).filter(|_| is_international).map(Number::without_trunk_prefix);
    let digits = whole.map_or(digits.to_owned(), |number| number.to_string().replace('+', ""));
    Some(digits).filter(|digits| !digits.is_empty())
}

/// Who asks for help, and whether anybody has yet to be invited.
pub async fn overview(people: &People) -> Result<Overview> {
    let mut db = people.log.db.read().await?;
    let asking =
        sql!("SELECT id, state FROM people WHERE asked_at > 0 ORDER BY asked_at LIMIT $1", PAGE as u64);
    let requests = Person::select(&people.log, &mut db, asking)
        .await?
        .into_iter()
        .map(|person| person.view(&people.log))
        .collect();
    let uninvited =
        sql!("SELECT id FROM people WHERE never_invited = 1 LIMIT 1").optional::<(String,)>(&mut db).await?;
    Ok(Overview { requests, can_invite_all: uninvited.is_some() && people.outbox.mail.is_some() })
}

/// A person, and their last invitation's email if that has not been delivered.
pub async fn one(log: &Log, id: &str) -> Result<(PersonView, Option<Undelivered>)> {
    let mut db = log.db.read().await?;
    let person = Person::require(log, &mut db, id).await?;
    Ok((person.view(log), outbox::undelivered(&mut db, &invite::topic(id)).await?))
}

/// Why the last code for this person did not go, if it did not.
pub async fn code_trouble(log: &Log, _: &Manager, id: &str) -> Result<Option<Text>> {
    let code = outbox::undelivered(&mut log.db.read().await?, &challenge::topic(id)).await?;
    Ok(code
        .and_then(|code| code.cause)
        .map(|cause| text!("Their last text message did not go: {cause}", cause = cause)))
}
