//! Sealed files in any kind of record: who may read them, and who has their keys. A kind adds only its [`FileAccess`].

pub(crate) mod keyring;
mod signers;

use std::collections::{BTreeMap, BTreeSet};

use sealmark_client::gateway::is_record_id;
use sealmark_store::{Error, files::File};
use sealmark_verifier::{text::Text, time::Timestamp};
pub(crate) use signers::reinstatements;

use crate::notice::Notice;

/// What a record's rules say of its files, for a caller who takes part in it.
pub(crate) struct FileAccess {
    pub record: String,
    /// What people call it.
    pub title: Text,
    /// Its screen.
    pub path: String,
    /// Who is told of a damaged file, besides its uploader.
    pub guardian: String,
    /// Whose names the caller is given.
    pub people: BTreeSet<String>,
    /// Who may read each file.
    pub readers: BTreeMap<String, BTreeSet<String>>,
    /// Why the caller may not upload now.
    pub no_room: Option<Error>,
}

impl FileAccess {
    /// Whether the uploader of `file` is still to hear of it. A health record names no reader but the caller.
    pub fn concerns_uploader(&self, file: &File) -> bool {
        is_record_id(&self.record) || self.may_read(&file.id, &file.owner)
    }

    pub fn may_read(&self, file: &str, person: &str) -> bool {
        self.readers.get(file).is_some_and(|readers| readers.contains(person))
    }

    pub fn notice(&self, kind: &str, time: Timestamp, text: Text) -> Notice {
        Notice { topic: self.topic(kind), time, text, path: self.path.clone() }
    }

    pub fn topic(&self, kind: &str) -> String {
        format!("{kind} {}", self.record)
    }
}
