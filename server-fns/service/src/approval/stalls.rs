//! Threads that wait for somebody who cannot act. Their leader is told, and their screens and the portal say so.
//!
//! A change to a thread or a person only notes that there is something to look at. That is done here, by a chore and
//! before any answer that depends on it.

use std::collections::BTreeSet;

use sealmark_store::{
    Result,
    db::{Connection, Param, from_json, sql, to_json},
    files::{self, WrappedKey},
    log::{Log, Writer},
    record::Table,
};
use sealmark_verifier::{
    approval::{Document, Thread, Validator},
    text,
    text::Text,
    time::Timestamp,
};

use super::{ThreadTable, chains, members, notice, notices::awaited, title, topic};
use crate::{
    identity::person::{self, Directory},
    notice::{Notice, lapse},
};

const AT_ONCE: u64 = 100;
const SHOWN: u64 = 50;
const STALLED: &str = "stalled";

/// A thread, with what decides whether its people can act.
struct Situation<'a> {
    thread: &'a Thread,
    people: Directory,
    keys: Vec<WrappedKey>,
}

impl Situation<'_> {
    fn to_review(&self, person: &str) -> Vec<&Document> {
        self.thread.live().filter(|document| self.thread.may_review(document, person)).collect()
    }

    fn uploads(&self, person: &str) -> bool {
        !self.thread.room_for(person).is_empty()
    }

    /// Those who can sign in and open `document`.
    fn holders(&self, document: &Document) -> Vec<&str> {
        let did_of = |person: &str| Some(self.people.get(person)?.did()?.as_str());
        let keys = self.keys.iter().filter(|key| key.file == document.file.id);
        keys.filter(|key| did_of(&key.person) == Some(&key.did)).map(|key| key.person.as_str()).collect()
    }

    /// Their name and why they cannot act, if they cannot.
    fn obstacle(&self, person: &str) -> Option<Text> {
        let Some(known) = self.people.get(person) else { return Some(text!("A deleted person")) };
        let (name, documents) = (known.details.name(), self.to_review(person));
        let Some((_, recipient)) = &known.keys else {
            return Some(text!("{name} (deactivated, or has not joined yet)", name = name));
        };
        // Anybody else is given a key as soon as a reader opens the thread.
        let is_locked = |document: &&Document| {
            let holders = self.holders(document);
            holders.is_empty() || recipient.rekeyed && !holders.contains(&person)
        };
        if !documents.is_empty() && !self.thread.chain.takes_validator_with(&known.details.roles) {
            Some(text!("{name} (no longer an inspector)", name = name))
        } else {
            documents.iter().any(is_locked).then(|| text!("{name} (has no key to a document)", name = name))
        }
    }

    /// Whether `other` can do all that the thread waits for `person` to do.
    fn can_stand_in(&self, other: &str, person: &str) -> bool {
        let member = self.thread.current().and_then(|step| step.member(person));
        let is_required = member.is_some_and(|member| member.validator == Some(Validator::Required));
        let reviews = |person| !self.to_review(person).is_empty();
        !self.thread.is_adding(person)
            && (!reviews(person) || !is_required && reviews(other))
            && (!self.uploads(person) || self.uploads(other))
    }

    fn stall(&self) -> Option<Text> {
        let (unable, able): (Vec<_>, Vec<_>) =
            awaited(self.thread).into_iter().partition(|person| self.obstacle(person).is_some());
        let needed =
            unable.into_iter().filter(|person| !able.iter().any(|other| self.can_stand_in(other, person)));
        let people: Vec<Text> = needed.filter_map(|person| self.obstacle(person)).collect();
        (!people.is_empty()).then(|| {
            text!(
                "{thread} cannot move on. It waits for: {people}.",
                thread = title(self.thread),
                people = people
            )
        })
    }
}

/// Has the thread with this id looked at again.
pub(super) fn note_change(db: &mut Connection, thread: &str) {
    let row = "INSERT INTO thread_stalls (thread, checked, words) VALUES … ON CONFLICT (thread) DO UPDATE SET checked = 0";
    db.upsert(1, sql!(row, thread, false, String::new()));
}

/// Has `record` looked at again if it is a stalled thread, since somebody has been given keys to its files.
pub(crate) async fn note_keys_shared(db: &mut Connection, record: &str) -> Result<()> {
    sql!("UPDATE thread_stalls SET checked = 0 WHERE thread = $1", record).run(db).await.map(drop)
}

async fn changed_people(db: &mut Connection) -> Result<Vec<(String,)>> {
    sql!("SELECT person FROM changed_people LIMIT $1", AT_ONCE).all(db).await
}

async fn changed_threads(db: &mut Connection) -> Result<Vec<(String, String)>> {
    sql!("SELECT thread, words FROM thread_stalls WHERE checked = 0 LIMIT $1", AT_ONCE).all(db).await
}

async fn is_behind(log: &Log) -> Result<bool> {
    let mut db = log.db.read().await?;
    Ok(!changed_people(&mut db).await?.is_empty() || !changed_threads(&mut db).await?.is_empty())
}

/// Looks at every person and thread that has changed.
pub async fn catch_up(log: &Log) -> Result<()> {
    while is_behind(log).await? {
        let mut write = Writer::begin(log).await?;
        for (person,) in changed_people(write.db()).await? {
            check_person(log, &mut write, &person).await?;
        }
        for (thread, words) in changed_threads(write.db()).await? {
            check_thread(log, write.db(), &thread, &words).await?;
        }
        write.commit().await?;
    }
    Ok(())
}

async fn check_person(log: &Log, write: &mut Writer<'_>, person: &str) -> Result<()> {
    for chain in chains::for_licences(log, write.db()).await?.iter().filter(|chain| chain.has(person)) {
        let in_force = members::in_force(log, write.db(), chain).await?;
        members::update(write, &in_force, [person].into()).await?;
    }
    let threads: Vec<(String,)> =
        sql!("SELECT thread FROM awaited WHERE person = $1", person).all(write.db()).await?;
    threads.iter().for_each(|(thread,)| note_change(write.db(), thread));
    sql!("DELETE FROM changed_people WHERE person = $1", person).run(write.db()).await.map(drop)
}

/// `told` is what was last found, as it is stored.
async fn check_thread(log: &Log, db: &mut Connection, id: &str, told: &str) -> Result<()> {
    sql!("DELETE FROM thread_stalls WHERE thread = $1", id).run(db).await?;
    let Some(thread) = ThreadTable::load(db, id).await? else { return Ok(()) };
    let people: BTreeSet<&str> = thread.chain.people().chain(thread.applicant.as_deref()).collect();
    let people = person::directory(log, db, &Vec::from_iter(people)).await?;
    let keys = files::keys_of(db, &Vec::from_iter(thread.live().map(|live| live.file.id.as_str()))).await?;
    let (situation, leader) = (Situation { thread: &thread, people, keys }, thread.chain.leader.as_str());
    let Some(text) = situation.stall() else { return lapse(db, &[leader], &topic(&thread, STALLED)).await };
    let words = to_json(&text)?;
    db.insert(sql!("INSERT INTO thread_stalls (thread, checked, words) VALUES …", id, true, words));
    let notice = Notice { time: log.now(), ..notice(&thread, STALLED, text) };
    let is_news = words != told || !notice.was_told(db, leader, Timestamp::from_unix(0)).await?;
    if is_news && situation.people.contains_key(leader) { notice.tell(db, leader) } else { Ok(()) }
}

/// What holds up those of `threads` that are stalled.
pub(super) async fn of(log: &Log, threads: &[&str]) -> Result<Vec<Text>> {
    catch_up(log).await?;
    let query = sql!("SELECT words FROM thread_stalls WHERE words <> '' AND thread IN (…)");
    let rows: Vec<(String,)> =
        query.among(threads.iter().map(Param::from)).all(&mut log.db.read().await?).await?;
    rows.iter().map(|(words,)| from_json(words)).collect()
}

/// The stalled threads of every chain, each as its chain's id and what holds it up.
pub async fn all(log: &Log) -> Result<Vec<(String, Text)>> {
    catch_up(log).await?;
    let query = sql!(
        "SELECT chain, words FROM thread_stalls JOIN threads ON id = thread WHERE checked = 1 LIMIT $1",
        SHOWN
    );
    let rows: Vec<(String, String)> = query.all(&mut log.db.read().await?).await?;
    rows.into_iter().map(|(chain, words)| Ok((chain, from_json(&words)?))).collect()
}
