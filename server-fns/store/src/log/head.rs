//! The log's latest state, under a MAC.
//!
//! The server signs only what the head vouches for. So someone who can write to the database, but
//! lacks the operator's secret, cannot have a changed tree or a shortened revocation list signed.

use sealmark_system::frontier;
use sealmark_verifier::{
    digest::Digest,
    errors,
    log::{Hash, Tree},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use super::{Log, time::TOLERANCE};
use crate::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, from_json, sql, to_json},
    keys::{Keys, Secret},
};

/// All that must be known of the log to append to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Head {
    /// How many entries there are.
    pub size: u64,
    /// The roots of the tree's complete subtrees, largest first: all that an append needs.
    pub(super) frontier: Vec<Hash>,
    /// The time of the last entry. No later one is earlier, but for a correction of the clock.
    pub(super) time: Option<Timestamp>,
    /// How many licences and role credentials there are.
    pub licences: u64,
    pub(super) revocations: Revocations,
    /// The position of the last entry that changed what a settled record says: a recall, or a revocation.
    #[serde(default)]
    pub amended: u64,
    /// The positions at which the operator replaced its keys. Every bundle has those entries.
    #[serde(default)]
    pub handovers: Vec<u64>,
    /// How often the secret had been replaced when the database came under its present one.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(super) secrets_replaced: usize,
    /// Where the log has gone back from a wrong clock's time, and to which time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) clock_corrections: Vec<(u64, Timestamp)>,
    /// The size and root of the largest checkpoint that the log is known not to extend. It is not used while it has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) behind: Option<(u64, Hash)>,
    /// Its size after the last recovery. Up to there, a checkpoint of the history that was lost is no news.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) settled: u64,
    /// The bits of the status list before this are not given out, since lost credentials may have them.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(super) retired_bits: u64,
    /// Set once the log is continued in another database. Continuing it here too would fork it.
    #[serde(default)]
    moved: bool,
    /// The same in both databases of a move. The new one is not used while it has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    move_id: Option<String>,
}

fn is_zero<T: Default + PartialEq>(count: &T) -> bool {
    *count == T::default()
}

/// A running hash over the status indexes of revoked licences, in log order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Revocations(String);

impl Revocations {
    pub fn add(&mut self, status_index: u64) {
        self.0 = Digest::of(format!("{} {status_index}", self.0)).to_string();
    }
}

errors! {
    enum Superseded {
        KeysReplaced => "The operator's keys have been replaced, and this server must be restarted with the new ones.",
        LogIsBehind => "The server has lost its latest records, and vouches for nothing until its operator has seen to that. Try again later.",
        DatabaseMoved => "The data has moved to another database, and this server must be restarted with that one.",
    }
}

const READ: &str = "SELECT head, mac FROM log_head WHERE id = 1";
const LOCK: &str = "UPDATE log_head SET mac = mac WHERE id = 1 RETURNING head, mac";

impl Head {
    /// The head as last committed.
    pub async fn read(keys: &Keys, db: &mut Connection) -> Result<Self> {
        Self::load(keys, db, sql!(READ)).await?.usable_with(keys)
    }

    /// The head, which nobody else can then change until this transaction ends.
    pub async fn lock(keys: &Keys, db: &mut Connection) -> Result<Self> {
        Self::lock_as_it_is(keys, db).await?.usable_with(keys)
    }

    /// Locks the head even of a log that must not be used.
    pub async fn lock_as_it_is(keys: &Keys, db: &mut Connection) -> Result<Self> {
        Self::load(keys, db, sql!(LOCK)).await
    }

    /// Takes the lock, and says whether nothing was ever logged, with whichever keys.
    pub async fn lock_if_new(db: &mut Connection) -> Result<bool> {
        Ok(sql!(LOCK).optional::<(String, String)>(db).await?.is_some_and(|(head, _)| head.is_empty()))
    }

    /// The head as last committed, even of a log that must not be used.
    pub(super) async fn read_as_it_is(keys: &Keys, db: &mut Connection) -> Result<Self> {
        Self::load(keys, db, sql!(READ)).await
    }

    async fn load(keys: &Keys, db: &mut Connection, query: Sql) -> Result<Self> {
        let altered =
            || Error::damaged("the log was altered, or belongs to other keys than those in the data folder");
        let (text, mac) = query.optional::<(String, String)>(db).await?.ok_or_else(altered)?;
        if text.is_empty() {
            return Ok(Self { secrets_replaced: keys.former_secrets.len(), ..Self::default() });
        }
        let head: Self = from_json(&text).map_err(|_| altered())?;
        match head.secret(keys)?.matches(&["log head", &text], &mac) {
            true => Ok(head),
            false if head.secrets_replaced == 0 => Err(altered()),
            false => Err(Error::damaged(
                "the log was altered, or the keys were replaced on another server too: copy its keys.json here",
            )),
        }
    }

    /// The one that the database is under.
    pub(super) fn secret<'a>(&self, keys: &'a Keys) -> Result<&'a Secret> {
        keys.secrets()
            .nth(self.secrets_replaced)
            .ok_or_else(|| Error::new(ErrorKind::Unavailable, &Superseded::KeysReplaced))
    }

    pub(super) fn usable_with(self, keys: &Keys) -> Result<Self> {
        if self.moved {
            Err(Error::new(ErrorKind::Unavailable, &Superseded::DatabaseMoved))
        } else if self.is_arriving() {
            Err(Error::damaged("the move to this database was cut short: run “sealmark migrate” again"))
        } else if self.handovers.len() > keys.handovers.len() {
            Err(Error::new(ErrorKind::Unavailable, &Superseded::KeysReplaced))
        } else if let Some((size, _)) = self.behind {
            Err(Error::new(ErrorKind::Unavailable, &Superseded::LogIsBehind).retry_after(60).because(format_args!(
                "the log, with {} entries, does not extend a checkpoint of {size} that it once signed: if the database was restored, run “sealmark recover”",
                self.size
            )))
        } else if self.secrets_replaced < keys.former_secrets.len() {
            Err(Error::damaged("the database has been put back under a former secret"))
        } else {
            Ok(self)
        }
    }

    /// Stores it with its MAC.
    pub async fn save(&self, keys: &Keys, db: &mut Connection) -> Result<()> {
        let head = to_json(self)?;
        let mac = self.secret(keys)?.mac(&["log head", &head]);
        sql!("UPDATE log_head SET head = $1, mac = $2 WHERE id = 1", head, mac).run(db).await.map(drop)
    }

    /// The heads of the old and the new database in the move `id`. Neither can be used.
    pub fn split(self, id: String) -> (Self, Self) {
        let arriving = Self { move_id: Some(id), ..self };
        (Self { moved: true, ..arriving.clone() }, arriving)
    }

    /// Whether it is the head of a database that a move has yet to finish filling.
    pub fn is_arriving(&self) -> bool {
        self.move_id.is_some() && !self.moved
    }

    /// This head, fit for use, if `old` has been retired in its favour.
    pub fn arrived_from(self, old: &Self) -> Option<Self> {
        (self.is_arriving() && old.moved && old.move_id == self.move_id)
            .then_some(Self { move_id: None, ..self })
    }

    /// The size and root that a checkpoint signs.
    pub fn tree(&self) -> Tree {
        Tree { size: self.size, root: frontier::root(&self.frontier) }
    }

    /// The time of the last entry, if there is one.
    pub fn last_time(&self) -> Option<Timestamp> {
        self.time
    }

    /// The clock's time, or that of the last entry if the clock is a little behind it.
    pub fn now(&self, log: &Log) -> Timestamp {
        let now = log.now();
        self.time.filter(|last| (now..=now.plus(TOLERANCE)).contains(last)).unwrap_or(now)
    }
}
