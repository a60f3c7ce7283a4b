//! Notices. Each is stored in the transaction that causes it.

use sealmark_client::notice::NoticeView;
use sealmark_store::{
    Result,
    db::{Connection, Param, from_json, sql, to_json},
    log::{Log, Writer},
};
use sealmark_verifier::{text::Text, time::Timestamp};

use crate::outbox;

/// The most that a person is shown.
const SHOWN: u64 = 100;

/// Beside 0 and 1, a value of `notices.announced`: nothing is new, but the waiting email must be written again.
const SUMMARY_IS_STALE: i64 = -1;

pub(crate) struct Notice {
    /// A newer notice on the same topic takes this one's place.
    pub topic: String,
    pub time: Timestamp,
    pub text: Text,
    /// The screen that it is about.
    pub path: String,
}

impl Notice {
    pub fn tell(&self, db: &mut Connection, person: &str) -> Result<()> {
        let row = sql!(
            "INSERT INTO notices (person, topic, noted_at, words, path, seen, announced) VALUES …
             ON CONFLICT (person, topic) DO UPDATE SET noted_at = excluded.noted_at, words = excluded.words, seen = 0, announced = 0",
            person,
            self.topic,
            self.time,
            to_json(&self.text)?,
            self.path,
            false,
            false
        );
        db.upsert(2, row);
        Ok(())
    }

    /// Whether `person` has had one on its topic since `time`.
    pub async fn was_told(&self, db: &mut Connection, person: &str, time: Timestamp) -> Result<bool> {
        let query = sql!(
            "SELECT noted_at FROM notices WHERE person = $1 AND topic = $2 AND noted_at > $3",
            person,
            self.topic,
            time
        );
        Ok(query.optional::<(i64,)>(db).await?.is_some())
    }
}

pub(crate) async fn latest(db: &mut Connection, person: &str) -> Result<Vec<NoticeView>> {
    let query = sql!(
        "SELECT noted_at, words, path, seen FROM notices WHERE person = $1 ORDER BY noted_at DESC LIMIT $2",
        person,
        SHOWN
    );
    let view = |(time, words, path, seen): (i64, String, String, i64)| {
        Ok(NoticeView { time: Timestamp::from_unix(time), text: from_json(&words)?, path, seen: seen == 1 })
    };
    query.all(db).await?.into_iter().map(view).collect()
}

/// How many of their latest notices `person` has not seen.
pub async fn unseen(log: &Log, person: &str) -> Result<usize> {
    Ok(latest(&mut log.db.read().await?, person).await?.iter().filter(|notice| !notice.seen).count())
}

/// Their latest notices, which then count as seen.
pub async fn read(log: &Log, person: &str) -> Result<Vec<NoticeView>> {
    if unseen(log, person).await? == 0 {
        return latest(&mut log.db.read().await?, person).await;
    }
    let mut write = Writer::begin(log).await?;
    let notices = latest(write.db(), person).await?;
    sql!("UPDATE notices SET seen = 1 WHERE person = $1 AND seen = 0", person).run(write.db()).await?;
    withdraw_messages(&mut write, person).await?;
    write.commit().await.map(|()| notices)
}

/// Marks the notices that `people` have on `topic` as seen, because they no longer ask anything of them.
pub(crate) async fn lapse(db: &mut Connection, people: &[&str], topic: &str) -> Result<()> {
    let query = sql!(
        "UPDATE notices SET seen = 1, announced = $1 WHERE seen = 0 AND topic = $2 AND person IN (…)",
        SUMMARY_IS_STALE,
        topic
    );
    query.among(people.iter().map(Param::from)).run(db).await.map(drop)
}

pub(crate) async fn forget(write: &mut Writer<'_>, person: &str) -> Result<()> {
    sql!("DELETE FROM notices WHERE person = $1", person).run(write.db()).await.map(drop)
}

/// Removes what `person` has been told about a record. Such a topic ends with the record's id.
pub(crate) async fn forget_record(write: &mut Writer<'_>, person: &str, record: &str) -> Result<()> {
    let unseen = sql!(
        "DELETE FROM notices WHERE person = $1 AND topic LIKE $2 RETURNING 1 - seen",
        person,
        format!("% {record}")
    );
    if unseen.indexes(write.db()).await?.contains(&1) {
        withdraw_messages(write, person).await?;
        // The email also had their other notices.
        let others = "UPDATE notices SET announced = $1 WHERE person = $2 AND seen = 0 AND announced = 1";
        sql!(others, SUMMARY_IS_STALE, person).run(write.db()).await?;
    }
    Ok(())
}

/// The topics in the outbox of the text message and the email that tell `person` of their notices.
pub(crate) fn message_topics(person: &str) -> [String; 2] {
    [format!("notice {person}"), format!("summary {person}")]
}

/// For when the person has seen their notices, or wants no more of them.
pub(crate) async fn withdraw_messages(write: &mut Writer<'_>, person: &str) -> Result<()> {
    for topic in message_topics(person) {
        outbox::withdraw(write, &topic).await?;
    }
    Ok(())
}
