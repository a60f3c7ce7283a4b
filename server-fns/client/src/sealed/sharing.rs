//! Who holds which file's key, on the wire.

use std::collections::BTreeMap;

use sealmark_verifier::{text::Text, time::Timestamp};
use serde::{Deserialize, Serialize};

use super::Recipient;

/// The route of one part of a sealed file.
pub fn part_route(file: &str, part: usize) -> String {
    format!("/app/files/{file}/{part}")
}

/// People's names, by their ids. Somebody who has been deleted has none.
pub type Names = BTreeMap<String, String>;

/// What a reader needs for a record's files.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sharing {
    /// The record's people.
    pub names: Names,
    /// The files that the reader may read, by their ids.
    pub files: BTreeMap<String, FileView>,
    /// Those who wait for keys that the reader has, each with the ids of those files.
    pub waiting: Vec<(Recipient, Vec<String>)>,
}

/// A file that the reader may read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FileView {
    /// Its sealed label.
    pub label: String,
    /// Its key, wrapped for the reader, once somebody has shared it.
    pub key: Option<String>,
    /// The ids of the people who could.
    pub holders: Vec<String>,
    /// Whether it has failed a check.
    pub blocked: bool,
}

/// A file that has failed a check.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BlockedFile {
    /// Its id, which is also its folder in storage.
    pub id: String,
    /// When it failed.
    pub time: Timestamp,
    /// Where it is, and who found it so.
    pub alert: Text,
}
