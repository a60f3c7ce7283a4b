//! People who were invited and cannot join: their link has expired or was cancelled, or its email was refused.

use sealmark_client::person::{Purpose, Standing};
use sealmark_store::{
    Result,
    db::{Connection, containing, sql},
    log::Log,
};
use sealmark_verifier::text::Locale;

use super::{People, Person, invite, table::BEFORE_ALL};
use crate::{identity::Manager, outbox};

const READ_AT_ONCE: u64 = 256;

/// Up to `most` of them, oldest first, from the cursor `after` on. `search` is as in the list.
pub(super) async fn find(
    log: &Log,
    db: &mut Connection,
    after: &str,
    search: Option<&str>,
    most: usize,
) -> Result<Vec<Person>> {
    let (mut found, mut after) = (Vec::new(), after.max(BEFORE_ALL).to_owned());
    while found.len() < most {
        // When a link ends is known only to the encrypted state.
        let query = sql!(
            "SELECT id, state FROM people WHERE never_invited = 0 AND by_date > $1 AND search LIKE $2 ESCAPE '!'
             ORDER BY by_date LIMIT $3",
            after,
            containing(search),
            READ_AT_ONCE
        );
        let awaited = Person::select(log, db, query).await?;
        let Some(last) = awaited.last() else { break };
        after = last.by_date();
        let mail =
            outbox::undelivered_among(db, awaited.iter().map(|person| invite::topic(&person.id)).collect())
                .await?;
        found.extend(awaited.into_iter().filter(|person| match person.standing(log.now()) {
            Standing::NotInvited => person.ever_invited,
            Standing::Invited => mail.get(&invite::topic(&person.id)).is_some_and(|mail| mail.given_up),
            Standing::Active | Standing::Deactivated => false,
        }));
    }
    found.truncate(most);
    Ok(found)
}

/// None without a mail server, since each link must then be given by hand.
pub async fn count(people: &People) -> Result<usize> {
    if people.outbox.mail.is_none() {
        return Ok(0);
    }
    Ok(find(&people.log, &mut people.log.db.read().await?, "", None, usize::MAX).await?.len())
}

/// Invites some of them again, and gives how many and a cursor. By that, an email that is refused at once is not
/// sent round and round.
pub async fn invite(
    people: &People,
    manager: &Manager,
    after: &str,
    locale: &Locale,
) -> Result<(usize, String)> {
    invite::require_mail(people)?;
    let mut write = manager.begin_write(&people.log).await?;
    let mut found = find(&people.log, write.db(), after, None, invite::AT_ONCE as usize).await?;
    for person in &mut found {
        person.invite(people, &mut write, Purpose::Join, locale)?;
    }
    write.commit().await?;
    people.outbox.wake();
    Ok((found.len(), found.last().map(Person::by_date).unwrap_or_default()))
}
