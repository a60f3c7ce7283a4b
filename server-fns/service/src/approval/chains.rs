//! Chains' definitions. An edit is logged as an order to each thread that is still open.

use std::collections::BTreeSet;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, sql},
    log::{Log, Writer, rekey::Rekeying},
    record::{self, Table},
};
use sealmark_verifier::{
    approval::{AMENDED, Chain, ORDERED_BY, ThreadRefusal},
    digest::{Digest, from_base64url},
    errors, json,
    text::Text,
};

use super::{Approvals, ThreadTable, members, table, threads, title};
use crate::identity::{Manager, person};

const KEY: &str = "chains 1";

errors! {
    enum ChainsError {
        UnknownChain => "There is no such chain, or you take no part in it.",
        ChainChanged => "Another admin has edited this chain since you opened it, so nothing was saved. Open it again to see their changes.",
        MissingPerson => "Somebody in this chain has been deleted. Remove them from it.",
        NotAnInspector { name: String } => "{name} is no inspector or admin, and so cannot review applications for licences.",
        NoLicencesHere => "This server issues no licences.",
        PurposeIsFixed => "Whether a chain is for licences cannot be changed.",
    }
}

pub(super) fn unknown() -> Error {
    Error::new(ErrorKind::NotFound, &ChainsError::UnknownChain)
}

/// For a query of `id` and `definition`.
pub(super) async fn select(log: &Log, db: &mut Connection, query: Sql) -> Result<Vec<Chain>> {
    let open = |(id, sealed): &(String, String)| {
        log.keys.secret.decrypt(KEY, id, sealed).ok_or_else(|| Error::damaged("a stored chain was altered"))
    };
    query.all(db).await?.iter().map(open).collect()
}

async fn find(log: &Log, db: &mut Connection, id: &str) -> Result<Option<Chain>> {
    Ok(select(log, db, sql!("SELECT id, definition FROM chains WHERE id = $1", id)).await?.pop())
}

pub(super) async fn require(log: &Log, db: &mut Connection, id: &str) -> Result<Chain> {
    find(log, db, id).await?.ok_or_else(unknown)
}

pub(super) async fn for_licences(log: &Log, db: &mut Connection) -> Result<Vec<Chain>> {
    select(log, db, sql!("SELECT id, definition FROM chains WHERE for_licences = 1")).await
}

/// The ids of the chains in which no new thread can be started.
pub(super) async fn retired(db: &mut Connection) -> Result<BTreeSet<String>> {
    let rows: Vec<(String,)> = sql!("SELECT chain FROM retired_chains").all(db).await?;
    Ok(rows.into_iter().map(|(id,)| id).collect())
}

pub(super) async fn is_retired(db: &mut Connection, id: &str) -> Result<bool> {
    Ok(retired(db).await?.contains(id))
}

/// Retires a chain, or brings it back. The threads that it has go on, and stay readable.
pub async fn set_retired(log: &Log, manager: &Manager, id: &str, retired: bool) -> Result<()> {
    let mut write = manager.begin_write(log).await?;
    require(log, write.db(), id).await?;
    let change = match retired {
        true => sql!("INSERT INTO retired_chains (chain) VALUES ($1) ON CONFLICT DO NOTHING", id),
        false => sql!("DELETE FROM retired_chains WHERE chain = $1", id),
    };
    change.run(write.db()).await?;
    write.commit().await
}

async fn check(approvals: &Approvals, db: &mut Connection, chain: &Chain, old: Option<&Chain>) -> Result<()> {
    let refuse = |cause: ChainsError| Err(Error::new(ErrorKind::Invalid, &cause));
    chain.check().map_err(|cause| ThreadTable::refuse(&ThreadRefusal::BadChain { cause }))?;
    from_base64url(&chain.id).filter(|id| id.len() == 16).ok_or_else(unknown)?;
    if old.is_some_and(|old| old.for_licences != chain.for_licences) {
        return refuse(ChainsError::PurposeIsFixed);
    }
    if chain.for_licences && !approvals.issues_licences {
        return refuse(ChainsError::NoLicencesHere);
    }
    let people = person::directory(&approvals.log, db, &chain.people().collect::<Vec<_>>()).await?;
    if chain.people().any(|id| !people.contains_key(id)) {
        return refuse(ChainsError::MissingPerson);
    }
    let validators =
        chain.steps.iter().flat_map(|step| step.validators()).filter_map(|member| people.get(&member.person));
    let mut unfit = validators.filter(|known| !chain.takes_validator_with(&known.details.roles));
    match unfit.next() {
        Some(known) => refuse(ChainsError::NotAnInspector { name: known.details.name() }),
        None => Ok(()),
    }
}

pub(super) fn version(chain: &Chain) -> Result<Digest> {
    Ok(json::digest(&json::write(chain))?)
}

/// Threads, each as its id and its title.
type Threads = Vec<(String, Text)>;

/// Adds a chain, or edits the version `edited`. If that would approve a thread to the end whose id `may_complete`
/// refuses, it saves nothing, and gives every thread that it would approve.
///
/// The app chooses a new chain's id, so that sending it twice makes one.
pub async fn save(
    approvals: &Approvals,
    manager: &Manager,
    chain: Chain,
    edited: Option<Digest>,
    may_complete: impl Fn(&String) -> bool,
) -> Result<Threads> {
    let mut write = manager.begin_write(&approvals.log).await?;
    // An editor that was opened before somebody was removed would bring them back.
    let other = find(&approvals.log, write.db(), &chain.id).await?.filter(|old| *old != chain);
    if other.as_ref().map(version).transpose()?.is_some_and(|version| Some(version) != edited) {
        return Err(Error::new(ErrorKind::Conflict, &ChainsError::ChainChanged));
    }
    let completed = define(approvals, &mut write, &chain, &manager.name()).await?;
    if !completed.iter().all(|(id, _)| may_complete(id)) {
        return Ok(completed);
    }
    write.commit().await.map(|()| Vec::new())
}

/// Stores `chain` in the name of `admin`, and gives the threads that this approves to the end.
pub async fn define(
    approvals: &Approvals,
    write: &mut Writer<'_>,
    chain: &Chain,
    admin: &str,
) -> Result<Threads> {
    let old = find(&approvals.log, write.db(), &chain.id).await?;
    check(approvals, write.db(), chain, old.as_ref()).await?;
    if old.as_ref() == Some(chain) {
        return Ok(Vec::new());
    }
    let sealed = approvals.log.keys.secret.encrypt(KEY, &chain.id, chain)?;
    let row = "INSERT INTO chains (id, for_licences, threads, definition) VALUES … ON CONFLICT (id) DO UPDATE SET definition = excluded.definition";
    write.db().upsert(1, sql!(row, chain.id, chain.for_licences, 0_i64, sealed));
    let people = old.iter().flat_map(Chain::people).chain(chain.people()).collect();
    members::update(write, chain, people).await?;
    match old {
        Some(old) => amend_threads(&approvals.log, write, chain, old.leader != chain.leader, admin).await,
        None if chain.for_licences => Ok(Vec::new()),
        None => threads::open(&approvals.log, write, chain, None).await.map(|_| Vec::new()),
    }
}

async fn amend_threads(
    log: &Log,
    write: &mut Writer<'_>,
    chain: &Chain,
    has_new_leader: bool,
    admin: &str,
) -> Result<Threads> {
    let (mut body, mut completed) = (json::write(chain), Vec::new());
    if let Some(members) = body.as_object_mut() {
        members.insert(ORDERED_BY.to_owned(), admin.into());
    }
    // The leader may erase files, so a new one takes over the threads that have ended too.
    let stages: &[i64] =
        if has_new_leader { &[table::DONE, table::READY, table::OPEN] } else { &[table::OPEN] };
    for &stage in stages {
        let query = sql!("SELECT id FROM threads WHERE stage = $1 AND chain = $2", stage, chain.id);
        for (id,) in query.all::<(String,)>(write.db()).await? {
            let before = ThreadTable::load(write.db(), &id).await?;
            record::order::<ThreadTable>(log, write, (id.clone(), before), AMENDED, "", body.clone()).await?;
            let after = ThreadTable::load(write.db(), &id).await?;
            if let Some(thread) = after.filter(|thread| stage == table::OPEN && thread.completed.is_some()) {
                completed.push((id, title(&thread)));
            }
        }
    }
    Ok(completed)
}

/// Puts every chain under the new secret.
pub(crate) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    let select = "SELECT id, definition FROM chains WHERE id > $1 ORDER BY id LIMIT $2";
    change.encrypt_column(db, KEY, [select, "UPDATE chains SET definition = $2 WHERE id = $1"]).await
}
