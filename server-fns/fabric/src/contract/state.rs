//! What the channel stores. `docs/formats.md` lists the keys.

use anyhow::{Context, ensure};
use sealmark_verifier::{
    identity::Did,
    log::{Hash, LogKey},
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::world::World;

pub(super) const VERSION: u32 = 1;
pub(super) const HEAD: &str = "head";
pub(super) const SEGMENTS: &str = "segment";
pub(super) const ENTRIES: &str = "entries";

/// The key under `prefix` for the segment after which the log has `end` entries. Keys sort as their numbers do.
pub(super) fn key(prefix: &str, end: u64) -> String {
    format!("{prefix}/{end:020}")
}

/// The prefix under which each segment lists its entries of a batch.
pub(super) fn of_batch(id: &str) -> String {
    format!("batch/{id}")
}

pub(super) fn read<T: DeserializeOwned>(value: &[u8]) -> anyhow::Result<T> {
    serde_json::from_slice(value).context("the channel's state is not that of this chaincode")
}

/// Every transaction reads and writes this, so of two that cross, Fabric commits only one.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Head {
    pub version: u32,
    /// The newest of the operator's keys that has signed a segment.
    pub operator: Did,
    pub log_key: LogKey,
    pub checkpoint: String,
    pub size: u64,
    pub frontier: Vec<Hash>,
}

impl Head {
    /// `None` before the first segment.
    pub async fn read(world: &impl World) -> anyhow::Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let Some(value) = world.get(HEAD).await? else { return Ok(None) };
        let Versioned { version } = read(&value)?;
        ensure!(version == VERSION, "the channel's state is of version {version}: upgrade this chaincode");
        read(&value).map(Some)
    }
}

/// With a segment's entries, this gives the inclusion proof of each. The proofs themselves would be larger than the entries.
#[derive(Serialize, Deserialize)]
pub(super) struct Segment {
    pub start: u64,
    pub end: u64,
    /// That of the tree at `start`.
    pub frontier: Vec<Hash>,
    /// The log's, at `end`.
    pub checkpoint: String,
}
