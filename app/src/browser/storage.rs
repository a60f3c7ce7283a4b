//! Local and session storage, either of which a browser may block or find full.

use leptos::prelude::window;
use sealmark_verifier::errors;

use crate::failure::{Result, failures};

errors! {
    pub enum StorageError {
        StorageBlocked => "This browser is blocking storage for this site, so it cannot keep a wallet. Allow site data in its settings, then reload.",
        StorageFull => "This browser's storage is full, so nothing was saved. Free some space and try again.",
    }
}
failures!(StorageError);

pub struct Storage(web_sys::Storage);

impl Storage {
    pub fn local() -> Result<Self> {
        Ok(Self(window().local_storage().ok().flatten().ok_or(StorageError::StorageBlocked)?))
    }

    pub fn session() -> Result<Self> {
        Ok(Self(window().session_storage().ok().flatten().ok_or(StorageError::StorageBlocked)?))
    }

    /// Forgets the portal's session and the desk's, since one may be the other.
    pub fn end_sessions() {
        if let Ok(storage) = Self::session() {
            storage
                .keys()
                .iter()
                .filter(|key| key.starts_with("sealmark."))
                .for_each(|key| storage.remove(key));
        }
    }

    pub fn keys(&self) -> Vec<String> {
        (0..self.0.length().unwrap_or_default())
            .filter_map(|index| self.0.key(index).ok().flatten())
            .collect()
    }

    pub fn get(&self, key: &str) -> Option<String> {
        self.0.get_item(key).ok().flatten()
    }

    /// A write that fails leaves the old value as it was.
    pub fn set(&self, key: &str, value: &str) -> Result<()> {
        Ok(self.0.set_item(key, value).map_err(|_| StorageError::StorageFull)?)
    }

    pub fn remove(&self, key: &str) {
        drop(self.0.remove_item(key));
    }
}
