//! How a thread is kept, and what follows from each change to it: for its files, its lists and its people.

use std::sync::Arc;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, Sql, from_json, sql, to_json},
    files::{self, File, UploadError},
    log::{LoadedEntry, Log},
    record::Table,
};
use sealmark_verifier::approval::{Document, Thread, ThreadRefusal};

use super::{notices, stalls};
use crate::sealed;

/// The values of `threads.stage`.
pub(super) const OPEN: i64 = 0;
pub(super) const READY: i64 = 1;
pub(super) const DONE: i64 = 2;

/// For a query of `state`.
pub(super) async fn select(db: &mut Connection, query: Sql) -> Result<Vec<Thread>> {
    query.all::<(String,)>(db).await?.iter().map(|(state,)| from_json(state)).collect()
}

/// How threads are kept.
#[derive(Default)]
pub struct ThreadTable;

impl Table for ThreadTable {
    type Record = Thread;

    async fn load_all(db: &mut Connection, ids: &[&str]) -> Result<Vec<Thread>> {
        select(db, sql!("SELECT state FROM threads WHERE id IN (…)").among(ids.iter().map(Param::from))).await
    }

    async fn save(&mut self, db: &mut Connection, thread: &Thread, _: u64) -> Result<()> {
        let before = Self::load(db, &thread.id).await?;
        for document in &thread.documents {
            follow_document(
                db,
                thread,
                before.as_ref().and_then(|thread| thread.document(&document.file.id)),
                document,
            )
            .await?;
        }
        notices::follow(db, before.as_ref(), thread).await?;
        stalls::note_change(db, &thread.id);
        let stage = match thread.current() {
            Some(_) => OPEN,
            None if thread.completed.is_some() && thread.applicant.is_some() => READY,
            None => DONE,
        };
        let row = sql!(
            "INSERT INTO threads (log_index, id, chain, applicant, stage, state) VALUES … ON CONFLICT (log_index) DO UPDATE
             SET state = excluded.state, stage = CASE WHEN threads.stage = 0 THEN excluded.stage ELSE threads.stage END",
            thread.index,
            thread.id,
            thread.chain.id,
            thread.applicant.as_deref().unwrap_or_default(),
            stage,
            to_json(thread)?
        );
        db.upsert(1, row);
        Ok(())
    }

    async fn later_facts(log: &Log, db: &mut Connection, facts: &[Arc<LoadedEntry>]) -> Result<Vec<u64>> {
        sealed::reinstatements(log, db, facts).await
    }

    fn refuse(refusal: &ThreadRefusal) -> Error {
        use ThreadRefusal as R;
        let status = match refusal {
            R::UnknownThread | R::UnknownDocument => ErrorKind::NotFound,
            R::NotTheApplicant
            | R::NoRoom
            | R::NotYoursToReview
            | R::NotAnInspector
            | R::NotYoursToErase
            | R::NotYoursToClose => ErrorKind::Forbidden,
            R::ThreadMoved | R::ThreadEnded => ErrorKind::Conflict,
            R::Unreadable { .. } | R::Misfiled | R::BadChain { .. } | R::OtherHash => ErrorKind::Invalid,
        };
        Error::new(status, refusal)
    }
}

/// A statement changes one document, so a refusal here comes before anything is written.
async fn follow_document(
    db: &mut Connection,
    thread: &Thread,
    before: Option<&Document>,
    now: &Document,
) -> Result<()> {
    let id = &now.file.id;
    let Some(before) = before else {
        files::require_as_signed(db, &now.file, &now.by.person, &thread.id).await?;
        return files::keep(db, id).await;
    };
    if now.approvals.len() > before.approvals.len()
        && File::find(db, id).await?.is_none_or(|file| file.blocked)
    {
        return Err(UploadError::FileBlocked.into());
    }
    if now.erased && !before.erased {
        files::erase(db, id).await?;
    }
    Ok(())
}
