//! Local and session storage, either of which a browser may block or find full.

use gloo_storage::{LocalStorage, SessionStorage, Storage as _};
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

/// One of the two, once it is known not to be blocked: `gloo-storage` would throw.
///
/// Values are kept as the text that they are given, and not as JSON, so that a damaged vault can still be read and saved.
#[derive(Clone, Copy)]
pub enum Storage {
    Local,
    Session,
}

impl Storage {
    pub fn local() -> Result<Self> {
        Ok(window()
            .local_storage()
            .ok()
            .flatten()
            .map(|_| Self::Local)
            .ok_or(StorageError::StorageBlocked)?)
    }

    pub fn session() -> Result<Self> {
        Ok(window()
            .session_storage()
            .ok()
            .flatten()
            .map(|_| Self::Session)
            .ok_or(StorageError::StorageBlocked)?)
    }

    fn items(self) -> web_sys::Storage {
        match self {
            Self::Local => LocalStorage::raw(),
            Self::Session => SessionStorage::raw(),
        }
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
        let length = match self {
            Self::Local => LocalStorage::length(),
            Self::Session => SessionStorage::length(),
        };
        (0..length).filter_map(|index| self.items().key(index).ok().flatten()).collect()
    }

    pub fn get(&self, key: &str) -> Option<String> {
        self.items().get_item(key).ok().flatten()
    }

    /// A write that fails leaves the old value as it was.
    pub fn set(&self, key: &str, value: &str) -> Result<()> {
        Ok(self.items().set_item(key, value).map_err(|_| StorageError::StorageFull)?)
    }

    pub fn remove(&self, key: &str) {
        match self {
            Self::Local => LocalStorage::delete(key),
            Self::Session => SessionStorage::delete(key),
        }
    }
}
