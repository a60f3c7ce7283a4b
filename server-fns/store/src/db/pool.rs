//! Connections, pooled by `deadpool`.
//!
//! sqlx's own pool pings each connection that comes back, with no time limit. A database that falls
//! silent, as in a failover, would hold every place in it.

use std::{
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use deadpool::managed::{self, Metrics, Object, PoolError, QueueMode, RecycleError, RecycleResult};
use sqlx::{AnyConnection, Connection, Error, Executor};
use tokio::time::{sleep, timeout};

/// How long a request waits for a connection, or for its turn to write.
pub(super) const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(10);
/// A connection that was last lent this long ago may have outlived a restart of its database.
const PING_AFTER: Duration = Duration::from_secs(1);
const PING_TIMEOUT: Duration = Duration::from_secs(2);

struct Connector {
    url: String,
    settings: &'static str,
    /// When a ping last failed. Connections that rested through that are not waited for in their turn.
    failed: Mutex<Option<Instant>>,
}

impl managed::Manager for Connector {
    type Type = AnyConnection;
    type Error = Error;

    async fn create(&self) -> sqlx::Result<AnyConnection> {
        let mut connection = AnyConnection::connect(&self.url).await?;
        connection.execute(self.settings).await?;
        Ok(connection)
    }

    async fn recycle(&self, connection: &mut AnyConnection, metrics: &Metrics) -> RecycleResult<Error> {
        let failed = || self.failed.lock().unwrap_or_else(PoisonError::into_inner);
        if metrics.last_used() < PING_AFTER {
            return Ok(());
        }
        if failed().is_some_and(|failed| failed.elapsed() < metrics.last_used()) {
            return Err(RecycleError::Backend(no_answer()));
        }
        let answer = timeout(PING_TIMEOUT, connection.ping()).await.unwrap_or_else(|_| Err(no_answer()));
        Ok(answer.inspect_err(|_| *failed() = Some(Instant::now()))?)
    }
}

/// Sound connections are kept for good, since on a full disk SQLite might not open new ones.
pub(super) struct Pool(managed::Pool<Connector>);

/// Dropping it closes the connection, and makes room for a new one.
pub(super) struct Lease(Option<Object<Connector>>);

impl Pool {
    /// `settings` is run on each new connection.
    pub fn new(url: &str, size: usize, settings: &'static str) -> anyhow::Result<Self> {
        let connector = Connector { url: url.to_owned(), settings, failed: Mutex::default() };
        Ok(Self(managed::Pool::builder(connector).max_size(size).queue_mode(QueueMode::Lifo).build()?))
    }

    pub async fn lend(&self) -> sqlx::Result<Lease> {
        match timeout(ACQUIRE_TIMEOUT, self.0.get()).await.map_err(|_| no_answer())? {
            Ok(connection) => Ok(Lease(Some(connection))),
            Err(PoolError::Backend(cause)) => Err(cause),
            Err(_) => Err(Error::PoolClosed),
        }
    }

    /// Waits for every connection to come back, and closes them.
    pub async fn close(&self) {
        while self.0.status().size > self.0.status().available {
            sleep(Duration::from_millis(5)).await;
        }
        let idle = self.0.retain(|_, _| false).removed;
        self.0.close();
        for connection in idle {
            drop(connection.close().await);
        }
    }
}

impl Lease {
    pub fn connection(&mut self) -> sqlx::Result<&mut AnyConnection> {
        self.0.as_deref_mut().ok_or(Error::PoolClosed)
    }

    pub fn give_back(mut self) {
        self.0 = None;
    }

    /// Undoes any transaction, and gives the connection back if it still works.
    pub async fn roll_back(mut self) {
        let works = async {
            // There may be none: after a full disk SQLite has ended the transaction itself.
            drop(self.connection()?.execute("ROLLBACK").await);
            self.connection()?.ping().await
        };
        if matches!(timeout(ACQUIRE_TIMEOUT, works).await, Ok(Ok(()))) {
            self.give_back();
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        drop(self.0.take().map(Object::take));
    }
}

/// The error of a database that has stayed silent for too long.
pub fn no_answer() -> Error {
    Error::Io(std::io::Error::new(std::io::ErrorKind::TimedOut, "no answer in time"))
}
