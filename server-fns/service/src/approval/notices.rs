//! Whom a change to a thread concerns: whose turn it now is, and who is told what.

use std::collections::BTreeSet;

use sealmark_store::{
    Result,
    db::{Connection, sql},
};
use sealmark_verifier::{
    approval::{Ending, Thread},
    text,
};

use super::{members, notice, title, topic};
use crate::notice::{Notice, lapse};

/// The kinds of notice that ask somebody to do something in an open thread.
const AWAITS: &str = "awaits";
const DECLINED: &str = "declined";

/// The people who could move `thread` on.
pub(super) fn awaited(thread: &Thread) -> BTreeSet<&str> {
    thread.chain.people().chain(thread.applicant.as_deref()).filter(|person| thread.awaits(person)).collect()
}

/// Tells those of `people` who still take part in `thread`.
async fn tell(db: &mut Connection, thread: &Thread, notice: &Notice, people: &[&str]) -> Result<()> {
    if people.is_empty() {
        return Ok(());
    }
    let members = members::among(db, &thread.chain.id, people).await?;
    let takes_part =
        |person: &&&str| members.contains(**person) || thread.applicant.as_deref() == Some(**person);
    people.iter().filter(takes_part).try_for_each(|person| notice.tell(db, person))
}

pub(super) async fn follow(db: &mut Connection, before: Option<&Thread>, thread: &Thread) -> Result<()> {
    follow_turns(db, before, thread).await?;
    let Some(before) = before else { return Ok(()) };
    for document in before.live().filter_map(|live| thread.document(&live.file.id)) {
        if let Some(Ending::Declined(by, _)) = &document.ended {
            let text =
                text!("{name} declined your document in {thread}.", name = by.name, thread = title(thread));
            tell(db, thread, &notice(thread, DECLINED, text), &[&document.by.person]).await?;
        }
    }
    if (before.closed, before.completed) == (thread.closed, thread.completed) {
        return Ok(());
    }
    follow_end(db, thread).await
}

async fn follow_turns(db: &mut Connection, before: Option<&Thread>, thread: &Thread) -> Result<()> {
    let (were, are) = (before.map(awaited).unwrap_or_default(), awaited(thread));
    for person in were.difference(&are) {
        let query = "DELETE FROM awaited WHERE person = $1 AND chain = $2 AND thread = $3";
        sql!(query, *person, thread.chain.id, thread.id).run(db).await?;
        lapse(db, &[person], &topic(thread, AWAITS)).await?;
    }
    let newly: Vec<&str> = are.difference(&were).copied().collect();
    for person in &newly {
        let row = "INSERT INTO awaited (person, chain, thread) VALUES … ON CONFLICT DO NOTHING";
        db.insert(sql!(row, *person, thread.chain.id, thread.id));
    }
    let text = text!("{thread} is waiting for you.", thread = title(thread));
    tell(db, thread, &notice(thread, AWAITS, text), &newly).await
}

async fn follow_end(db: &mut Connection, thread: &Thread) -> Result<()> {
    let uploaders = thread.documents.iter().map(|document| document.by.person.as_str());
    let mut people: Vec<&str> = uploaders.chain(thread.applicant.as_deref()).collect();
    lapse(db, &people, &topic(thread, DECLINED)).await?;
    people.extend(thread.completed.map(|_| thread.chain.leader.as_str()));
    // A dismissal has the topic of the approval before it, and so takes its place.
    let (kind, text) = match (thread.completed, thread.closed) {
        (None, _) => ("closed", text!("{thread} was closed.", thread = title(thread))),
        (Some(_), false) => ("complete", text!("{thread} is approved to the end.", thread = title(thread))),
        (Some(_), true) => {
            ("complete", text!("The ministry has closed {thread} without a licence.", thread = title(thread)))
        }
    };
    tell(db, thread, &notice(thread, kind, text), &people).await
}
