//! A thread as this device has checked it, with the keys that the person holds.

use std::{collections::BTreeMap, sync::Arc};

use sealmark::{
    approval::{FileView, Names, STATEMENTS, ThreadView},
    batch::Logged,
    calls,
    person::Profile,
    sealed::{FileKey, FileLabel, SealingKey, VerifiedRecipient},
    statement,
    vault::Contents,
};
use sealmark_verifier::{
    approval::{Act, Chain, Document, Thread},
    bundle::{self, Checked, Failure},
    digest::Digest,
    person::RoleCredential,
};

use crate::{
    api::route,
    browser,
    desk::Desk,
    failure::{Result, failures},
    language::say,
    sealed::Pins,
    site::site,
    ui::{Navigation, Remote},
};

failures!(Failure);

/// How often a statement is signed afresh because somebody else's came first.
const TRIES: usize = 3;

pub(super) type Waiting = (VerifiedRecipient, Vec<String>);

pub(super) struct Open {
    pub desk: Desk,
    pub wallet: Contents,
    pub me: Profile,
    pub bundle: String,
    pub checked: Checked<Thread>,
    /// Today's, which decides who reads.
    pub chain: Chain,
    pub names: Names,
    pub files: BTreeMap<String, FileView>,
    pub keys: BTreeMap<String, (FileKey, FileLabel)>,
    /// Those who wait for files, but whose key is not the one that they had.
    pub unconfirmed: Vec<Waiting>,
}

/// The thread that the address names.
pub(super) fn addressed(wallet: Contents) -> Remote<Arc<Open>> {
    let (desk, id) = (Desk::get(), Navigation::get().param("id").unwrap_or_default());
    Remote::new(move || Open::load(desk, wallet.clone(), id.clone()))
}

impl Open {
    /// Fetches and checks it, and passes keys on to the readers who wait for them.
    async fn load(desk: Desk, wallet: Contents, id: String) -> Result<Arc<Self>> {
        let me = desk.call(calls::MyProfile {}).await?;
        let ThreadView { bundle, chain, names, files, waiting } =
            desk.call(calls::OpenThread { id: id.clone() }).await?;
        let checked = bundle::check(bundle.as_bytes(), &site().operator.did, Some(&id))?;
        let mut open = Self {
            desk,
            wallet,
            me,
            bundle,
            checked,
            chain,
            names,
            files,
            keys: BTreeMap::new(),
            unconfirmed: Vec::new(),
        };
        open.unwrap_keys().await?;
        let pins = Pins::new(desk, &open.wallet);
        // One person's unsound key must not keep the thread from everybody else.
        for (recipient, files) in waiting {
            let Ok(verified) = recipient.verify(&site().operator) else { continue };
            let (person, mut signers) =
                (verified.subject(), open.checked.licences.iter().map(|held| held.subject()));
            let rekeyed = recipient.rekeyed
                || signers.any(|signer| signer.person == person.person && signer.id != person.id);
            match pins.trusts(person, rekeyed).await? {
                true => open.share(&(verified, files)).await?,
                false => open.unconfirmed.push((verified, files)),
            }
        }
        Ok(Arc::new(open))
    }

    async fn unwrap_keys(&mut self) -> Result<()> {
        let own = SealingKey::of(&self.wallet);
        for (id, file) in &mut self.files {
            let (Some(wrapped), Some(document)) = (&file.key, self.checked.record.document(id)) else {
                continue;
            };
            let opened = own
                .unwrap(id, wrapped)
                .and_then(|key| Some((key.open_label(&document.file, &file.label).ok()?, key)));
            match opened {
                Some((label, key)) => drop(self.keys.insert(id.clone(), (key, label))),
                None if Digest::of(&file.label) != document.file.label => {
                    file.blocked = true;
                    self.desk.call(calls::ReportDamage { file: id.clone() }).await?;
                }
                None => self.desk.call(calls::DropKey { file: id.clone() }).await?,
            }
        }
        Ok(())
    }

    pub async fn share(&self, (recipient, files): &Waiting) -> Result<()> {
        let (person, mut keys) = (recipient.subject(), Vec::new());
        let is_theirs = |id: &&String| {
            self.thread()
                .document(id)
                .is_some_and(|document| self.thread().may_read(&self.chain, document, &person.person))
        };
        for (id, (key, _)) in files.iter().filter(is_theirs).filter_map(|id| self.keys.get_key_value(id)) {
            keys.push((id.clone(), recipient.wrap(key)?));
        }
        let thread = self.thread().id.clone();
        self.desk
            .call(calls::ShareKeys { thread, person: person.person.clone(), did: person.id.clone(), keys })
            .await
    }

    /// Signs `act` and has it logged. Then those whom the thread has now reached get their keys.
    pub async fn sign(self: Arc<Self>, act: Act) -> Result<()> {
        let step = |open: &Self| open.thread().current().map(|step| step.id.clone());
        let mut open = Arc::clone(&self);
        for left in (0..TRIES).rev() {
            let outcome = open.send(act.clone()).await;
            let is_behind = outcome.as_ref().is_err_and(|failure| {
                ["ThreadMoved", "RevokedLicence"].contains(&failure.problem().code.as_str())
            });
            if outcome.is_err() && !is_behind {
                return outcome;
            }
            let fresh = Self::load(self.desk, self.wallet.clone(), self.thread().id.clone()).await;
            // What was meant for one step is never signed for another.
            match fresh {
                Ok(fresh) if is_behind && left > 0 && step(&fresh) == step(&self) => open = fresh,
                _ => return outcome,
            }
        }
        Ok(())
    }

    async fn send(&self, act: Act) -> Result<()> {
        let credential = RoleCredential::verify(&self.me.credential)?;
        let body = statement::sign(
            &self.thread().statement(act),
            self.wallet.key(),
            &credential,
            &site().public_url,
            browser::now(),
        )?;
        self.desk.watch(self.desk.client().send::<Logged>("POST", STATEMENTS, &body).await).map(drop)
    }

    pub fn thread(&self) -> &Thread {
        &self.checked.record
    }

    pub fn title(&self) -> String {
        t!("{chain}, no. {reference}", chain = self.chain.name, reference = self.thread().reference)
    }

    /// The address of one of this thread's screens.
    pub fn path(&self, screen: &str) -> String {
        route(&format!("/desk/{screen}"), &[("id", &self.thread().id)])
    }

    /// Its name, or for somebody without its key its category.
    pub fn name_of(&self, document: &Document) -> String {
        self.keys
            .get(&document.file.id)
            .map_or_else(|| say(&document.category.name.text()), |(_, label)| label.name.clone())
    }
}
