//! Starting a thread, opening one, and adding to one.

use std::collections::BTreeSet;

use sealmark_client::{approval::ThreadView, batch::Logged, random};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, sql},
    files,
    log::{Log, Writer},
    record::{self, Submission, Table},
};
use sealmark_verifier::{
    approval::{Act, Chain, Cue, Document, OPENED, Opening, Thread, ThreadRefusal},
    errors, json,
    name::Label,
    private::{Chained, Deed},
    text::Text,
};

use super::{Approvals, ThreadTable, chains, members, path, stalls, table, title};
use crate::{
    identity::Member,
    licence,
    sealed::{FileAccess, keyring},
};

const MAX_OPEN_APPLICATIONS: usize = 5;

errors! {
    enum StartError {
        NotYoursToStart => "Only the chain's leader, or somebody who uploads at its first step, starts a thread. Its validators cannot apply in it.",
        TooManyApplications { most: usize } => "You have {most} applications that are not finished. Finish one first.",
        ChainRetired => "This chain is retired, so no new thread can be started in it.",
    }
}

errors! {
    enum ReviewError {
        NoKeyYet => "You cannot approve this document before its file has been shared with you, and you have opened it.",
    }
}

pub(super) fn unknown() -> Error {
    ThreadTable::refuse(&ThreadRefusal::UnknownThread)
}

/// The thread and the chain that is in force today, for somebody who takes part. A stranger hears that there is none.
pub(super) async fn visible(
    log: &Log,
    db: &mut Connection,
    member: &Member,
    id: &str,
) -> Result<(Thread, Chain)> {
    let thread = ThreadTable::load(db, id).await?.ok_or_else(unknown)?;
    let chain = chains::require(log, db, &thread.chain.id).await?;
    let chain = members::in_force(log, db, &chain).await?;
    if thread.involves(&chain, member.id()) { Ok((thread, chain)) } else { Err(unknown()) }
}

pub(super) async fn replayed(log: &Log, id: &str) -> Result<(String, Thread)> {
    let (bundle, checked) = record::replayed::<ThreadTable>(log, id, &[]).await?.ok_or_else(unknown)?;
    Ok((bundle, checked.record))
}

/// A thread's bundle, and what `member` needs to read its files.
pub async fn view(log: &Log, member: &Member, id: &str) -> Result<ThreadView> {
    let (_, chain) = visible(log, &mut log.db.read().await?, member, id).await?;
    let (bundle, thread) = replayed(log, id).await?;
    if thread.chain.id != chain.id || !thread.involves(&chain, member.id()) {
        return Err(unknown());
    }
    let sharing = keyring::view(log, member, &file_access_of(&thread, &chain, member)).await?;
    Ok(ThreadView { bundle, chain, sharing })
}

/// What holds the thread up, if it waits for somebody who cannot act.
pub async fn stall(log: &Log, member: &Member, id: &str) -> Result<Option<Text>> {
    visible(log, &mut log.db.read().await?, member, id).await?;
    Ok(stalls::of(log, &[id]).await?.pop())
}

pub(crate) async fn file_access(
    log: &Log,
    db: &mut Connection,
    member: &Member,
    id: &str,
) -> Result<FileAccess> {
    visible(log, db, member, id).await.map(|(thread, chain)| file_access_of(&thread, &chain, member))
}

fn file_access_of(thread: &Thread, chain: &Chain, member: &Member) -> FileAccess {
    let earlier = thread.steps().flat_map(|step| &step.members).map(|member| member.person.as_str());
    let people: BTreeSet<String> =
        chain.people().chain(earlier).chain(thread.applicant.as_deref()).map(str::to_owned).collect();
    let readers = |document: &Document| {
        let readers = people.iter().filter(|person| thread.may_read(chain, document, person));
        (document.file.id.clone(), readers.cloned().collect())
    };
    FileAccess {
        record: thread.id.clone(),
        title: title(thread),
        path: path(thread),
        guardian: thread.chain.leader.clone(),
        readers: thread.documents.iter().map(readers).collect(),
        no_room: thread.room_for(member.id()).is_empty().then(|| ThreadTable::refuse(&ThreadRefusal::NoRoom)),
        people,
    }
}

pub(super) fn may_start(chain: &Chain, person: &str) -> bool {
    let writes_first =
        chain.steps.first().and_then(|step| step.member(person)).is_some_and(|member| member.writes);
    let validates =
        chain.steps.iter().flat_map(|step| step.validators()).any(|member| member.person == person);
    if chain.for_licences { !validates } else { chain.leader == person || writes_first }
}

/// Starts a thread, and gives its id.
pub async fn start(log: &Log, member: &Member, chain: &str) -> Result<String> {
    let mut write = Writer::begin(log).await?;
    let chain = chains::require(log, write.db(), chain).await?;
    if !may_start(&chain, member.id()) {
        return Err(if chain.has(member.id()) {
            Error::new(ErrorKind::Forbidden, &StartError::NotYoursToStart)
        } else {
            chains::unknown()
        });
    }
    if chains::is_retired(write.db(), &chain.id).await? {
        return Err(Error::new(ErrorKind::Conflict, &StartError::ChainRetired));
    }
    let open_ones = sql!(
        "SELECT log_index FROM threads WHERE applicant = $1 AND chain = $2 AND stage = $3",
        member.id(),
        chain.id,
        table::OPEN
    );
    if open_ones.indexes(write.db()).await?.len() >= MAX_OPEN_APPLICATIONS {
        return Err(Error::new(
            ErrorKind::Conflict,
            &StartError::TooManyApplications { most: MAX_OPEN_APPLICATIONS },
        ));
    }
    let id = open(log, &mut write, &chain, chain.for_licences.then(|| member.id().to_owned())).await?;
    write.commit().await.map(|()| id)
}

pub(super) async fn open(
    log: &Log,
    write: &mut Writer<'_>,
    chain: &Chain,
    applicant: Option<String>,
) -> Result<String> {
    let count = sql!("UPDATE chains SET threads = threads + 1 WHERE id = $1 RETURNING threads", chain.id)
        .indexes(write.db())
        .await?;
    let reference = Label::from_name(&format!("{:04}", count.first().ok_or_else(chains::unknown)?));
    let (id, opening) = (random::token()?, Opening { reference, chain: chain.clone(), applicant });
    record::order::<ThreadTable>(log, write, (id.clone(), None), OPENED, "", json::write(&opening))
        .await
        .map(|_| id)
}

/// Adds a member's statement to its thread.
pub async fn add(approvals: &Approvals, member: &Member, submission: Submission) -> Result<Logged> {
    let (id, action, act) = match submission.read::<Chained<Cue>>() {
        Ok(Chained { record, act: cue, .. }) => (record, cue.name(), None),
        Err(_) => {
            submission.read().map(|Chained::<Act> { record, act, .. }| (record, act.action(), Some(act)))?
        }
    };
    let mut db = approvals.log.db.read().await?;
    let (thread, _) = visible(&approvals.log, &mut db, member, &id).await?;
    submission.require_signer(member.did()?)?;
    match act {
        Some(Act::Applied(application)) => {
            licence::require_event(&mut db, &application.product, &application.event).await?;
        }
        Some(Act::Approved { file, .. }) => require_key(&mut db, &thread, member, &file).await?,
        _ => {}
    }
    drop(db);
    let (_, receipt) = approvals.sequencer.append(&id, action, submission).await?;
    Ok(Logged { receipt })
}

/// Refuses the approval of a file by a validator who cannot have seen it.
async fn require_key(db: &mut Connection, thread: &Thread, member: &Member, file: &str) -> Result<()> {
    let may_review = thread.document(file).is_some_and(|document| thread.may_review(document, member.id()));
    if may_review && !files::has_keys(db, &[file], member.id(), member.did()?).await? {
        return Err(Error::new(ErrorKind::Conflict, &ReviewError::NoKeyYet));
    }
    Ok(())
}
