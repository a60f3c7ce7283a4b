//! Slows guessing, without ever locking the owner out for good.

use sealmark_store::{
    Error, ErrorKind, Result,
    db::sql,
    log::{Log, Writer},
};
use sealmark_verifier::{
    errors,
    time::{DAY, MINUTE},
};

const FREE_TRIES: i64 = 5;
const FIRST_WAIT: i64 = 30;
const LONGEST_WAIT: i64 = 5 * MINUTE;
const FORGOTTEN_AFTER: i64 = DAY;

errors! {
    enum Throttled {
        TooManyTries { seconds: i64 } => "Too many wrong tries. Wait {seconds} seconds, then try again.",
    }
}

/// The tries at one secret.
pub(crate) struct Throttle(String);

impl Throttle {
    /// The name is keyed, because people type passwords where a user name belongs.
    pub fn new(log: &Log, secret: &str, owner: &str) -> Self {
        Self(log.keys.secret.mac(&["throttle", secret, owner]))
    }

    /// Counts a try as wrong before it is judged, so that parallel tries gain nothing.
    pub async fn spend_try(&self, log: &Log) -> Result<()> {
        let mut write = Writer::begin(log).await?;
        let now = log.now();
        sql!("DELETE FROM throttles WHERE failed_at < $1", now.plus(-FORGOTTEN_AFTER))
            .run(write.db())
            .await?;
        let earlier = sql!("SELECT failures, failed_at FROM throttles WHERE subject = $1", self.0);
        let (failures, failed_at): (i64, i64) = earlier.optional(write.db()).await?.unwrap_or_default();
        // A try that a wrong clock has dated must not lock the owner out until that time comes.
        if failures >= FREE_TRIES && failed_at <= now.plus(LONGEST_WAIT).unix() {
            let wait = (FIRST_WAIT << (failures - FREE_TRIES).min(8)).min(LONGEST_WAIT);
            let seconds = failed_at.saturating_add(wait).saturating_sub(now.unix());
            if seconds > 0 {
                return Err(Error::new(ErrorKind::Throttled, &Throttled::TooManyTries { seconds })
                    .retry_after(seconds));
            }
        }
        sql!(
            "INSERT INTO throttles (subject, failures, failed_at) VALUES ($1, 1, $2)
             ON CONFLICT (subject) DO UPDATE SET failures = throttles.failures + 1, failed_at = $2",
            self.0,
            now
        )
        .run(write.db())
        .await?;
        write.commit().await
    }

    /// The secret was right, or has been replaced.
    pub async fn clear(&self, write: &mut Writer<'_>) -> Result<()> {
        sql!("DELETE FROM throttles WHERE subject = $1", self.0).run(write.db()).await.map(drop)
    }
}
