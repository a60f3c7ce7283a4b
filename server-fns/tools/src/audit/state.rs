//! What an audit remembers, in a SQLite file: the states of all batches would not fit in memory.

use std::{
    fs::{self, File},
    path::Path,
};

use anyhow::{Context, ensure};
use sealmark_system::disk;
use sealmark_verifier::{digest::Digest, identity::Did, log::Hash, time::Timestamp};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sqlx::{ConnectOptions, Executor, SqliteConnection, sqlite::SqliteConnectOptions};

const VERSION: u32 = 1;
const PROGRESS: &str = "progress";

/// What an audit has checked so far.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Counts {
    /// Batches that were opened.
    pub batches: u64,
    /// Signed statements that were replayed.
    pub statements: u64,
    /// Licences that were collected.
    pub licences: u64,
    /// Entries that were only a digest.
    pub hidden: u64,
    /// Confidential parts that were replayed.
    #[serde(default)]
    pub confidential: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Progress {
    pub size: u64,
    pub frontier: Vec<Hash>,
    /// The last one seen, which extends the tree of `frontier`.
    pub checkpoint: String,
    /// The time of the last public entry.
    pub time: Option<Timestamp>,
    pub counts: Counts,
}

/// JSON values by shelf and name.
pub(super) struct State {
    db: SqliteConnection,
    pub progress: Progress,
    _lock: File,
}

/// The name of the one state that all of an operator's `dids` share.
///
/// Each is given a pointer to it. So an operator cannot shed its history by leaving a handover out, or by adding one.
fn shared_name(folder: &Path, trust: &Did, dids: &[Did]) -> anyhow::Result<String> {
    let own = |did: &Did| Digest::of(did.as_str()).to_hex().chars().take(16).collect::<String>();
    let pointer = |did: &Did| folder.join(format!("{}.state", own(did)));
    let known = |did: &Did| match folder.join(format!("{}.db", own(did))).exists() {
        true => Some(own(did)),
        false => fs::read_to_string(pointer(did)).ok(),
    };
    let name = [trust].into_iter().chain(dids).find_map(known).unwrap_or_else(|| own(trust));
    for did in dids.iter().filter(|did| known(did).is_none()) {
        disk::replace_private(&pointer(did), name.as_bytes())?;
    }
    Ok(name)
}

impl State {
    pub async fn open(folder: &Path, trust: &Did, dids: &[Did]) -> anyhow::Result<Self> {
        disk::create_private_dir(folder)?;
        let name = shared_name(folder, trust, dids)?;
        let (path, lock) =
            (folder.join(format!("{name}.db")), disk::lock(&folder.join(format!("{name}.lock")))?);
        let open = async {
            let mut db = SqliteConnectOptions::new()
                .filename(&path)
                .create_if_missing(true)
                .disable_statement_logging()
                .connect()
                .await?;
            db.execute("CREATE TABLE IF NOT EXISTS kept (shelf TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (shelf, name))").await?;
            let mut state = Self { db, progress: Progress::default(), _lock: lock };
            ensure!(
                state.get(PROGRESS, "version").await?.unwrap_or(VERSION) == VERSION,
                "it was written by a newer Sealmark"
            );
            state.progress = state.get(PROGRESS, "").await?.unwrap_or_default();
            Ok(state)
        };
        open.await.with_context(|| format!("cannot use {}", path.display()))
    }

    /// Nothing from here on is kept unless it is committed.
    pub async fn begin(&mut self, progress: Progress) -> anyhow::Result<()> {
        self.progress = progress;
        self.db.execute("BEGIN").await?;
        Ok(())
    }

    pub async fn commit(&mut self) -> anyhow::Result<()> {
        self.put(PROGRESS, "version", &VERSION).await?;
        self.put(PROGRESS, "", &self.progress.clone()).await?;
        self.db.execute("COMMIT").await?;
        Ok(())
    }

    pub async fn get<T: DeserializeOwned>(&mut self, shelf: &str, name: &str) -> anyhow::Result<Option<T>> {
        let query = sqlx::query_scalar("SELECT value FROM kept WHERE shelf = $1 AND name = $2")
            .bind(shelf)
            .bind(name);
        let value: Option<String> = query.fetch_optional(&mut self.db).await?;
        Ok(value.as_deref().map(serde_json::from_str).transpose()?)
    }

    /// In the order that they were first put.
    pub async fn all<T: DeserializeOwned>(&mut self, shelf: &str) -> anyhow::Result<Vec<T>> {
        let query = sqlx::query_scalar("SELECT value FROM kept WHERE shelf = $1 ORDER BY rowid").bind(shelf);
        let values: Vec<String> = query.fetch_all(&mut self.db).await?;
        Ok(values.iter().map(|value| serde_json::from_str(value)).collect::<Result<_, _>>()?)
    }

    pub async fn put(&mut self, shelf: &str, name: &str, value: &impl Serialize) -> anyhow::Result<()> {
        let query = "INSERT INTO kept VALUES ($1, $2, $3) ON CONFLICT DO UPDATE SET value = excluded.value";
        sqlx::query(query)
            .bind(shelf)
            .bind(name)
            .bind(serde_json::to_string(value)?)
            .execute(&mut self.db)
            .await?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use sealmark_verifier::identity::{Algorithm, SigningKey};

    use super::*;

    #[test]
    fn an_operator_keeps_its_state_whichever_of_its_dids_are_trusted_or_shown() {
        let folder = tempfile::tempdir().unwrap();
        let dids =
            [1, 2, 3, 4].map(|seed| SigningKey::new(Algorithm::EdDSA, &[seed; 32]).unwrap().did().clone());
        let name = |trust: usize, shown: std::ops::Range<usize>| {
            shared_name(folder.path(), &dids[trust], &dids[shown]).unwrap()
        };
        let first = name(1, 1..2);
        for (trust, shown) in [(2, 1..3), (2, 2..3), (1, 0..3), (1, 1..2)] {
            assert_eq!(name(trust, shown), first);
        }
        assert_ne!(name(3, 3..4), first);
    }
}
