//! The DID that each person had at first contact. Nothing is shared with another until its owner confirms it.
//!
//! A pin is kept on this device, where the operator cannot remove it, and on the server for a second device.

use sealmark_client::{calls, device::Device, vault::SideKey};
use sealmark_verifier::{digest::Digest, identity::Did, json, person::Subject};

use crate::{browser::storage::Storage, failure::Result, session::Desk};

/// 120 bits of a DID's digest, short enough to read out.
pub fn fingerprint(did: &Did) -> String {
    let digits: Vec<char> = Digest::of(did.as_str()).to_hex().to_uppercase().chars().take(30).collect();
    digits.chunks(5).map(String::from_iter).collect::<Vec<_>>().join(" ")
}

pub struct Pins {
    desk: Desk,
    key: SideKey,
}

impl Pins {
    pub fn new(device: &Device<Desk>) -> Self {
        Self { desk: device.wire, key: SideKey::of(&device.wallet) }
    }

    fn name(&self, person: &Subject) -> String {
        format!("sealmark.pin.{}", self.key.hide(&person.person))
    }

    /// Whether `person` has the DID that they are known by. At first contact they do, and it is pinned,
    /// unless they have been `rekeyed`.
    pub async fn trusts(&self, person: &Subject, rekeyed: bool) -> Result<bool> {
        let name = self.name(person);
        let is_theirs = |sealed: &String| self.key.open(&name, sealed) == Some(json::write(&person.id));
        let here = Storage::local().ok().and_then(|storage| storage.get(&name));
        if here.as_ref().is_some_and(is_theirs) {
            return Ok(true);
        }
        let there = self.desk.call(calls::FindPin { name: name.clone() }).await?;
        let trusts = there.as_ref().map_or(here.is_none() && !rekeyed, is_theirs);
        if trusts {
            self.pin(person).await?;
        }
        Ok(trusts)
    }

    pub async fn pin(&self, person: &Subject) -> Result<()> {
        let name = self.name(person);
        let sealed = self.key.seal(&name, &json::write(&person.id))?;
        self.desk.call(calls::SavePin { name: name.clone(), sealed: sealed.clone() }).await?;
        drop(Storage::local().and_then(|storage| storage.set(&name, &sealed)));
        Ok(())
    }
}
