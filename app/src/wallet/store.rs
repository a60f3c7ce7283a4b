//! The vaults in local storage, one under each DID. None is ever replaced by a different one.

use sealmark::vault::{Vault, VaultError};
use sealmark_verifier::{errors, identity::Did, order::sorted_by_key};

use super::shelf::set_making_room;
use crate::{
    browser::storage::Storage,
    failure::{Result, failures},
};

const PREFIX: &str = "sealmark.wallet.";

errors! {
    pub enum StoreError {
        AlreadyHere => "This wallet is already in this browser, and has been left as it is. Unlock it with its password.",
    }
}
failures!(StoreError);

/// A stored value that cannot be opened. It is kept, since it may yet be repaired.
#[derive(Clone)]
pub struct Unreadable {
    pub name: String,
    pub text: String,
    pub cause: VaultError,
}

pub fn key(did: &Did) -> String {
    format!("{PREFIX}{did}")
}

/// Every wallet in this browser, and all that was meant to be one.
pub fn all() -> Result<(Vec<Vault>, Vec<Unreadable>)> {
    let storage = Storage::local()?;
    let keys = sorted_by_key(storage.keys(), String::clone);
    let (mut vaults, mut unreadable) = (Vec::new(), Vec::new());
    for key in keys {
        let (Some(name), Some(text)) = (key.strip_prefix(PREFIX), storage.get(&key)) else { continue };
        match parse(&text) {
            Ok(vault) => vaults.push(vault),
            Err(cause) => unreadable.push(Unreadable { name: name.to_owned(), text, cause }),
        }
    }
    Ok((vaults, unreadable))
}

/// Under a wallet's own key, what is no vault at all is a damaged one.
fn parse(text: &str) -> Result<Vault, VaultError> {
    Vault::parse(text.as_bytes())
        .map_err(|cause| if cause == VaultError::NotAVault { VaultError::DamagedVault } else { cause })
}

pub fn find(did: &Did) -> Result<Option<Vault>> {
    Ok(Storage::local()?.get(&key(did)).as_deref().map(parse).transpose()?)
}

/// Stores a new or restored wallet. A damaged copy of it is moved aside first.
pub fn add(vault: &Vault) -> Result<()> {
    let (storage, key) = (Storage::local()?, key(vault.did()));
    if let Some(existing) = storage.get(&key) {
        if parse(&existing) != Err(VaultError::DamagedVault) {
            return Err(StoreError::AlreadyHere.into());
        }
        storage.set(&format!("sealmark.damaged.{}.{}", vault.did(), crate::browser::now()), &existing)?;
    }
    save(vault)
}

/// Stores a change to a vault that [`find`] has just given.
pub fn save(vault: &Vault) -> Result<()> {
    set_making_room(&key(vault.did()), &vault.to_json())
}
