//! Adding, editing, deactivating and deleting people.

use sealmark_client::person::{Column, Details, Invited, Purpose, Typed};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{self, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{
    errors,
    json::excerpt,
    person::Role,
    text,
    text::{Locale, Text},
};

use super::{People, Person, challenge, invite, merge::merge, review::review};
use crate::{alert, identity::Manager, notice, outbox};

errors! {
    enum ManageError {
        BadDetails { causes: Vec<Text> } => "{causes}",
        EmailInUse { name: String } => "{name} is in the list already, with this email.",
        ChangedMeanwhile { changes: Vec<Text> } => "Nothing was saved, because another admin has changed this meanwhile: {changes}. Save again to replace that with yours.",
        OwnStanding => "Ask another admin to take away your own access.",
    }
}

fn by_column(causes: impl IntoIterator<Item = (Column, Text)>) -> Vec<Text> {
    let name = |(column, cause): (Column, Text)| {
        text!("{column}: {cause}", column = column.heading(), cause = cause)
    };
    causes.into_iter().map(name).collect()
}

fn bad_details(faults: Vec<(Column, Text)>) -> Error {
    Error::new(ErrorKind::Invalid, &ManageError::BadDetails { causes: by_column(faults) })
}

/// The details to store. An email or a phone that is as `stored` stays so, since the person signs in with them.
fn details(typed: Typed, stored: Option<&Details>) -> Result<Details> {
    let plain = Details::parse(&typed).map_err(bad_details)?;
    let reviewed = review(typed).map_err(bad_details)?;
    let mut details = reviewed.details;
    if stored.is_some_and(|stored| stored.email == plain.email) {
        details.email = plain.email;
    }
    if stored.is_some_and(|stored| stored.phone == plain.phone) {
        details.phone = plain.phone;
    } else if let Some(cause) = reviewed.impossible_phone {
        return Err(bad_details(vec![(Column::Phone, cause)]).in_field("phone".to_owned()));
    }
    Ok(details)
}

/// The changes from `before` to `after`, made to what is `stored` by now.
fn rebased(before: &Typed, after: &Typed, stored: &Details) -> Result<Typed> {
    let [before, after] = [before, after].map(|typed| Details::parse(typed).map_err(bad_details));
    merge(&before?, &after?, stored).map_err(|conflicts| {
        let quoted =
            |(column, value): (_, String)| (column, Text::Verbatim(format!("“{}”", excerpt(&value))));
        let changes = by_column(conflicts.into_iter().map(quoted));
        Error::new(ErrorKind::Conflict, &ManageError::ChangedMeanwhile { changes })
    })
}

async fn require_unused(log: &Log, write: &mut Writer<'_>, email: &str) -> Result<()> {
    match Person::with_email(log, write.db(), email).await? {
        Some(other) => {
            Err(Error::bad_field("email", &ManageError::EmailInUse { name: other.details.name() }))
        }
        None => Ok(()),
    }
}

fn require_other(manager: &Manager, id: &str) -> Result<()> {
    if manager.is(id) { Err(Error::new(ErrorKind::Forbidden, &ManageError::OwnStanding)) } else { Ok(()) }
}

/// Adds a person, invites them, and gives their id.
pub async fn add(
    people: &People,
    manager: &Manager,
    typed: Typed,
    locale: &Locale,
) -> Result<(String, Invited)> {
    add_in(people, manager.begin_write(&people.log).await?, typed, locale).await
}

/// Adds and invites a person in `write`, which it commits.
pub async fn add_in(
    people: &People,
    mut write: Writer<'_>,
    typed: Typed,
    locale: &Locale,
) -> Result<(String, Invited)> {
    let mut person = Person::new(details(typed, None)?, people.log.now(), 0)?;
    require_unused(&people.log, &mut write, &person.details.email).await?;
    let invited = person.invite(people, &mut write, Purpose::Join, locale)?;
    write.commit().await?;
    people.outbox.wake();
    Ok((person.id, invited))
}

/// With the details that the admin saw `before`, only what they changed is changed.
pub async fn edit(
    log: &Log,
    manager: &Manager,
    id: &str,
    before: Option<&Typed>,
    typed: Typed,
) -> Result<()> {
    let mut write = manager.begin_write(log).await?;
    let mut person = Person::require(log, write.db(), id).await?;
    let merged = before.map(|before| rebased(before, &typed, &person.details)).transpose()?;
    let details = details(merged.unwrap_or(typed), Some(&person.details))?;
    if !details.roles.contains(&Role::Admin) {
        require_other(manager, id)?;
    }
    if (&details.email, &details.phone) != (&person.details.email, &person.details.phone) {
        notice::withdraw_messages(&mut write, id).await?;
    }
    if details.email != person.details.email {
        require_unused(log, &mut write, &details.email).await?;
        // It may have gone to a stranger.
        person.cancel_link(&mut write).await?;
    }
    if details.phone != person.details.phone {
        person.cancel_code(&mut write).await?;
        person.factors.forget_phone();
    }
    person.details = details;
    store(log, write, person).await
}

/// Stops a person from signing in, or lets them again.
pub async fn set_active(log: &Log, manager: &Manager, id: &str, active: bool) -> Result<()> {
    require_other(manager, id)?;
    let mut write = manager.begin_write(log).await?;
    let mut person = Person::require(log, write.db(), id).await?;
    if active {
        person.deactivated = false
    } else {
        person.deactivate(&mut write).await?
    }
    store(log, write, person).await
}

/// A person who has lost their access, and is about to be deleted.
pub(crate) struct Leaver(Person);

impl Leaver {
    /// Begins to delete the person `id`, if there is one. Their credentials stay in the log, so what they signed can
    /// still be checked.
    pub(crate) async fn begin<'a>(
        log: &'a Log,
        manager: &Manager,
        id: &str,
    ) -> Result<Option<(Self, Writer<'a>)>> {
        require_other(manager, id)?;
        let mut write = manager.begin_write(log).await?;
        let Some(mut person) = Person::find(log, write.db(), id).await? else { return Ok(None) };
        person.deactivate(&mut write).await?;
        person.update_credential(log, &mut write).await?;
        Ok(Some((Self(person), write)))
    }

    /// Removes them, and all that is kept for them.
    pub(crate) async fn delete(self, write: &mut Writer<'_>) -> Result<()> {
        let Self(Person { id, details, .. }) = self;
        sql!("DELETE FROM pins WHERE person = $1", id).run(write.db()).await?;
        notice::forget(write, &id).await?;
        alert::forget_sign_ins(write, &details.email).await?;
        sql!("DELETE FROM people WHERE id = $1", id).run(write.db()).await?;
        db::ask_to_scrub(write.db())
    }
}

/// Marks a person's request for help as dealt with.
pub async fn close_request(log: &Log, manager: &Manager, id: &str) -> Result<()> {
    let mut write = manager.begin_write(log).await?;
    let person = Person::require(log, write.db(), id).await?;
    store(log, write, Person { request: None, ..person }).await
}

async fn store(log: &Log, mut write: Writer<'_>, mut person: Person) -> Result<()> {
    person.update_credential(log, &mut write).await?;
    person.save(log, &mut write)?;
    write.commit().await
}

impl Person {
    async fn cancel_link(&mut self, write: &mut Writer<'_>) -> Result<()> {
        self.link = None;
        outbox::withdraw(write, &invite::topic(&self.id)).await
    }

    async fn cancel_code(&self, write: &mut Writer<'_>) -> Result<()> {
        outbox::withdraw(write, &challenge::topic(&self.id)).await
    }

    async fn deactivate(&mut self, write: &mut Writer<'_>) -> Result<()> {
        self.deactivated = true;
        self.sign_out()?;
        self.cancel_link(write).await?;
        notice::withdraw_messages(write, &self.id).await?;
        self.cancel_code(write).await
    }
}
