//! Alerts for the audit screen, which a deployment has if it keeps health records.

use std::sync::Arc;

use sealmark_client::health::Alert;
use sealmark_store::{
    Result,
    db::{from_json, sql, to_json},
    log::{Log, Writer},
};
use sealmark_verifier::{
    text,
    text::Text,
    time::{DAY, Timestamp},
};

use crate::time_zone::TimeZone;

const KEPT_FOR: i64 = 90 * DAY;
const SHOWN: u64 = 200;

/// Where alerts go.
pub struct Alerts {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Whether the deployment has an audit screen to show them on.
    pub are_kept: bool,
    /// Where the deployment's days begin and end.
    pub time_zone: TimeZone,
}

/// Counts one more on `topic` today. It goes when `record`, which may be empty, is erased.
pub(crate) async fn raise(
    alerts: &Alerts,
    write: &mut Writer<'_>,
    topic: &str,
    record: &str,
    what: &Text,
) -> Result<()> {
    if !alerts.are_kept {
        return Ok(());
    }
    let now = write.next().time;
    sql!("DELETE FROM alerts WHERE noted_at < $1", now.plus(-KEPT_FOR)).run(write.db()).await?;
    let row = sql!(
        "INSERT INTO alerts (topic, record_id, noted_at, times, words) VALUES ($1, $2, $3, 1, $4)
         ON CONFLICT (topic) DO UPDATE SET noted_at = $3, times = alerts.times + 1, words = $4",
        format!("{} {topic}", alerts.time_zone.day(now)),
        record,
        now,
        to_json(what)?
    );
    row.run(write.db()).await.map(drop)
}

/// A name that is nobody's is not kept, because people type passwords where a name belongs.
pub(crate) async fn failed_sign_in(alerts: &Alerts, name: Option<&str>) -> Result<()> {
    if !alerts.are_kept {
        return Ok(());
    }
    let what = match name {
        Some(name) => text!("Somebody failed to sign in as {name}.", name = name),
        None => text!("Somebody tried to sign in under a name that is not known."),
    };
    let mut write = Writer::begin(&alerts.log).await?;
    raise(alerts, &mut write, &format!("sign-in {}", name.unwrap_or_default()), "", &what).await?;
    write.commit().await
}

/// Removes the failed sign-ins under `name`.
pub(crate) async fn forget_sign_ins(write: &mut Writer<'_>, name: &str) -> Result<()> {
    // A topic starts with its day and a space.
    sql!("DELETE FROM alerts WHERE SUBSTR(topic, 12) = $1", format!("sign-in {name}"))
        .run(write.db())
        .await
        .map(drop)
}

pub(crate) async fn forget_record(write: &mut Writer<'_>, record: &str) -> Result<()> {
    sql!("DELETE FROM alerts WHERE record_id = $1", record).run(write.db()).await.map(drop)
}

/// The newest alerts.
pub async fn latest(log: &Log) -> Result<Vec<Alert>> {
    let query = sql!(
        "SELECT noted_at, times, words FROM alerts WHERE noted_at > $1 ORDER BY noted_at DESC LIMIT $2",
        log.now().plus(-KEPT_FOR),
        SHOWN
    );
    let alert = |(time, times, words): (i64, i64, String)| {
        Ok(Alert { time: Timestamp::from_unix(time), what: from_json(&words)?, times: times.cast_unsigned() })
    };
    query.all(&mut log.db.read().await?).await?.into_iter().map(alert).collect()
}
