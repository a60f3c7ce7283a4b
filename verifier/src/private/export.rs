//! A private record's bundle, with the salts that let a file be checked against it.
//!
//! The operator never has the salts, so they go beside what it sealed. A wrong one can only fail to match.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    bundle::Failure,
    json::{self, Limits},
};

const FORMAT: &str = "sealmark-export";
const VERSION: u32 = 1;

/// What a participant saves.
#[derive(Serialize, Deserialize)]
pub struct Export {
    format: String,
    version: u32,
    /// The bundle.
    pub bundle: Value,
    /// Salts, by their files' ids.
    pub salts: BTreeMap<String, String>,
}

impl Export {
    /// One in the current version.
    pub fn new(bundle: Value, salts: BTreeMap<String, String>) -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, bundle, salts }
    }

    /// Reads an export. Anything else is taken for a bundle, with no salts.
    pub fn parse(file: &[u8]) -> Result<Self, Failure> {
        let file = json::parse(file, Limits::FILE).map_err(|cause| Failure::Unreadable { cause })?;
        if file.get("format").and_then(Value::as_str) != Some(FORMAT) {
            return Ok(Self::new(file, BTreeMap::new()));
        }
        if file.get("version").and_then(json::double) != Some(VERSION.into()) {
            return Err(Failure::UnknownVersion);
        }
        json::read(&file).map_err(|cause| Failure::Unreadable { cause })
    }
}
