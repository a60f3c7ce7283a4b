//! Connections that are lent out and given back.
//!
//! sqlx's own pool pings each connection that comes back, with no time limit. A database that falls
//! silent, as in a failover, would hold every place in it.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use sqlx::{AnyConnection, Connection, Error, Executor};
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};

/// How long a request waits for a connection, or for its turn to write.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);
/// A connection that has rested this long may have outlived a restart of its database.
const REST: Duration = Duration::from_secs(1);
const PING: Duration = Duration::from_secs(2);

/// Sound connections are kept for good, since on a full disk SQLite might not open new ones.
pub(super) struct Pool {
    url: String,
    settings: &'static str,
    size: u32,
    places: Arc<Semaphore>,
    idle: Mutex<Vec<(AnyConnection, Instant)>>,
}

/// Dropping it closes the connection, and makes room for a new one.
pub(super) struct Lease {
    pub connection: AnyConnection,
    pool: Arc<Pool>,
    _place: OwnedSemaphorePermit,
}

impl Pool {
    /// `settings` is run on each new connection.
    pub fn new(url: &str, size: u32, settings: &'static str) -> Arc<Self> {
        let places = Semaphore::new(size as usize).into();
        Arc::new(Self { url: url.to_owned(), settings, size, places, idle: Mutex::default() })
    }

    pub async fn lend(self: &Arc<Self>) -> sqlx::Result<Lease> {
        let lease = async {
            let place = Arc::clone(&self.places).acquire_owned().await.map_err(|_| Error::PoolClosed)?;
            Ok(Lease { connection: self.connection().await?, pool: Arc::clone(self), _place: place })
        };
        timeout(PATIENCE, lease).await.map_err(|_| no_answer())?
    }

    async fn connection(&self) -> sqlx::Result<AnyConnection> {
        let last = self.idle().pop();
        if let Some((mut connection, since)) = last
            && (since.elapsed() < REST || matches!(timeout(PING, connection.ping()).await, Ok(Ok(()))))
        {
            return Ok(connection);
        }
        let mut connection = AnyConnection::connect(&self.url).await?;
        connection.execute(self.settings).await?;
        Ok(connection)
    }

    /// Waits for every connection to come back, and closes them.
    pub async fn close(&self) {
        let _all = self.places.acquire_many(self.size).await;
        self.places.close();
        let idle = std::mem::take(&mut *self.idle());
        for (connection, _) in idle {
            drop(connection.close().await);
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(AnyConnection, Instant)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lease {
    pub fn give_back(self) {
        self.pool.idle().push((self.connection, Instant::now()));
    }

    /// Undoes any transaction, and gives the connection back if it still works.
    pub async fn roll_back(mut self) {
        let works = async {
            // There may be none: after a full disk SQLite has ended the transaction itself.
            drop(self.connection.execute("ROLLBACK").await);
            self.connection.ping().await.is_ok()
        };
        if timeout(PATIENCE, works).await == Ok(true) {
            self.give_back();
        }
    }
}

pub(crate) fn no_answer() -> Error {
    Error::Io(std::io::Error::new(std::io::ErrorKind::TimedOut, "no answer in time"))
}
