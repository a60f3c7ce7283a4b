//! Takes messages from the outbox, one at a time, and tries each until it goes or is given up.

use std::{sync::Arc, time::Duration};

use sealmark_store::{
    Error, Result,
    db::{Connection, sql},
    log::{Log, Writer},
};
use sealmark_system::threads::on_own_thread;
use sealmark_verifier::time::{MINUTE, Timestamp};
use tokio::{task::JoinSet, time::timeout};

use super::{Blame, Channel, Failure, KEY, Message, Outbox};

/// How often a courier looks without being woken.
const ROUND: Duration = Duration::from_secs(2);
/// How long a server that has had its fill is left alone.
const QUOTA_REST: Duration = Duration::from_secs(60);
/// How long no other server takes a message that this one is sending.
const CLAIM: i64 = 2 * MINUTE;
const FIRST_WAIT: i64 = 2;
const LONGEST_WAIT: i64 = 30 * MINUTE;
const MAX_CAUSE_CHARS: usize = 300;

/// The couriers for what is set up. Dropping them stops them.
pub fn start(outbox: &Arc<Outbox>) -> JoinSet<()> {
    let channels = [(Channel::Mail, outbox.mail.is_some()), (Channel::Sms, outbox.sms.is_some())];
    channels
        .into_iter()
        .filter(|(_, is_set_up)| *is_set_up)
        .map(|(channel, _)| run(Arc::clone(outbox), channel))
        .collect()
}

async fn run(outbox: Arc<Outbox>, channel: Channel) {
    let signal = match channel {
        Channel::Mail => &outbox.signals.mail,
        Channel::Sms => &outbox.signals.sms,
    };
    loop {
        let rest = deliver_next(&outbox, channel).await.unwrap_or_else(|fault| {
            tracing::warn!(%fault, "the outbox could not be used");
            ROUND
        });
        if !rest.is_zero() {
            drop(timeout(rest, signal.notified()).await);
        }
    }
}

struct Due {
    topic: String,
    sealed: String,
    expires_at: i64,
    tries: i64,
}

async fn due(log: &Log, db: &mut Connection, channel: Channel) -> Result<Option<Due>> {
    let query = sql!(
        "SELECT topic, message, expires_at, tries FROM outbox WHERE channel = $1 AND due_at <= $2 ORDER BY due_at LIMIT 1",
        channel as i64,
        log.now()
    );
    Ok(query.optional(db).await?.map(|(topic, sealed, expires_at, tries)| Due {
        topic,
        sealed,
        expires_at,
        tries,
    }))
}

async fn claim(log: &Log, channel: Channel) -> Result<Option<Due>> {
    // An empty outbox costs no lock.
    if due(log, &mut log.db.read().await?, channel).await?.is_none() {
        return Ok(None);
    }
    let mut write = Writer::begin(log).await?;
    let Some(due) = due(log, write.db(), channel).await? else { return Ok(None) };
    sql!("UPDATE outbox SET due_at = $1 WHERE topic = $2", log.now().plus(CLAIM), due.topic)
        .run(write.db())
        .await?;
    write.commit().await.map(|()| Some(due))
}

/// Says how long to rest before the next.
async fn deliver_next(outbox: &Outbox, channel: Channel) -> Result<Duration> {
    let Some(due) = claim(&outbox.log, channel).await? else { return Ok(ROUND) };
    let outcome = send(outbox, &due).await?;
    let Due { topic, sealed, expires_at, tries } = due;
    // Each query names the message, because a newer one may have taken its topic meanwhile.
    let note = match &outcome {
        Ok(()) => sql!("DELETE FROM outbox WHERE topic = $1 AND message = $2", topic, sealed),
        Err(Failure { cause, blame }) => {
            let next = outbox.log.now().plus((FIRST_WAIT << tries.clamp(0, 16)).min(LONGEST_WAIT));
            let given_up = *blame == Blame::Message || next.unix() >= expires_at;
            // The cause is left out, since it may name the person. The admin sees it in the portal.
            tracing::warn!(given_up, tries = tries.saturating_add(1), "a message was not delivered");
            let (message, next) = if given_up { ("", Timestamp::NEVER) } else { (sealed.as_str(), next) };
            sql!(
                "UPDATE outbox SET message = $1, due_at = $2, tries = tries + 1, failure = $3 WHERE topic = $4 AND message = $5",
                message,
                next,
                cause,
                topic,
                sealed
            )
        }
    };
    let mut write = Writer::begin(&outbox.log).await?;
    note.run(write.db()).await?;
    note_channel(&mut write, channel, &outcome).await?;
    write.commit().await?;
    // A server that is down is not asked once for each message that waits.
    Ok(match outcome.map_err(|failure| failure.blame) {
        Ok(()) | Err(Blame::Message) => Duration::ZERO,
        Err(Blame::Channel) => ROUND,
        Err(Blame::Quota) => QUOTA_REST,
    })
}

/// Keeps what the admin is told about a channel that fails for everybody.
async fn note_channel(write: &mut Writer<'_>, channel: Channel, outcome: &Result<(), Failure>) -> Result<()> {
    let query = match outcome {
        Ok(()) => sql!("DELETE FROM channel_failures WHERE channel = $1", channel as i64),
        Err(Failure { blame: Blame::Message, .. }) => return Ok(()),
        Err(Failure { cause, .. }) => sql!(
            "INSERT INTO channel_failures (channel, failed_at, cause) VALUES ($1, $2, $3)
             ON CONFLICT (channel) DO UPDATE SET failed_at = $2, cause = $3",
            channel as i64,
            write.next().time,
            cause
        ),
    };
    query.run(write.db()).await.map(drop)
}

async fn send(outbox: &Outbox, due: &Due) -> Result<Result<(), Failure>> {
    let refuse = |cause: &str| Err(Failure { cause: cause.to_owned(), blame: Blame::Message });
    let seconds_left = due.expires_at.saturating_sub(outbox.log.now().unix());
    if seconds_left <= 0 {
        return Ok(refuse("it expired before it could be sent"));
    }
    let message = outbox.log.keys.secret.decrypt(KEY, &due.topic, &due.sealed);
    let (mail, sms, public_url) = (outbox.mail.clone(), outbox.sms.clone(), outbox.log.public_url.clone());
    on_own_thread(move || {
        let (outcome, to) = match (message, mail, sms) {
            (Some(Message::Mail { to, subject, body }), Some(mailer), _) => {
                (mailer.send(&public_url, &to, subject, body), to)
            }
            (Some(Message::Sms { to, body }), _, Some(gateway)) => {
                (gateway.send(&to, &body, seconds_left), to)
            }
            _ => return refuse("the stored message is damaged"),
        };
        // A cause is stored in the clear, and can outlast the person.
        let tidy = |cause: String| cause.replace(&to, "…").chars().take(MAX_CAUSE_CHARS).collect();
        outcome.map_err(|Failure { cause, blame }| Failure { cause: tidy(cause), blame })
    })
    .await
    .map_err(Error::from)
}
