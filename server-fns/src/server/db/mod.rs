//! The database connection. Queries live with their subjects, in SQL that PostgreSQL also runs.

mod query;
mod search;

use anyhow::{Context, ensure};
#[cfg(test)]
pub(crate) use query::SEEN;
pub(crate) use query::{Param, Sql, from_json, sql, to_json};
pub(crate) use search::{containing, searchable};
pub(crate) use sqlx::AnyConnection as Connection;
use sqlx::{Any, AnyPool, Transaction, any::AnyPoolOptions, pool::PoolConnection};
use tokio::sync::{Mutex, MutexGuard};

use super::{config::Config, files, http::Result};

pub(crate) const FILE: &str = "sealmark.db";
const CONNECTIONS: u32 = 8;

/// With `FULL`, a commit returns only once it is on the disk.
const SQLITE_SETTINGS: &str =
    "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL";

pub(crate) struct Database {
    pool: AnyPool,
    /// This process's writers queue here in order, and not on the database's lock by polling.
    turn: Mutex<()>,
}

impl Database {
    /// Connects, and brings the schema up to date.
    pub async fn open(config: &Config) -> anyhow::Result<Self> {
        sqlx::any::install_default_drivers();
        let options = AnyPoolOptions::new().max_connections(CONNECTIONS).test_before_acquire(false);
        let options = options.after_connect(|connection, _| {
            Box::pin(async move { sqlx::raw_sql(SQLITE_SETTINGS).execute(connection).await.map(drop) })
        });
        let pool = options.connect(&url(config)?).await.context("cannot open the database")?;
        sqlx::migrate!().run(&pool).await.context("cannot bring the database up to date")?;
        Ok(Self { pool, turn: Mutex::new(()) })
    }

    pub async fn read(&self) -> Result<PoolConnection<Any>> {
        Ok(self.pool.acquire().await?)
    }

    /// Only `log::Writer` calls this.
    pub async fn write(&self) -> Result<(Transaction<'static, Any>, MutexGuard<'_, ()>)> {
        let turn = self.turn.lock().await;
        Ok((self.pool.begin().await?, turn))
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

fn url(config: &Config) -> anyhow::Result<String> {
    if let Some(url) = &config.database {
        ensure!(
            url.starts_with("sqlite:"),
            "--database takes a URL such as sqlite:///var/lib/sealmark/sealmark.db"
        );
        return Ok(if url.contains('?') { url.clone() } else { format!("{url}?mode=rwc") });
    }
    let path = std::path::absolute(config.data.join(FILE))?;
    // SQLite would make it readable by everyone, and gives its other files the same permissions.
    if !path.exists() {
        files::open_private(&path).with_context(|| format!("cannot create {}", path.display()))?;
    }
    let url = url::Url::from_file_path(&path).ok().context("the data folder has no usable path")?;
    Ok(format!("sqlite://{}", url.path()))
}
