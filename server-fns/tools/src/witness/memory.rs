//! A witness's file. Key and memory are in one, so that the memory cannot be lost while the key signs on.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use sealmark_client::random;
use sealmark_system::disk;
use sealmark_verifier::{
    digest::{base64url, from_base64url},
    json::{self, Limits},
    log::{Checkpoint, Cosigner, LogError, Tree},
};
use serde::{Deserialize, Serialize};

/// The name of the file in a witness's data folder.
pub const FILE: &str = "witness.json";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    name: String,
    seed: String,
    /// The last cosigned note of each log, by its origin.
    checkpoints: BTreeMap<String, String>,
}

pub(super) struct Memory {
    path: PathBuf,
    stored: Stored,
    /// Two processes with one key could each cosign another history.
    _lock: File,
}

impl Memory {
    /// Makes a key if `data` has none.
    pub fn open(data: &Path, name: Option<&str>) -> anyhow::Result<(Self, Cosigner)> {
        disk::create_private_dir(data)?;
        let (path, lock) = (data.join(FILE), disk::lock(&data.join("witness.lock"))?);
        if !path.exists() {
            let unnamed = format!("witness-{:08x}", u32::from_le_bytes(random::bytes()?));
            let (name, seed) = (name.map_or(unnamed, str::to_owned), random::bytes()?);
            Cosigner::new(&name, &seed)
                .ok()
                .context("--name must have no space and no “+”, as in dairy.example.org")?;
            let stored =
                Stored { version: VERSION, name, seed: base64url(seed), checkpoints: BTreeMap::new() };
            disk::create_private(&path, &serde_json::to_vec_pretty(&stored)?)?;
        }
        let (stored, cosigner) =
            Self::read(&path).with_context(|| format!("cannot use {}", path.display()))?;
        ensure!(
            name.is_none_or(|name| name == stored.name),
            "this witness is named {}, and its name is part of its key: for another name take a new --data folder",
            stored.name
        );
        Ok((Self { path, stored, _lock: lock }, cosigner))
    }

    fn read(path: &Path) -> anyhow::Result<(Stored, Cosigner)> {
        let file = json::parse(&fs::read(path)?, Limits::FILE)?;
        ensure!(
            file.get("version").is_none_or(|version| *version == VERSION),
            "it was written by a newer Sealmark"
        );
        let stored: Stored = json::read(&file)?;
        let seed = from_base64url(&stored.seed)
            .and_then(|seed| seed.try_into().ok())
            .context("its seed is damaged")?;
        let cosigner = Cosigner::new(&stored.name, &seed)?;
        for (origin, note) in &stored.checkpoints {
            cosigner
                .key()
                .verify(note, origin)
                .with_context(|| format!("its checkpoint of {origin} is damaged"))?;
        }
        Ok((stored, cosigner))
    }

    /// The last cosigned note of each log, with its origin.
    pub fn notes(&self) -> impl Iterator<Item = (&String, &String)> {
        self.stored.checkpoints.iter()
    }

    /// The last tree cosigned for `origin`.
    pub fn last(&self, origin: &str) -> Result<Tree, LogError> {
        let note = self.stored.checkpoints.get(origin);
        note.map_or(Ok(Tree::EMPTY), |note| Checkpoint::read_unverified(note).map(|(_, tree)| tree))
    }

    /// It is remembered even if this fails, since the write may still have reached the disk.
    pub fn keep(&mut self, origin: &str, note: String) -> anyhow::Result<()> {
        self.stored.checkpoints.insert(origin.to_owned(), note);
        disk::replace_private(&self.path, &serde_json::to_vec_pretty(&self.stored)?)
    }
}
