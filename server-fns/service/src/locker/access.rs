//! Who reads a locker's documents, and who keeps their keys.
//!
//! Only a device can pass a key on. So until the owner has the keys, nobody's are thrown away, and the agent can hand
//! theirs over even when they may no longer read.

use std::collections::BTreeSet;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    files::{self, WrappedKey},
    log::{Log, Writer},
    record::Table,
};
use sealmark_verifier::{
    errors,
    locker::{Action, Locker, LockerRefusal},
    person::Role,
    text::ToText,
};

use super::{LockerTable, path, unknown};
use crate::{
    identity::{
        Member,
        person::{self, Directory},
    },
    sealed::FileAccess,
};

errors! {
    enum AccessError {
        LastKey { name: String } => "Only {name} can still open the documents, so terminating now would lose them. Ask them to open the locker, which gives its owner the keys.",
    }
}

/// A locker as it stands now, with its people and their keys.
pub(super) struct Access {
    pub locker: Locker,
    pub people: Directory,
    keys: Vec<WrappedKey>,
}

impl Access {
    pub async fn load(log: &Log, db: &mut Connection, id: &str) -> Result<Self> {
        let mut locker = LockerTable::load(db, id).await?.ok_or_else(unknown)?;
        locker.settle(log.now());
        let people = person::directory(log, db, &Vec::from_iter(locker.participants())).await?;
        let keys =
            files::keys_of(db, &Vec::from_iter(locker.files.iter().map(|file| file.id.as_str()))).await?;
        Ok(Self { locker, people, keys })
    }

    /// Whether `person` can sign in and open every document.
    fn has_keys(&self, person: &str) -> bool {
        let did = self.people.get(person).and_then(|known| known.did());
        let is_theirs =
            |key: &&WrappedKey| key.person == person && did.is_some_and(|did| did.as_str() == key.did);
        did.is_some() && self.keys.iter().filter(is_theirs).count() == self.locker.files.len()
    }

    /// Whether `person` takes part only as its agent, and has lost that role.
    fn is_former_agent(&self, person: &str) -> bool {
        let has_role =
            self.people.get(person).is_some_and(|known| known.details.roles.contains(&Role::BankAgent));
        let is_third_party = self.locker.share().is_some_and(|grant| grant.holder.person == person);
        self.locker.agent.person == person && !has_role && !is_third_party
    }

    fn may_read(&self, person: &str) -> bool {
        self.locker.may_read(person) && !self.is_former_agent(person)
    }

    /// Whether `person` is the agent, and has keys that the owner waits for.
    fn hands_over(&self, person: &str) -> bool {
        let owner = &self.locker.owner.person;
        self.locker.agent.person == person
            && !self.locker.files.is_empty()
            && self.has_keys(person)
            && self.people.contains_key(owner)
            && !self.has_keys(owner)
    }

    /// Whether `person` is shown more than the locker's door.
    pub fn admits(&self, person: &str) -> bool {
        self.locker.participants().any(|other| other == person) && !self.is_former_agent(person)
            || self.hands_over(person)
    }

    /// Who has a use for the files' keys.
    pub fn key_access(&self, member: &Member) -> Result<FileAccess> {
        self.file_access(member, |person| self.may_read(person) || self.hands_over(person))
    }

    fn file_access(&self, member: &Member, is_reader: impl Fn(&str) -> bool) -> Result<FileAccess> {
        if !self.admits(member.id()) {
            return Err(unknown());
        }
        let locker = &self.locker;
        let people: BTreeSet<String> = locker.participants().map(str::to_owned).collect();
        let readers: BTreeSet<String> = people.iter().filter(|person| is_reader(person)).cloned().collect();
        let may_upload = locker.after(Action::Upload, member.id(), &member.credential()?.1.roles).is_some();
        Ok(FileAccess {
            record: locker.id.clone(),
            title: locker.name.to_text(),
            path: path(locker),
            guardian: locker.owner.person.clone(),
            people,
            readers: locker.files.iter().map(|file| (file.id.clone(), readers.clone())).collect(),
            no_room: (!may_upload).then(|| LockerTable::refuse(&LockerRefusal::NotNow)),
        })
    }

    /// Refuses a termination by `member` after which nobody could give the owner the keys, while a third party still can.
    pub fn require_safe_to_terminate(&self, member: &Member) -> Result<()> {
        let Locker { owner, agent, .. } = &self.locker;
        let may_terminate =
            self.locker.after(Action::Terminate, member.id(), &member.credential()?.1.roles).is_some();
        let is_at_risk = may_terminate && !self.has_keys(&owner.person) && !self.has_keys(&agent.person);
        match self.locker.share().filter(|grant| is_at_risk && self.has_keys(&grant.holder.person)) {
            Some(grant) => Err(Error::new(
                ErrorKind::Conflict,
                &AccessError::LastKey { name: grant.holder.name.clone() },
            )),
            None => Ok(()),
        }
    }

    /// The keys of those who may no longer read, once the owner has theirs.
    fn spare_keys(&self) -> impl Iterator<Item = &WrappedKey> {
        let is_safe = self.has_keys(&self.locker.owner.person);
        self.keys.iter().filter(move |key| is_safe && !self.locker.may_read(&key.person))
    }

    /// Throws away the keys that nobody needs any more.
    pub async fn drop_spare_keys(&self, log: &Log) -> Result<()> {
        if self.spare_keys().next().is_none() {
            return Ok(());
        }
        let mut write = Writer::begin(log).await?;
        let now = Self::load(log, write.db(), &self.locker.id).await?;
        for key in now.spare_keys() {
            files::drop_key(write.db(), &key.file, &key.person).await?;
        }
        write.commit().await
    }
}

/// Who is served the files.
pub(crate) async fn file_access(
    log: &Log,
    db: &mut Connection,
    member: &Member,
    id: &str,
) -> Result<FileAccess> {
    let access = Access::load(log, db, id).await?;
    access.file_access(member, |person| access.may_read(person))
}

/// Who may pass the files' keys on, and be given them.
pub(crate) async fn key_access(
    log: &Log,
    db: &mut Connection,
    member: &Member,
    id: &str,
) -> Result<FileAccess> {
    Access::load(log, db, id).await?.key_access(member)
}
