//! Whether the clock can be believed, and the way back once a wrong one has dated entries.
//!
//! Entries never go back in time, so a single one from the future would hold the log there. The server therefore logs
//! nothing while its clock disagrees with its log, its database or its own past.

use std::{fmt, sync::atomic::Ordering};

use sealmark_verifier::{
    errors, json,
    log::{Content, Order},
    time::{DAY, MINUTE, Timestamp},
};
use serde_json::Value;

use super::{Head, Log, Writer, entries};
use crate::{Error, ErrorKind, Result, db::Connection};

/// Less than a presentation's freshness, so that no wallet is blamed for the server's clock.
pub(super) const TOLERANCE: i64 = 4 * MINUTE;
/// A shorter one may be a machine that was asleep.
const LONGEST_JUMP: i64 = 7 * DAY;
const ENTRIES_AT_ONCE: u64 = 256;
/// The database has not been asked, or has no clock of its own.
pub(super) const UNKNOWN: i64 = i64::MIN;

errors! {
    enum ClockError {
        ServerClockWrong => "The server's clock is wrong, so it takes nothing new until that is mended. Your device is not at fault. Try again later.",
    }
}

/// What the clock disagrees with. It is displayed for the operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disagreement {
    /// The last entry is from this time, which has yet to come.
    Log(Timestamp),
    /// It has been set forward by this many seconds while the server ran.
    Jump(i64),
    /// It is this many seconds ahead of the database server's.
    Database(i64),
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Log(last) => write!(
                f,
                "the clock is behind the log, whose last entry is dated {last}: set the clock, or if it is right, start once with --mend-clock and today's date"
            ),
            Self::Jump(seconds) => write!(
                f,
                "the clock has jumped {} days ahead: set it back, or if it is right, restart",
                seconds / DAY
            ),
            Self::Database(seconds) => write!(
                f,
                "the clock and the database server's are {} seconds apart: set them both",
                seconds.abs()
            ),
        }
    }
}

impl From<Disagreement> for Error {
    fn from(cause: Disagreement) -> Self {
        Self::new(ErrorKind::Unavailable, &ClockError::ServerClockWrong).retry_after(60).because(cause)
    }
}

impl Log {
    /// Refuses a clock that no entry should be dated by.
    pub fn check_clock(&self, head: &Head) -> Result<(), Disagreement> {
        self.check_machine_clock()?;
        head.time
            .filter(|last| *last > self.now().plus(TOLERANCE))
            .map_or(Ok(()), |last| Err(Disagreement::Log(last)))
    }

    fn check_machine_clock(&self) -> Result<(), Disagreement> {
        let (jump, at_start) = (self.clock.jump(), self.database_clock.load(Ordering::Relaxed));
        let lead = (at_start != UNKNOWN).then(|| self.clock.unshifted().unix() - at_start - self.clock.age());
        match lead.filter(|lead| lead.abs() > TOLERANCE) {
            Some(lead) => Err(Disagreement::Database(lead)),
            None if jump > LONGEST_JUMP => Err(Disagreement::Jump(jump)),
            None => Ok(()),
        }
    }

    /// Reads the database server's clock, for [`Self::check_clock`] to go by.
    pub async fn compare_clocks(&self) -> Result<()> {
        if let Some(time) = self.db.server_time().await? {
            self.database_clock.store(time.unix() - self.clock.age(), Ordering::Relaxed);
        }
        Ok(())
    }
}

/// The position of the first of the last entries that are dated after `now`.
async fn first_after(db: &mut Connection, size: u64, now: Timestamp) -> Result<u64> {
    let mut end = size;
    while end > 0 {
        let indexes: Vec<u64> = (end.saturating_sub(ENTRIES_AT_ONCE)..end).collect();
        for (index, entry) in entries(db, &indexes).await?.iter().rev() {
            if time_of(entry)?.is_some_and(|time| time <= now) {
                return Ok(index + 1);
            }
        }
        end = end.saturating_sub(ENTRIES_AT_ONCE);
    }
    Ok(0)
}

/// An erased entry has none.
fn time_of(entry: &Value) -> Result<Option<Timestamp>> {
    Ok(entry.get("time").map(json::read).transpose()?)
}

/// If the log is ahead of the clock, logs that it goes on from the clock's time, and gives the write that does so with
/// the position of the first entry that is misdated. Those entries stay as they are.
pub async fn correct_clock(log: &Log) -> Result<Option<(Writer<'_>, u64)>> {
    log.check_machine_clock()?;
    let mut write = Writer::begin(log).await?;
    if log.check_clock(write.head()).is_ok() {
        return Ok(None);
    }
    let (size, now) = (write.next().index, write.next().time);
    let first = first_after(write.db(), size, now).await?;
    write.head().time = Some(now);
    let index = write.append(Content::Order(Order::clock_correction(first)))?;
    write.head().clock_corrections.push((index, now));
    write.head().amended = index;
    Ok(Some((write, first)))
}
