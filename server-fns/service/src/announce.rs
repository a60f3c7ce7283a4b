//! Turns new notices into text messages and daily emails, for those who want them.

use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::Writer,
};
use sealmark_verifier::{
    text,
    time::{DAY, MINUTE, Timestamp},
};

use crate::{
    identity::person::{self, Known, People},
    language::locale,
    notice::{latest, message_topics, withdraw_messages},
    outbox::{self, Message},
    time_zone::TimeZone,
};

/// Summaries go this long after midnight, in the deployment's zone.
const SUMMARY_TIME: i64 = 5 * 60 * MINUTE;
const AT_ONCE: u64 = 100;

async fn waiting(db: &mut Connection) -> Result<Vec<String>> {
    let rows: Vec<(String,)> =
        sql!("SELECT person FROM notices WHERE announced < 1 LIMIT $1", AT_ONCE).all(db).await?;
    Ok(rows.into_iter().map(|(person,)| person).collect())
}

/// Posts the messages for some of those who have new notices.
pub async fn announce(people: &People) -> Result<()> {
    if waiting(&mut people.log.db.read().await?).await?.is_empty() {
        return Ok(());
    }
    let mut write = Writer::begin(&people.log).await?;
    let found = waiting(write.db()).await?;
    let found: Vec<&str> = found.iter().map(String::as_str).collect();
    for (id, known) in person::directory(&people.log, write.db(), &found).await? {
        post(people, &mut write, &id, known).await?;
    }
    for id in found {
        sql!("UPDATE notices SET announced = 1 WHERE person = $1 AND announced < 1", id)
            .run(write.db())
            .await?;
    }
    write.commit().await?;
    people.outbox.wake();
    Ok(())
}

async fn post(
    people: &People,
    write: &mut Writer<'_>,
    id: &str,
    Known { details, settings, language, .. }: Known,
) -> Result<()> {
    let (locale, now, [sms, summary]) =
        (locale(&people.time_zone, &language), people.log.now(), message_topics(id));
    let unseen = latest(write.db(), id).await?.into_iter().filter(|notice| !notice.seen);
    let lines: Vec<_> = unseen
        .map(|notice| format!("{}\n{}", locale.say(&notice.text), people.log.url(&notice.path)))
        .collect();
    let Some(newest) = lines.first() else { return withdraw_messages(write, id).await };
    let new = sql!("SELECT announced FROM notices WHERE person = $1 AND announced = 0 LIMIT 1", id);
    if settings.sms && people.outbox.sms.is_some() && !new.indexes(write.db()).await?.is_empty() {
        outbox::post(
            &people.log,
            write,
            &sms,
            &Message::Sms { to: details.phone, body: newest.clone() },
            now..now.plus(DAY),
        )?;
    }
    if settings.email && people.outbox.mail.is_some() {
        // Each new notice rewrites the one email that waits for the morning.
        let due = next_morning(&people.time_zone, now);
        let subject =
            locale.say(&text!("Your daily summary from {operator}", operator = people.log.operator.name));
        let message = Message::Mail { to: details.email, subject, body: lines.join("\n\n") };
        outbox::post(&people.log, write, &summary, &message, due..due.plus(DAY))?;
    }
    Ok(())
}

fn next_morning(zone: &TimeZone, now: Timestamp) -> Timestamp {
    let morning = |on: Timestamp| Some(zone.start_of(zone.day(on))?.plus(SUMMARY_TIME));
    [now, now.plus(DAY)].into_iter().filter_map(morning).find(|due| *due > now).unwrap_or(now.plus(DAY))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_waits_for_five_in_the_morning_where_the_deployment_is() {
        let (zone, new_year) =
            (TimeZone::parse("Asia/Nicosia").unwrap(), Timestamp::from_unix(1_767_225_600));
        let at = |hours: i64| new_year.plus(hours * 60 * MINUTE);
        assert_eq!([2, 3, 23].map(|hour| next_morning(&zone, at(hour))), [at(3), at(27), at(27)]);
    }
}
