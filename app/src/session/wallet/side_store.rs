//! What the browser keeps beside a vault, each thing encrypted by itself.

use sealmark_client::vault::{Contents, SideKey};
use sealmark_verifier::order::sorted_by_key;
use serde_json::Value;

use crate::{browser::storage::Storage, failure::Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A signed event that has not reached the server.
    Unsent,
    /// What was typed in a form.
    Draft,
    /// An answer of the server's.
    Answer,
    /// What the last backup held.
    Backup,
    /// The last checkpoint of a log.
    Log,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Unsent, Self::Draft, Self::Answer, Self::Backup, Self::Log];

    fn prefix(self) -> &'static str {
        match self {
            Self::Unsent => "sealmark.unsent.",
            Self::Draft => "sealmark.draft.",
            Self::Answer => "sealmark.answer.",
            Self::Backup => "sealmark.backup.",
            Self::Log => "sealmark.log.",
        }
    }

    /// The storage keys of this kind, of every wallet here.
    pub fn places(self) -> Vec<String> {
        let keys = Storage::local().map(|storage| storage.keys()).unwrap_or_default();
        sorted_by_key(keys.into_iter().filter(|key| key.starts_with(self.prefix())), String::clone)
    }
}

#[derive(Clone)]
pub struct SideStore(SideKey);

impl SideStore {
    pub fn of(contents: &Contents) -> Self {
        Self(SideKey::of(contents))
    }

    fn place(&self, kind: Kind, name: &str) -> String {
        format!("{}{}", kind.prefix(), self.0.hide(name))
    }

    fn open(&self, place: &str) -> Option<Value> {
        self.0.open(place, &Storage::local().ok()?.get(place)?)
    }

    pub fn get(&self, kind: Kind, name: &str) -> Option<Value> {
        self.open(&self.place(kind, name))
    }

    pub fn all(&self, kind: Kind) -> Vec<Value> {
        kind.places().iter().filter_map(|place| self.open(place)).collect()
    }

    pub fn set(&self, kind: Kind, name: &str, value: &Value) -> Result<()> {
        let place = self.place(kind, name);
        let sealed = self.0.seal(&place, value)?;
        if kind == Kind::Answer {
            Storage::local()?.set(&place, &sealed)
        } else {
            set_making_room(&place, &sealed)
        }
    }

    pub fn remove(&self, kind: Kind, name: &str) {
        if let Ok(storage) = Storage::local() {
            storage.remove(&self.place(kind, name));
        }
    }

    /// Deletes all that is this wallet's.
    pub fn clear(&self) {
        remove_where(|place| self.open(place).is_some());
    }
}

/// Deletes what is on any wallet's shelf under the storage keys that `chosen` accepts.
pub fn remove_where(chosen: impl Fn(&str) -> bool) {
    let Ok(storage) = Storage::local() else { return };
    for kind in Kind::ALL {
        kind.places().iter().filter(|place| chosen(place)).for_each(|place| storage.remove(place));
    }
}

/// Saved answers can be fetched again, so they give way when storage is full.
pub fn set_making_room(key: &str, value: &str) -> Result<()> {
    let storage = Storage::local()?;
    storage.set(key, value).or_else(|_| {
        Kind::Answer.places().iter().for_each(|place| storage.remove(place));
        storage.set(key, value)
    })
}
