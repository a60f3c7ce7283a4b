//! Where a database is, and the little in which the two engines differ.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use anyhow::{Context, bail};
use sealmark_system::disk;

/// The name of SQLite's file in the data folder.
pub const FILE: &str = "sealmark.db";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Sqlite,
    Postgres,
}

impl Engine {
    /// In both, a commit returns only once it is on the disk, and nobody waits for a lock for ever.
    pub(super) fn settings(self, for_writer: bool) -> &'static str {
        match (self, for_writer) {
            (Self::Sqlite, false) => "PRAGMA busy_timeout = 10000",
            (Self::Sqlite, true) => {
                "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
                 PRAGMA cache_size = -32000; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 4000;
                 PRAGMA journal_size_limit = 67108864"
            }
            (Self::Postgres, false) => "SET lock_timeout = '10s'",
            // A server that freezes with the log's lock must not stop the others.
            (Self::Postgres, true) => {
                "SET lock_timeout = '10s'; SET idle_in_transaction_session_timeout = '8s'; SET client_min_messages = warning;
                 SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
            }
        }
    }

    pub(super) fn begin_snapshot(self) -> &'static str {
        match self {
            Self::Sqlite => "BEGIN",
            Self::Postgres => "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
        }
    }

    /// A writer that has waited for the lock must see what its last holder committed.
    pub(super) fn begin_write(self) -> &'static str {
        match self {
            Self::Sqlite => "BEGIN IMMEDIATE",
            Self::Postgres => "BEGIN ISOLATION LEVEL READ COMMITTED",
        }
    }

    /// Gives the table, name and type of every column, table by table.
    pub(super) fn list_columns(self) -> &'static str {
        match self {
            Self::Sqlite => {
                "SELECT t.name, c.name, c.type FROM sqlite_schema t JOIN pragma_table_info(t.name) c ON t.type = 'table'
                 ORDER BY t.name, c.cid"
            }
            Self::Postgres => {
                "SELECT table_name::text, column_name::text, data_type::text FROM information_schema.columns
                 WHERE table_schema = current_schema() ORDER BY table_name, ordinal_position"
            }
        }
    }
}

/// It is displayed without its URL, which may hold a password.
#[derive(Clone)]
pub enum Location {
    /// SQLite, in the data folder.
    File(PathBuf),
    /// One that a flag names.
    Url(Engine, String),
}

impl Location {
    /// The database that `url` names, or else SQLite in the data folder.
    pub fn new(data: &Path, url: Option<&str>) -> anyhow::Result<Self> {
        let Some(url) = url.filter(|url| !url.is_empty()) else { return Ok(Self::File(data.join(FILE))) };
        Ok(match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Self::Url(Engine::Postgres, url.to_owned()),
            Some(("sqlite", _)) if url.contains('?') => Self::Url(Engine::Sqlite, url.to_owned()),
            Some(("sqlite", _)) => Self::Url(Engine::Sqlite, format!("{url}?mode=rwc")),
            _ => bail!(
                "a database is named by a URL such as postgres://user@host/sealmark or sqlite:///srv/sealmark.db"
            ),
        })
    }

    /// Which of the two it is.
    pub fn engine(&self) -> Engine {
        match self {
            Self::File(_) => Engine::Sqlite,
            Self::Url(engine, _) => *engine,
        }
    }

    /// For commands that must not leave an empty database where there was none.
    pub fn existing(self) -> anyhow::Result<Self> {
        match &self {
            Self::File(path) if !path.exists() => bail!("there is no database at {}", path.display()),
            _ => Ok(self),
        }
    }

    pub(super) fn url(&self) -> anyhow::Result<String> {
        let path = match self {
            Self::File(path) => std::path::absolute(path)?,
            Self::Url(_, url) => return Ok(url.clone()),
        };
        // SQLite would make it readable by everyone, and gives its other files the same permissions.
        if !path.exists() {
            disk::open_private(&path).with_context(|| format!("cannot create {}", path.display()))?;
        }
        let url = url::Url::from_file_path(&path).ok().context("the data folder has no usable path")?;
        Ok(format!("sqlite://{}", url.path()))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Url(Engine::Sqlite, _) => f.write_str("the SQLite database"),
            Self::Url(Engine::Postgres, _) => f.write_str("the PostgreSQL database"),
        }
    }
}
