//! Who has which file's key, and who waits for one. Only a reader's device can pass a key on.

use std::collections::{BTreeMap, BTreeSet};

use sealmark_verifier::{
    approval::{Chain, Document, Thread},
    errors,
    identity::Did,
    text,
    time::DAY,
};

use super::{chains, notice, threads, title};
use crate::{
    approval::{FileView, ThreadView},
    server::{
        Server,
        db::Connection,
        http::{Error, Result, StatusCode},
        log::Writer,
        notice::Notice,
        person::{self, Directory, Member},
        upload::{self, File, WrappedKey},
    },
};

/// One takes 107.
const MAX_KEY_BYTES: usize = 200;

errors! {
    enum ShareError {
        NotToBeShared => "That file cannot be shared with that person. Look at the thread again.",
    }
}

/// Who has the keys to a thread's files.
struct Keyring {
    thread: Thread,
    chain: Chain,
    people: Directory,
    keys: Vec<WrappedKey>,
}

impl Keyring {
    async fn new(server: &Server, db: &mut Connection, thread: Thread, chain: Chain) -> Result<Self> {
        let earlier = thread.steps().flat_map(|step| &step.members).map(|member| member.person.as_str());
        let ids: BTreeSet<&str> = chain.people().chain(earlier).chain(thread.applicant.as_deref()).collect();
        let people = person::directory(server, db, &Vec::from_iter(ids)).await?;
        let mut keys = upload::keys_of(db, &files_of(&thread)).await?;
        let did_of = |person: &str| {
            people.get(person).and_then(|known| known.keys.as_ref()).map(|(did, _)| did.as_str())
        };
        keys.retain(|key| did_of(&key.person) == Some(&key.did));
        Ok(Self { thread, chain, people, keys })
    }

    fn may_read(&self, document: &Document, person: &str) -> bool {
        self.thread.may_read(&self.chain, document, person)
    }

    /// The keys to `document` of those who may read it.
    fn held<'a>(&'a self, document: &'a Document) -> impl Iterator<Item = &'a WrappedKey> {
        self.keys
            .iter()
            .filter(move |key| key.file == document.file.id && self.may_read(document, &key.person))
    }

    fn holds(&self, document: &Document, person: &str) -> bool {
        self.held(document).any(|key| key.person == person)
    }

    fn can_pass(&self, document: &Document, from: &str, to: &str) -> bool {
        self.holds(document, from) && self.may_read(document, to)
    }
}

fn files_of(thread: &Thread) -> Vec<&str> {
    thread.documents.iter().map(|document| document.file.id.as_str()).collect()
}

pub(crate) async fn view(server: &Server, member: &Member, id: &str) -> Result<ThreadView> {
    let person = member.id();
    threads::visible(server, &mut server.db.read().await?, member, id).await?;
    let (bundle, thread) = threads::replayed(server, id).await?;
    let mut db = server.db.read().await?;
    let chain = Some(chains::require(server, &mut db, &thread.chain.id).await?)
        .filter(|chain| thread.involves(chain, person));
    let stored = File::all(&mut db, &files_of(&thread)).await?;
    let ring = Keyring::new(server, &mut db, thread, chain.ok_or_else(threads::unknown)?).await?;
    drop(db);

    let file = |file: File| {
        let document = ring.thread.document(&file.id).filter(|document| ring.may_read(document, person))?;
        let key = ring.held(document).find(|key| key.person == person).map(|key| key.wrapped.clone());
        let holders = ring.held(document).map(|key| key.person.clone()).collect();
        Some((file.id, FileView { label: file.label, key, holders, blocked: file.blocked }))
    };
    let files: BTreeMap<String, FileView> = stored.into_iter().filter_map(file).collect();
    let waiting = ring.people.iter().filter_map(|(other, known)| {
        let lacks = |(id, file): &(&String, &FileView)| {
            file.key.is_some()
                && !file.holders.contains(other)
                && ring.thread.document(id).is_some_and(|document| ring.may_read(document, other))
        };
        let files: Vec<String> = files.iter().filter(lacks).map(|(id, _)| id.clone()).collect();
        Some((known.keys.as_ref().filter(|_| !files.is_empty())?.1.clone(), files))
    });
    let waiting = waiting.collect();
    remind(
        server,
        member,
        &ring.thread,
        files.values().filter(|file| file.key.is_none()).flat_map(|file| &file.holders).collect(),
    )
    .await?;
    let names = ring.people.into_iter().map(|(id, known)| (id, known.details.name())).collect();
    Ok(ThreadView { bundle, chain: ring.chain, names, files, waiting })
}

/// Tells `holders`, at most once a day, that `member` waits for them.
async fn remind(server: &Server, member: &Member, thread: &Thread, holders: BTreeSet<&String>) -> Result<()> {
    let text = text!(
        "{name} is waiting for you to share the files of {thread}.",
        name = member.name(),
        thread = title(thread)
    );
    let reminder = Notice { time: server.now(), ..notice(thread, &format!("share {}", member.id()), text) };
    for holder in holders {
        if !reminder.was_told(&mut server.db.read().await?, holder, server.now().plus(-DAY)).await? {
            let mut write = Writer::begin(server).await?;
            reminder.tell(write.db(), holder)?;
            write.commit().await?;
        }
    }
    Ok(())
}

pub(crate) async fn share(
    server: &Server,
    member: &Member,
    id: &str,
    person: &str,
    did: &Did,
    keys: &[(String, String)],
) -> Result<()> {
    let mut write = Writer::begin(server).await?;
    let (thread, chain) = threads::visible(server, write.db(), member, id).await?;
    let ring = Keyring::new(server, write.db(), thread, chain).await?;
    let is_theirs = ring
        .people
        .get(person)
        .and_then(|known| known.keys.as_ref())
        .is_some_and(|(theirs, _)| theirs == did);
    for (file, wrapped) in keys {
        let is_allowed =
            ring.thread.document(file).is_some_and(|document| ring.can_pass(document, member.id(), person));
        if !is_theirs || !is_allowed || wrapped.len() > MAX_KEY_BYTES {
            return Err(Error::new(StatusCode::FORBIDDEN, &ShareError::NotToBeShared));
        }
        upload::add_key(write.db(), file, person, did, wrapped);
    }
    write.commit().await
}

pub(crate) async fn drop_key(server: &Server, member: &Member, file: &str) -> Result<()> {
    let mut write = Writer::begin(server).await?;
    upload::drop_key(write.db(), file, member.id()).await?;
    write.commit().await
}
