//! A connection, and the rows that it has yet to send.
//!
//! A query costs far more than a row does. So rows that need no answer are held back, and sent many
//! to a query just before anything else runs. No query can tell that they were late.

use std::{collections::HashSet, time::Duration};

use futures_util::future::BoxFuture;
use sqlx::{AnyConnection, Executor, any::AnyRow};
use tokio::{runtime::Handle, time::timeout};

use super::{Engine, Sql, no_answer, pool::Lease};
use crate::Result;

/// Rows go in powers of two up to this, so that there are few statements to prepare.
const ROWS_A_QUERY: usize = 64;

/// Rows that have one statement.
struct Held {
    /// How many of a row's first values are its key.
    key: usize,
    rows: Vec<Sql>,
}

impl Held {
    /// Only the last row with each key, since PostgreSQL will not change one row twice in a query.
    fn into_rows(self) -> Vec<Sql> {
        let mut seen = HashSet::new();
        let is_last = |row: &Sql| self.key == 0 || seen.insert(row.params.get(..self.key).map(<[_]>::to_vec));
        let mut rows: Vec<Sql> = self.rows.into_iter().rev().filter(is_last).collect();
        rows.reverse();
        rows
    }
}

/// A connection that is lent. It goes back when it is dropped.
pub struct Connection {
    pub(super) engine: Engine,
    /// Given up once a query outlasts the time limit.
    lease: Option<Lease>,
    time_limit: Duration,
    in_transaction: bool,
    /// Whether the last query failed, or was abandoned.
    in_doubt: bool,
    held: Vec<Held>,
}

impl Connection {
    pub(super) fn new(engine: Engine, lease: Lease, time_limit: Duration) -> Self {
        let lease = Some(lease);
        Self { engine, lease, time_limit, in_transaction: false, in_doubt: false, held: Vec::new() }
    }

    pub(super) async fn begin(mut self, statement: &'static str) -> Result<Self> {
        self.in_transaction = true;
        self.send(|db| db.execute(statement)).await?;
        Ok(self)
    }

    /// Holds back `row`, an `INSERT … VALUES …` whose `…` stands for its values.
    pub fn insert(&mut self, row: Sql) {
        self.upsert(0, row);
    }

    /// Holds back a row with `ON CONFLICT`, whose key is its first `key` values. It takes the place
    /// of any held row with that key.
    pub fn upsert(&mut self, key: usize, row: Sql) {
        match self.held.iter_mut().find(|held| held.rows.first().is_some_and(|first| first.text == row.text))
        {
            Some(held) => held.rows.push(row),
            None => self.held.push(Held { key, rows: vec![row] }),
        }
    }

    pub(super) async fn execute(&mut self, query: Sql) -> Result<u64> {
        self.flush().await?;
        let query = query.query(self.engine);
        Ok(self.send(|db| db.execute(query)).await?.rows_affected())
    }

    pub(super) async fn fetch_all(&mut self, query: Sql) -> Result<Vec<AnyRow>> {
        self.flush().await?;
        let query = query.query(self.engine);
        self.send(|db| db.fetch_all(query)).await
    }

    /// The driver's own connection, which has no time limit.
    pub async fn driver(&mut self) -> Result<&mut AnyConnection> {
        self.flush().await?;
        Ok(self.lease.as_mut().ok_or_else(no_answer)?.connection()?)
    }

    /// Makes all that it has written durable. Dropping it instead undoes a transaction.
    pub async fn commit(mut self) -> Result<()> {
        self.flush().await?;
        if self.in_transaction {
            self.send(|db| db.execute("COMMIT")).await?;
            self.in_transaction = false;
            super::note_commit();
        }
        Ok(())
    }

    /// Sends what is held.
    pub async fn flush(&mut self) -> Result<()> {
        for held in std::mem::take(&mut self.held) {
            let mut rows = held.into_rows();
            while let Some(power) = rows.len().min(ROWS_A_QUERY).checked_ilog2() {
                let query = Sql::merge(rows.drain(..1 << power)).query(self.engine);
                self.send(|db| db.execute(query)).await?;
            }
        }
        Ok(())
    }

    async fn send<T>(
        &mut self,
        query: impl FnOnce(&mut AnyConnection) -> BoxFuture<'_, sqlx::Result<T>>,
    ) -> Result<T> {
        let lease = self.lease.as_mut().ok_or_else(no_answer)?;
        self.in_doubt = true;
        let Ok(answer) = timeout(self.time_limit, query(lease.connection()?)).await else {
            self.lease = None;
            return Err(no_answer().into());
        };
        self.in_doubt = answer.is_err();
        Ok(answer?)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let Some(lease) = self.lease.take() else { return };
        if !self.in_transaction && !self.in_doubt {
            lease.give_back();
        } else if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(lease.roll_back());
        }
    }
}
