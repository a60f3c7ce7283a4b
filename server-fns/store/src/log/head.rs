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

use super::Log;
use crate::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, from_json, sql, to_json},
    keys::Keys,
};

/// All that must be known of the log to append to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Head {
    /// How many entries there are.
    pub size: u64,
    /// The roots of the tree's complete subtrees, largest first: all that an append needs.
    pub(super) frontier: Vec<Hash>,
    /// The time of the last entry. No later one is earlier, even if the clock is set back.
    pub(super) time: Option<Timestamp>,
    /// How many licences and role credentials there are, which is also the next status index.
    pub licences: u64,
    pub(super) revocations: Revocations,
    /// The position of the last entry that changed what a settled record says: a recall, or a revocation.
    #[serde(default)]
    pub amended: u64,
    /// The positions at which the operator replaced its keys. Every bundle has those entries.
    #[serde(default)]
    pub handovers: Vec<u64>,
    /// Set once the log is continued in another database. Continuing it here too would fork it.
    #[serde(default)]
    moved: bool,
    /// The same in both databases of a move. The new one is not used while it has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    move_id: Option<String>,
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

    async fn load(keys: &Keys, db: &mut Connection, query: Sql) -> Result<Self> {
        match query.optional::<(String, String)>(db).await? {
            Some((head, _)) if head.is_empty() => Ok(Self::default()),
            Some((head, mac)) if keys.secret.matches(&["log head", &head], &mac) => from_json(&head),
            _ => Err(Error::damaged(
                "the log was altered, or belongs to other keys than those in the data folder",
            )),
        }
    }

    fn usable_with(self, keys: &Keys) -> Result<Self> {
        if self.moved {
            Err(Error::new(ErrorKind::Unavailable, &Superseded::DatabaseMoved))
        } else if self.is_arriving() {
            Err(Error::damaged("the move to this database was cut short: run “sealmark migrate” again"))
        } else if self.handovers.len() > keys.handovers.len() {
            Err(Error::new(ErrorKind::Unavailable, &Superseded::KeysReplaced))
        } else {
            Ok(self)
        }
    }

    /// Stores it with its MAC.
    pub async fn save(&self, keys: &Keys, db: &mut Connection) -> Result<()> {
        let head = to_json(self)?;
        let mac = keys.secret.mac(&["log head", &head]);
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

    /// The server's time, or that of the last entry if the clock is behind it.
    pub fn now(&self, log: &Log) -> Timestamp {
        self.time.map_or(log.now(), |last| last.max(log.now()))
    }
}
