//! Storing and serving records of any kind. A kind adds only [`Stored`].

mod append;
mod bundle;
mod facts;
mod group;
mod roll;
mod submission;

pub(crate) use append::{Queue, append, order};
pub(crate) use bundle::bundle;
use sealmark_verifier::{
    log::StatementEntry,
    record::{Position, Record},
};
pub(crate) use submission::{Signed, Submission, refuse};

use super::{
    Server,
    db::{Connection, Param, sql},
    http::{Error, Result},
};

/// How one kind of record is kept. The state is only an index: readers replay the log.
pub(crate) trait Stored: Record<Signer: Send + Sync> {
    /// Finds signers' credentials: `token_digest` and `log_index`, for a list of digests.
    const SIGNERS: &'static str;
    /// Finds their `revocation_index`, for a list of log positions.
    const REVOCATIONS: &'static str;

    /// Where its statements wait to be logged.
    fn queue(server: &Server) -> &Queue<Self>;

    /// Those of the records that exist.
    async fn load_all(db: &mut Connection, ids: &[&str]) -> Result<Vec<Self>>;

    async fn load(db: &mut Connection, id: &str) -> Result<Option<Self>> {
        Ok(Self::load_all(db, &[id]).await?.pop())
    }

    /// Keeps the state that follows from the entry at `index`. It may refuse, but only before it has
    /// written anything: other statements share the transaction.
    async fn save(&self, db: &mut Connection, index: u64) -> Result<()>;

    /// Whether it has run its course. Its page is then kept for a while, and any further
    /// entry for it discards every kept page.
    fn is_settled(&self) -> bool;

    /// The log positions of what `entry` must be judged by, besides its signer's licence.
    async fn basis(db: &mut Connection, entry: &StatementEntry, at: Position) -> Result<Vec<u64>>;

    /// The other records that `entry` bears on.
    async fn others(db: &mut Connection, entry: &StatementEntry) -> Result<Vec<Self>>;

    /// How to tell a client that the rules refuse its statement.
    fn refuse(refusal: &Self::Refusal) -> Error;
}

/// `indexes`, with the revocations of any licences among them that are in the first `size` entries.
async fn with_revocations<R: Stored>(db: &mut Connection, indexes: &[u64], size: u64) -> Result<Vec<u64>> {
    let query = sql!(R::REVOCATIONS).among(indexes.iter().map(Param::from));
    let rows: Vec<(Option<i64>,)> = query.all(db).await?;
    let revocations =
        rows.iter().filter_map(|(index,)| index.map(i64::cast_unsigned)).filter(|index| *index < size);
    Ok(distinct(revocations.chain(indexes.iter().copied()).collect()))
}

fn distinct(mut indexes: Vec<u64>) -> Vec<u64> {
    indexes.sort_unstable();
    indexes.dedup();
    indexes
}
