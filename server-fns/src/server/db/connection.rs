//! A connection, and the rows that it has yet to send.
//!
//! A query costs far more than a row does. So rows that need no answer are held back, and sent many
//! to a query just before anything else runs. No query can tell that they were late.

use sqlx::{Any, AnyConnection, Transaction, pool::PoolConnection};

use super::{Engine, Sql};
use crate::server::http::Result;

/// Rows go in powers of two up to this, so that there are few statements to prepare. SQLite takes
/// quadratic time to bind more.
const ROWS_A_QUERY: usize = 32;

pub(crate) struct Connection {
    pub(super) engine: Engine,
    handle: Handle,
    /// Rows, grouped by their statement.
    held: Vec<Vec<Sql>>,
}

enum Handle {
    Plain(PoolConnection<Any>),
    Transaction(Transaction<'static, Any>),
}

impl Connection {
    pub(super) fn plain(engine: Engine, connection: PoolConnection<Any>) -> Self {
        Self { engine, handle: Handle::Plain(connection), held: Vec::new() }
    }

    pub(super) fn within(engine: Engine, transaction: Transaction<'static, Any>) -> Self {
        Self { engine, handle: Handle::Transaction(transaction), held: Vec::new() }
    }

    /// Holds back `row`, an `INSERT … VALUES …` whose `…` stands for its values.
    pub fn insert(&mut self, row: Sql) {
        self.upsert(0, row);
    }

    /// The same for a row with `ON CONFLICT`, whose key is its first `key` values. It takes the place
    /// of any held row with that key, since PostgreSQL will not change one row twice in a query.
    pub fn upsert(&mut self, key: usize, row: Sql) {
        let Some(rows) =
            self.held.iter_mut().find(|rows| rows.first().is_some_and(|held| held.text == row.text))
        else {
            return self.held.push(vec![row]);
        };
        rows.retain(|held| key == 0 || held.params.get(..key) != row.params.get(..key));
        rows.push(row);
    }

    /// Sends what is held, and gives the driver's connection.
    pub async fn flushed(&mut self) -> Result<&mut AnyConnection> {
        let connection: &mut AnyConnection = match &mut self.handle {
            Handle::Plain(connection) => connection,
            Handle::Transaction(transaction) => transaction,
        };
        for mut rows in std::mem::take(&mut self.held) {
            while let Some(power) = rows.len().min(ROWS_A_QUERY).checked_ilog2() {
                Sql::merge(rows.drain(..1 << power)).query().execute(&mut *connection).await?;
            }
        }
        Ok(connection)
    }

    /// Makes all that it has written durable. Dropping it instead undoes a transaction.
    pub async fn commit(mut self) -> Result<()> {
        self.flushed().await?;
        match self.handle {
            Handle::Plain(_) => Ok(()),
            Handle::Transaction(transaction) => Ok(transaction.commit().await?),
        }
    }
}
