//! The database: SQLite, or PostgreSQL for several servers. Queries live with their subjects, in SQL
//! that both run.

mod commits;
mod connection;
mod location;
mod outage;
mod pool;
mod query;
mod scrub;
mod search;
mod tables;

use std::time::Duration;

use anyhow::Context;
pub(crate) use commits::note_commit;
pub use commits::watching_commits;
pub use connection::Connection;
pub(crate) use location::Engine;
pub use location::{FILE, Location};
pub use pool::no_answer;
use pool::{ACQUIRE_TIMEOUT, Pool};
pub use query::{Param, Sql, from_json, to_json, watch_queries};
pub use scrub::ask_to_scrub;
use sealmark_verifier::time::Timestamp;
pub use search::{containing, searchable};
use sqlx::migrate::Migrator;
pub use tables::read_tables;
pub(crate) use tables::{Line, Loader};

use crate::Result;
pub use crate::sql;

static MIGRATIONS: Migrator = sqlx::migrate!();

const READERS: usize = 6;

/// Connections for reading, and one for writing.
pub struct Database {
    engine: Engine,
    readers: Pool,
    /// One connection, so that this process's writers queue in order and find its caches warm.
    writer: Pool,
    /// For each query.
    pub time_limit: Duration,
}

impl Database {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: &Location) -> anyhow::Result<Self> {
        let db = Self::connect(location).await?;
        db.migrate_to(Self::newest_schema()).await?;
        Ok(db)
    }

    /// Connects, and changes nothing.
    pub async fn connect(location: &Location) -> anyhow::Result<Self> {
        sqlx::any::install_default_drivers();
        let (engine, url) = (location.engine(), location.url()?);
        let pool = |size, for_writer| Pool::new(&url, size, engine.settings(for_writer));
        let (readers, writer) = (pool(READERS, false)?, pool(1, true)?);
        writer.lend().await.with_context(|| format!("cannot open {location}"))?.give_back();
        Ok(Self { engine, readers, writer, time_limit: Duration::MAX })
    }

    /// Gives up a connection that stays silent for longer than anyone waits for a request or a lock.
    pub fn for_requests(self, timeout: Duration) -> Self {
        Self { time_limit: timeout.max(ACQUIRE_TIMEOUT * 2), ..self }
    }

    /// The number of the last migration that this version has.
    pub fn newest_schema() -> i64 {
        MIGRATIONS.iter().map(|migration| migration.version).max().unwrap_or_default()
    }

    /// Runs the migrations up to `schema`.
    pub async fn migrate_to(&self, schema: i64) -> anyhow::Result<()> {
        let mut lease = self.writer.lend().await?;
        let outcome = MIGRATIONS.run_to(schema, lease.connection()?).await;
        outcome.map(|()| lease.give_back()).context("cannot bring the database up to date")
    }

    /// A connection on which each query sees what has been committed by then.
    pub async fn read(&self) -> Result<Connection> {
        self.borrow(&self.readers).await
    }

    /// A connection that sees one moment, however long it reads and whoever writes meanwhile.
    pub async fn snapshot(&self) -> Result<Connection> {
        self.borrow(&self.readers).await?.begin(self.engine.begin_snapshot()).await
    }

    /// A transaction. One that must be ordered with other writes goes through `log::Writer`, which takes the log's lock in it.
    pub async fn write(&self) -> Result<Connection> {
        self.borrow(&self.writer).await?.begin(self.engine.begin_write()).await
    }

    /// The time on the database's own machine. SQLite has none but ours.
    pub(crate) async fn server_time(&self) -> Result<Option<Timestamp>> {
        if self.engine == Engine::Sqlite {
            return Ok(None);
        }
        let query = sql!("SELECT CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS BIGINT)");
        Ok(query.optional::<(i64,)>(&mut self.read().await?).await?.map(|(time,)| Timestamp::from_unix(time)))
    }

    async fn borrow(&self, pool: &Pool) -> Result<Connection> {
        Ok(Connection::new(self.engine, pool.lend().await?, self.time_limit))
    }

    /// Waits for the connections that are in use, and closes them all.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}
