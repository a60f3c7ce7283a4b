//! Who has which file's key, and who waits for one. Only a reader's device can pass a key on.

use std::collections::{BTreeMap, BTreeSet};

use sealmark_client::sealed::{FileView, Sharing};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    files::{self, File, WrappedKey},
    log::{Log, Writer},
};
use sealmark_verifier::{errors, identity::Did, text, time::DAY};

use super::FileAccess;
use crate::{
    identity::{
        Member,
        person::{self, Directory},
    },
    notice,
};

/// One takes 107.
pub(crate) const MAX_KEY_BYTES: usize = 200;

errors! {
    enum ShareError {
        NotToBeShared => "That cannot be shared with that person. Look at it again.",
    }
}

pub(crate) fn not_to_be_shared() -> Error {
    Error::new(ErrorKind::Forbidden, &ShareError::NotToBeShared)
}

/// The keys to a record's files, of those who may read them and still have the DID that they were wrapped for.
struct Keyring {
    people: Directory,
    keys: Vec<WrappedKey>,
}

impl Keyring {
    async fn new(log: &Log, db: &mut Connection, access: &FileAccess) -> Result<Self> {
        let people =
            person::directory(log, db, &Vec::from_iter(access.people.iter().map(String::as_str))).await?;
        let mut keys = files::keys_of(db, &files_of(access)).await?;
        let did_of = |person: &str| people.get(person)?.did().map(Did::as_str);
        keys.retain(|key| did_of(&key.person) == Some(&key.did) && access.may_read(&key.file, &key.person));
        Ok(Self { people, keys })
    }

    fn held<'a>(&'a self, file: &'a str) -> impl Iterator<Item = &'a WrappedKey> {
        self.keys.iter().filter(move |key| key.file == file)
    }
}

fn files_of(access: &FileAccess) -> Vec<&str> {
    access.readers.keys().map(String::as_str).collect()
}

pub(crate) async fn view(log: &Log, member: &Member, access: &FileAccess) -> Result<Sharing> {
    let (person, mut db) = (member.id(), log.db.read().await?);
    let stored = File::all(&mut db, &files_of(access)).await?;
    let ring = Keyring::new(log, &mut db, access).await?;
    drop(db);
    let file = |file: File| {
        let key = ring.held(&file.id).find(|key| key.person == person).map(|key| key.wrapped.clone());
        let holders = ring.held(&file.id).map(|key| key.person.clone()).collect();
        (file.id, FileView { label: file.label, key, holders, blocked: file.blocked })
    };
    let readable = stored.into_iter().filter(|file| access.may_read(&file.id, person));
    let files: BTreeMap<String, FileView> = readable.map(file).collect();
    let waiting = ring.people.iter().filter_map(|(other, known)| {
        let lacks = |(id, file): &(&String, &FileView)| {
            file.key.is_some() && !file.holders.contains(other) && access.may_read(id, other)
        };
        let files: Vec<String> = files.iter().filter(lacks).map(|(id, _)| id.clone()).collect();
        Some((known.keys.as_ref().filter(|_| !files.is_empty())?.1.clone(), files))
    });
    let waiting = waiting.collect();
    let holders = files.values().filter(|file| file.key.is_none()).flat_map(|file| &file.holders);
    remind(log, member, access, holders.collect()).await?;
    let names = ring.people.into_iter().map(|(id, known)| (id, known.details.name())).collect();
    Ok(Sharing { names, files, waiting })
}

/// The kind of notice that says that `person` waits for keys.
fn waiting(person: &str) -> String {
    format!("share {person}")
}

/// Tells `holders`, at most once a day, that `member` waits for them.
async fn remind(log: &Log, member: &Member, access: &FileAccess, holders: BTreeSet<&String>) -> Result<()> {
    let text = text!(
        "{name} is waiting for you to share the files of {record}.",
        name = member.name(),
        record = access.title
    );
    let reminder = access.notice(&waiting(member.id()), log.now(), text);
    for holder in holders {
        if !reminder.was_told(&mut log.db.read().await?, holder, log.now().plus(-DAY)).await? {
            let mut write = Writer::begin(log).await?;
            reminder.tell(write.db(), holder)?;
            write.commit().await?;
        }
    }
    Ok(())
}

/// Stores the wrapped `keys` that `member` gives to `person`, whose key is `did`.
pub async fn share(
    log: &Log,
    write: &mut Writer<'_>,
    member: &Member,
    access: &FileAccess,
    (person, did): (&str, &Did),
    keys: &[(String, String)],
) -> Result<()> {
    let ring = Keyring::new(log, write.db(), access).await?;
    let is_theirs = ring.people.get(person).and_then(|known| known.did()) == Some(did);
    for (file, wrapped) in keys {
        let can_pass = ring.held(file).any(|key| key.person == member.id()) && access.may_read(file, person);
        if !is_theirs || !can_pass || wrapped.len() > MAX_KEY_BYTES {
            return Err(not_to_be_shared());
        }
        files::add_key(write.db(), file, person, did, wrapped);
    }
    let holders: Vec<&str> = ring.keys.iter().map(|key| key.person.as_str()).collect();
    if !holders.is_empty() {
        notice::lapse(write.db(), &holders, &access.topic(&waiting(person))).await?;
    }
    Ok(())
}
