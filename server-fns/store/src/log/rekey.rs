//! Puts a database under the operator's new secret, in one transaction.

use sqlx::{FromRow, any::AnyRow};

use super::{Head, Log};
use crate::{
    Result,
    db::{self, Connection, Sql},
    keys::{Keys, Secret},
};

/// The `LIMIT` for the queries of [`rewrite`].
pub const ROWS_AT_ONCE: u64 = 256;

/// From the secret that a database is under to the present one.
pub struct Rekeying<'a> {
    /// Its rows are under this.
    pub old: &'a Secret,
    /// They are to be under this.
    pub new: &'a Secret,
    /// Whether `old` is the first.
    pub is_first: bool,
    /// All after `old`, up to `new`.
    pub since: Vec<&'a Secret>,
}

/// `keys`, with the secret that `db` is under, which may be a former one. It is for commands: a server takes no former secret's word.
pub async fn as_used_in(keys: Keys, db: &mut Connection) -> Result<Keys> {
    let times = Head::read_as_it_is(&keys, db).await?.secrets_replaced;
    Ok(keys.with_secret_after(times))
}

/// If the database is under a former secret, gives a transaction in which only its head is under the present one. The
/// caller brings every other row along, and commits.
pub async fn begin(log: &Log) -> Result<Option<(Connection, Rekeying<'_>)>> {
    let (keys, mut db) = (&log.keys, log.db.write().await?);
    let mut head = Head::lock_as_it_is(keys, &mut db).await?;
    let (old, times) = (head.secret(keys)?, head.secrets_replaced);
    let since: Vec<&Secret> = keys.secrets().skip(times + 1).collect();
    if since.is_empty() {
        return Ok(None);
    }
    head.secrets_replaced += since.len();
    head.usable_with(keys)?.save(keys, &mut db).await?;
    // What the old secret opens must not linger in the database's free pages.
    db::ask_to_scrub(&mut db)?;
    Ok(Some((db, Rekeying { old, new: &keys.secret, is_first: times == 0, since })))
}

/// Goes through a table. `after` selects the rows that follow one, or the first rows, and `update` says what becomes of
/// each. It must leave a row that does not check as it is, so that none is vouched for anew.
pub async fn rewrite<R: for<'r> FromRow<'r, AnyRow>>(
    db: &mut Connection,
    after: impl Fn(Option<&R>) -> Sql,
    update: impl Fn(&R) -> Result<Option<Sql>>,
) -> Result<()> {
    let mut rows: Vec<R> = after(None).all(db).await?;
    while !rows.is_empty() {
        let (updates, next) = (rows.iter().map(&update).collect::<Result<Vec<_>>>()?, after(rows.last()));
        for update in updates.into_iter().flatten() {
            update.run(db).await?;
        }
        rows = next.all(db).await?;
    }
    Ok(())
}

impl Rekeying<'_> {
    /// For a column that is encrypted for `purpose`. `select` takes the last id and a limit, and `update` an id and its value.
    pub async fn encrypt_column(
        &self,
        db: &mut Connection,
        purpose: &str,
        [select, update]: [&'static str; 2],
    ) -> Result<()> {
        let after =
            |last: Option<&(String, String)>| db::sql!(select, last.map_or("", |(id, _)| id), ROWS_AT_ONCE);
        let change = |(id, value): &(String, String)| {
            Ok(self.old.encrypt_anew(self.new, purpose, id, value)?.map(|value| db::sql!(update, id, value)))
        };
        rewrite(db, after, change).await
    }
}
