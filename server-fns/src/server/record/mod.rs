//! Storing and serving records of any kind. A kind adds only [`Stored`].

mod append;
mod bundle;
mod roll;
mod submission;

pub(crate) use append::{append, order};
pub(crate) use bundle::bundle;
use sealmark_verifier::{
    log::StatementEntry,
    record::{Position, Record},
};
pub(crate) use submission::{Signed, Submission};

use super::{
    db::{Connection, Param, sql},
    http::{Error, Result},
};

/// How one kind of record is kept. The state is only an index: readers replay the log.
pub(crate) trait Stored: Record {
    async fn load(db: &mut Connection, id: &str) -> Result<Option<Self>>;

    async fn save(&self, db: &mut Connection) -> Result<()>;

    /// The log positions of what `entry` must be judged by, besides its signer's licence.
    async fn basis(db: &mut Connection, entry: &StatementEntry, at: Position) -> Result<Vec<u64>>;

    /// The other records that `entry` bears on.
    async fn others(db: &mut Connection, entry: &StatementEntry) -> Result<Vec<Self>>;

    /// How to tell a client that the rules refuse its statement.
    fn refuse(refusal: &Self::Refusal) -> Error;
}

/// `indexes`, with the revocations of any licences among them that are in the first `size` entries.
async fn with_revocations(db: &mut Connection, indexes: &[u64], size: u64) -> Result<Vec<u64>> {
    let query = sql!("SELECT revocation_index FROM licences WHERE log_index IN (…)")
        .among(indexes.iter().map(Param::from));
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
