//! Emails and text messages. Each is stored in the transaction that causes it, and sent from there.
//!
//! Delivery is at least once: a server that dies between sending and noting it sends again.

mod courier;
mod flags;
mod mail;
mod sms;

use std::{collections::HashMap, ops::Range, sync::Arc};

pub use courier::start;
pub use flags::Flags;
pub use mail::Mailer;
use sealmark_client::person::Undelivered;
use sealmark_store::{
    Result,
    db::{Connection, Param, sql},
    log::{Log, Writer, rekey::Rekeying},
};
use sealmark_verifier::{
    text,
    text::Text,
    time::{DAY, Timestamp},
};
use serde::{Deserialize, Serialize};
pub use sms::SmsGateway;
use tokio::sync::Notify;

const KEY: &str = "outbox";

/// Each has a courier of its own, so that no sign-in code waits behind a thousand invitations.
#[derive(Clone, Copy)]
enum Channel {
    Mail = 0,
    Sms = 1,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Message {
    Mail { to: String, subject: String, body: String },
    Sms { to: String, body: String },
}

/// Why a message was not accepted.
struct Failure {
    cause: String,
    blame: Blame,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Blame {
    /// This one message or its address, so it would be refused again.
    Message,
    /// The deployment has sent as much as it may for now.
    Quota,
    /// The other server, the way to it, or the deployment's account there.
    Channel,
}

/// The ways by which messages go out.
pub struct Outbox {
    pub(crate) log: Arc<Log>,
    pub(crate) mail: Option<Mailer>,
    pub(crate) sms: Option<SmsGateway>,
    signals: WakeSignals,
}

#[derive(Default)]
struct WakeSignals {
    mail: Notify,
    sms: Notify,
}

impl Outbox {
    /// One that sends by whichever of `mail` and `sms` is set up.
    pub fn new(log: Arc<Log>, mail: Option<Mailer>, sms: Option<SmsGateway>) -> Self {
        Self { log, mail, sms, signals: WakeSignals::default() }
    }

    /// Wakes this server's couriers, after a commit. Those of other servers find a message when they next look.
    pub fn wake(&self) {
        self.signals.mail.notify_one();
        self.signals.sms.notify_one();
    }
}

/// Stores `message`, to be tried `during` that time, in place of any other on this `topic`.
pub(crate) fn post(
    log: &Log,
    write: &mut Writer<'_>,
    topic: &str,
    message: &Message,
    during: Range<Timestamp>,
) -> Result<()> {
    let channel = match message {
        Message::Mail { .. } => Channel::Mail,
        Message::Sms { .. } => Channel::Sms,
    };
    let row = sql!(
        "INSERT INTO outbox (topic, channel, message, due_at, expires_at, tries, failure) VALUES …
         ON CONFLICT (topic) DO UPDATE
         SET message = excluded.message, due_at = excluded.due_at, expires_at = excluded.expires_at, tries = 0, failure = ''",
        topic,
        channel as i64,
        log.keys.secret.encrypt(KEY, topic, message)?,
        during.start,
        during.end,
        0_i64,
        ""
    );
    write.db().upsert(1, row);
    Ok(())
}

/// Forgets the message on `topic`, if it has not gone yet.
pub(crate) async fn withdraw(write: &mut Writer<'_>, topic: &str) -> Result<()> {
    sql!("DELETE FROM outbox WHERE topic = $1", topic).run(write.db()).await.map(drop)
}

pub(crate) async fn undelivered(db: &mut Connection, topic: &str) -> Result<Option<Undelivered>> {
    Ok(undelivered_among(db, vec![topic.to_owned()]).await?.remove(topic))
}

/// Those of `topics` whose messages have not gone.
pub(crate) async fn undelivered_among(
    db: &mut Connection,
    topics: Vec<String>,
) -> Result<HashMap<String, Undelivered>> {
    let query = sql!("SELECT topic, message, failure FROM outbox WHERE topic IN (…)");
    let rows: Vec<(String, String, String)> =
        query.among(topics.into_iter().map(Param::Text)).all(db).await?;
    let read = |(topic, message, failure): (String, String, String)| {
        (
            topic,
            Undelivered {
                cause: Some(failure).filter(|cause| !cause.is_empty()),
                given_up: message.is_empty(),
            },
        )
    };
    Ok(rows.into_iter().map(read).collect())
}

/// The topics of the messages that will not be tried again.
pub(crate) async fn given_up(db: &mut Connection) -> Result<Vec<String>> {
    let query = sql!("SELECT topic FROM outbox WHERE channel IN (0, 1) AND due_at = $1", Timestamp::NEVER);
    Ok(query.all::<(String,)>(db).await?.into_iter().map(|(topic,)| topic).collect())
}

/// For the admin: each channel that has failed, and has taken no message since.
pub async fn troubles(outbox: &Outbox) -> Result<Vec<Text>> {
    let query = sql!("SELECT channel, failed_at, cause FROM channel_failures");
    let rows: Vec<(i64, i64, String)> = query.all(&mut outbox.log.db.read().await?).await?;
    let describe = |(channel, time, cause): (i64, i64, String)| {
        let time = Timestamp::from_unix(time);
        if channel == Channel::Mail as i64 {
            outbox.mail.as_ref().map(|_| text!("Emails are not going out. They wait, and are tried again. The last try, on {time}, gave: {cause}", time = time, cause = cause))
        } else {
            outbox.sms.as_ref().map(|_| text!("Text messages are not going out. Tell whoever runs the server. The last try, on {time}, gave: {cause}", time = time, cause = cause))
        }
    };
    Ok(rows.into_iter().filter_map(describe).collect())
}

/// Makes due the messages that a wrong clock has put off. None rightly waits for more than a day.
pub(crate) async fn hasten_misdated(write: &mut Writer<'_>) -> Result<()> {
    let now = write.next().time;
    let update =
        sql!("UPDATE outbox SET due_at = $1 WHERE due_at > $2 AND message <> ''", now, now.plus(2 * DAY));
    update.run(write.db()).await.map(drop)
}

/// Puts every waiting message under the new secret.
pub(crate) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    let select = "SELECT topic, message FROM outbox WHERE topic > $1 ORDER BY topic LIMIT $2";
    change.encrypt_column(db, KEY, [select, "UPDATE outbox SET message = $2 WHERE topic = $1"]).await
}
