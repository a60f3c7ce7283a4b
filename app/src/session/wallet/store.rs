//! The vaults in local storage, one under each DID. None is replaced or removed unless its owner says so.

use sealmark_client::vault::{Vault, VaultError};
use sealmark_verifier::{errors, identity::Did, order::sorted_by_key};

use super::side_store::{self, set_making_room};
use crate::{
    browser::storage::Storage,
    failure::{Result, failures},
};

const PREFIX: &str = "sealmark.wallet.";
/// With the format's version, and then a DID.
const NAME_PREFIX: &str = "sealmark.name.1.";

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
    match Storage::local()?.get(&key(vault.did())).as_deref().map(parse) {
        None => save(vault),
        Some(Err(VaultError::DamagedVault)) => save_in_place_of("damaged", vault),
        Some(_) => Err(StoreError::AlreadyHere.into()),
    }
}

/// Stores a restored wallet in place of the copy that is here, which is moved aside.
pub fn replace(vault: &Vault) -> Result<()> {
    save_in_place_of("replaced", vault)
}

fn save_in_place_of(kind: &str, vault: &Vault) -> Result<()> {
    if let Some(existing) = Storage::local()?.get(&key(vault.did())) {
        set_making_room(&format!("sealmark.{kind}.{}.{}", vault.did(), crate::browser::now()), &existing)?;
    }
    save(vault)
}

/// Deletes a wallet, its name and the copies that were moved aside. The last wallet takes all of the shelf with it.
pub fn remove(did: &Did) -> Result<()> {
    let storage = Storage::local()?;
    let is_its_own =
        |key: &&String| key.starts_with("sealmark.") && key.split('.').any(|part| part == did.as_str());
    storage.keys().iter().filter(is_its_own).for_each(|key| storage.remove(key));
    if !storage.keys().iter().any(|key| key.starts_with(PREFIX)) {
        side_store::remove_where(|_| true);
    }
    Ok(())
}

/// What its owner calls a wallet on this device. It is not encrypted, since it is shown before unlocking.
pub fn name(did: &Did) -> Option<String> {
    Storage::local().ok()?.get(&format!("{NAME_PREFIX}{did}"))
}

/// An empty `name` takes the wallet's name away.
pub fn set_name(did: &Did, name: &str) -> Result<()> {
    let key = format!("{NAME_PREFIX}{did}");
    match name.trim() {
        "" => Storage::local().map(|storage| storage.remove(&key)),
        name => set_making_room(&key, name),
    }
}

/// Stores a change to a vault that [`find`] has just given.
pub fn save(vault: &Vault) -> Result<()> {
    set_making_room(&key(vault.did()), &vault.to_json())
}
