//! The log's latest state, under a MAC.
//!
//! The server signs only what the head vouches for. So someone who can write to the database, but
//! lacks the operator's secret, cannot have a changed tree or a shortened revocation list signed.

use sealmark_verifier::{
    digest::Digest,
    errors,
    log::{Hash, Tree},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use crate::server::{
    Server,
    db::{Connection, Sql, from_json, sql, to_json},
    http::{Error, Result, StatusCode},
    keys::Keys,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Head {
    pub size: u64,
    /// The roots of the tree's complete subtrees, largest first: all that an append needs.
    pub(super) frontier: Vec<Hash>,
    /// The time of the last entry. No later one is earlier, even if the clock is set back.
    pub(super) time: Option<Timestamp>,
    /// How many licences there are, which is also the next status index.
    pub licences: u64,
    pub revocations: Revocations,
    /// The position of the last entry that changed what a settled record says: a recall, or a revocation.
    #[serde(default)]
    pub amended: u64,
    /// The positions at which the operator replaced its keys. Every bundle has those entries.
    #[serde(default)]
    pub handovers: Vec<u64>,
    /// Set once the log is continued in another database. Continuing it here too would fork it.
    #[serde(default)]
    moved: bool,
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
        Self::load(keys, db, sql!(READ)).await
    }

    /// The head, which nobody else can then change until this transaction ends.
    pub async fn lock(keys: &Keys, db: &mut Connection) -> Result<Self> {
        Self::load(keys, db, sql!(LOCK)).await
    }

    async fn load(keys: &Keys, db: &mut Connection, query: Sql) -> Result<Self> {
        let head: Self = match query.optional::<(String, String)>(db).await? {
            Some((head, _)) if head.is_empty() => Self::default(),
            Some((head, mac)) if keys.secret.matches(&["log head", &head], &mac) => from_json(&head)?,
            _ => {
                return Err(Error::damaged(
                    "the log was altered, or belongs to other keys than those in the data folder",
                ));
            }
        };
        if head.moved {
            Err(Error::new(StatusCode::SERVICE_UNAVAILABLE, &Superseded::DatabaseMoved))
        } else if head.handovers.len() > keys.handovers.len() {
            Err(Error::new(StatusCode::SERVICE_UNAVAILABLE, &Superseded::KeysReplaced))
        } else {
            Ok(head)
        }
    }

    pub async fn save(&self, keys: &Keys, db: &mut Connection) -> Result<()> {
        let head = to_json(self)?;
        let mac = keys.secret.mac(&["log head", &head]);
        sql!("UPDATE log_head SET head = $1, mac = $2 WHERE id = 1", head, mac).run(db).await.map(drop)
    }

    pub fn into_moved(self) -> Self {
        Self { moved: true, ..self }
    }

    pub fn tree(&self) -> Tree {
        let root = self
            .frontier
            .iter()
            .rev()
            .map(|hash| hash.0)
            .reduce(|right, left| tlog_tiles::node_hash(left, right));
        Tree { size: self.size, root: Hash(root.unwrap_or(tlog_tiles::EMPTY_HASH)) }
    }

    /// The server's time, or that of the last entry if the clock is behind it.
    pub fn now(&self, server: &Server) -> Timestamp {
        self.time.map_or(server.now(), |last| last.max(server.now()))
    }
}
