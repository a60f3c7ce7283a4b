//! The keys that a person holds to a record's files, and passing them on.

use std::collections::BTreeMap;

use leptos::prelude::*;
use sealmark_client::{
    calls,
    device::Device,
    sealed::{FileKey, FileLabel, FileView, Names, Sharing, VerifiedRecipient},
};
use sealmark_verifier::{digest::Digest, person::Subject, private::SealedFile, record::LoggedLicence};

use super::{Pins, fingerprint};
use crate::{
    failure::Result,
    session::Desk,
    ui::{Button, Job, Notice, Tone},
};

pub fn name_of(names: &Names, person: &str) -> String {
    names.get(person).cloned().unwrap_or_else(|| t!("A deleted person"))
}

pub struct Ring {
    pub names: Names,
    pub files: BTreeMap<String, FileView>,
    pub keys: BTreeMap<String, (FileKey, FileLabel)>,
    /// Those who wait for files, but whose key is not the one that they had.
    pub unconfirmed: Vec<Subject>,
}

impl Ring {
    /// Opens the person's keys, and passes them on to the readers who wait.
    ///
    /// `signed`, `signers` and `may_read`, which takes a file's id and a person's, come from the checked bundle.
    pub async fn open(
        device: &Device<Desk>,
        record: &str,
        Sharing { names, files, waiting }: Sharing,
        signed: &[&SealedFile],
        signers: &[LoggedLicence<Subject>],
        may_read: &dyn Fn(&str, &str) -> bool,
    ) -> Result<Self> {
        let mut ring = Self { names, files, keys: BTreeMap::new(), unconfirmed: Vec::new() };
        for file in signed {
            ring.unwrap(device, file).await?;
        }
        let pins = Pins::new(device);
        // One person's unsound key must not keep the record from everybody else.
        for (recipient, mut files) in waiting {
            let Ok(verified) = recipient.verify(&device.operator) else { continue };
            let (person, mut signers) = (verified.subject(), signers.iter().map(|held| held.subject()));
            files.retain(|file| may_read(file, &person.person));
            let rekeyed = recipient.rekeyed
                || signers.any(|signer| signer.person == person.person && signer.id != person.id);
            match pins.trusts(person, rekeyed).await? {
                true => ring.share(device, record, &verified, &files).await?,
                false => ring.unconfirmed.push(person.clone()),
            }
        }
        Ok(ring)
    }

    async fn unwrap(&mut self, device: &Device<Desk>, signed: &SealedFile) -> Result<()> {
        let id = signed.id.clone();
        let Some(FileView { key: Some(wrapped), label, blocked, .. }) = self.files.get_mut(&id) else {
            return Ok(());
        };
        match device
            .sealing_key()
            .unwrap(&id, wrapped)
            .and_then(|key| Some((key.open_label(signed, label).ok()?, key)))
        {
            Some((label, key)) => drop(self.keys.insert(id, (key, label))),
            None if Digest::of(&label) != signed.label => {
                *blocked = true;
                device.call(calls::ReportDamage { file: id }).await?;
            }
            None => device.call(calls::DropKey { file: id }).await?,
        }
        Ok(())
    }

    async fn share(
        &self,
        device: &Device<Desk>,
        record: &str,
        recipient: &VerifiedRecipient,
        files: &[String],
    ) -> Result<()> {
        let (Subject { person, id, .. }, mut keys) = (recipient.subject().clone(), Vec::new());
        for (file, (key, _)) in files.iter().filter_map(|file| self.keys.get_key_value(file)) {
            keys.push((file.clone(), recipient.wrap(key)?));
        }
        Ok(device.call(calls::ShareKeys { record: record.to_owned(), person, did: id, keys }).await?)
    }

    /// Why `me` cannot open `file` yet, although they may read it.
    pub fn delay(&self, file: &str, me: &str) -> Option<String> {
        let holders = self.files.get(file).filter(|_| !self.keys.contains_key(file))?.holders.iter();
        let holders: Vec<_> =
            holders.filter(|holder| *holder != me).map(|holder| name_of(&self.names, holder)).collect();
        Some(match holders.is_empty() {
            true => t!("Nobody who could share this file still has its key."),
            false => t!(
                "Waiting for one of these to open this screen, which shares the file with you: {names}. If you have a new key, read them the fingerprint in your profile.",
                names = holders
            ),
        })
    }

    pub fn salts(&self) -> BTreeMap<String, String> {
        self.keys.iter().map(|(id, (_, label))| (id.clone(), label.salt.clone())).collect()
    }
}

/// Asks whether `person`'s new key is theirs. Once it is pinned, `reload` shares with them.
pub fn confirm_key(device: &Device<Desk>, person: &Subject, reload: impl Fn() + Copy + 'static) -> AnyView {
    let text = t!(
        "{name} has a new key, and waits for these files. Ask them, by phone or in person, for the fingerprint in their profile.",
        name = person.full_name()
    );
    let (job, fingerprint, device, person) =
        (Job::new(), fingerprint(&person.id), device.clone(), person.clone());
    let confirm = UnsyncCallback::new(move |()| {
        let (pins, person) = (Pins::new(&device), person.clone());
        job.run(async move { pins.pin(&person).await.map(|()| reload()) });
    });
    view! { <Notice tone=Tone::Warn text=text><code>{fingerprint}</code> <Button text=t!("It is the same: share the files") press=confirm /></Notice> {job.view()} }.into_any()
}
