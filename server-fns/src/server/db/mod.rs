//! The database: SQLite, or PostgreSQL for several servers. Queries live with their subjects, in SQL
//! that both run.

mod connection;
mod location;
mod outage;
mod query;
mod search;
mod tables;

use std::time::Duration;

use anyhow::Context;
pub(crate) use connection::Connection;
#[cfg(test)]
pub(crate) use location::FILE;
pub(crate) use location::{Engine, Location};
pub(crate) use outage::Outage;
#[cfg(test)]
pub(crate) use query::SEEN;
pub(crate) use query::{Param, Sql, from_json, sql, to_json};
pub(crate) use search::{containing, searchable};
use sqlx::{AnyConnection, AnyPool, Connection as _, any::AnyPoolOptions, migrate::Migrator};
pub(crate) use tables::{Line, Loader, read_tables};

use super::http::Result;

static MIGRATIONS: Migrator = sqlx::migrate!();

const READERS: u32 = 6;
/// How long a request waits for a connection, or for its turn to write.
const PATIENCE: Duration = Duration::from_secs(10);
/// A connection that has rested this long may have outlived a restart of its database.
const REST: Duration = Duration::from_secs(1);

pub(crate) struct Database {
    engine: Engine,
    readers: AnyPool,
    /// One connection, so that this process's writers queue in order and find its caches warm.
    writer: AnyPool,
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
        // A pool would keep trying, and then report only that it had given up.
        let probe =
            tokio::time::timeout(PATIENCE, AnyConnection::connect(&url)).await.context("it does not answer");
        probe
            .and_then(|probe| Ok(probe?))
            .with_context(|| format!("cannot open {location}"))?
            .close()
            .await?;
        let writer = pool(1, engine.settings(true)).after_release(|connection, _| {
            // After a full disk SQLite ends the transaction itself, and sqlx believes it still open.
            Box::pin(async move { connection.ping().await.map(|()| !connection.is_in_transaction()) })
        });
        let writer = writer.connect(&url).await.with_context(|| format!("cannot open {location}"))?;
        Ok(Self { engine, writer, readers: pool(READERS, engine.settings(false)).connect_lazy(&url)? })
    }

    pub fn newest_schema() -> i64 {
        MIGRATIONS.iter().map(|migration| migration.version).max().unwrap_or_default()
    }

    pub async fn migrate_to(&self, schema: i64) -> anyhow::Result<()> {
        MIGRATIONS.run_to(schema, &self.writer).await.context("cannot bring the database up to date")
    }

    pub async fn read(&self) -> Result<Connection> {
        Ok(Connection::plain(self.engine, self.readers.acquire().await?))
    }

    /// A connection that sees one moment, however long it reads and whoever writes meanwhile.
    pub async fn snapshot(&self) -> Result<Connection> {
        Ok(Connection::within(self.engine, self.readers.begin_with(self.engine.begin_snapshot()).await?))
    }

    /// A transaction. The server writes only through `log::Writer`, which takes the log's lock in it.
    pub async fn write(&self) -> Result<Connection> {
        Ok(Connection::within(self.engine, self.writer.begin_with(self.engine.begin_write()).await?))
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}

/// Its connections are kept for good, since on a full disk SQLite might not open new ones.
fn pool(connections: u32, settings: &'static str) -> AnyPoolOptions {
    AnyPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(PATIENCE)
        .idle_timeout(None)
        .max_lifetime(None)
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move { Ok(about.idle_for < REST || connection.ping().await.is_ok()) })
        })
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::raw_sql(settings).execute(connection).await.map(drop) })
        })
}
