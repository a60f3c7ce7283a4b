//! How a locker is kept, and what follows from each change to it: for its files, its lists and its people.

use std::{collections::BTreeSet, sync::Arc};

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, from_json, sql, to_json},
    files,
    log::{LoadedEntry, Log},
    record::Table,
};
use sealmark_verifier::{
    locker::{Locker, LockerRefusal},
    text,
};

use super::path;
use crate::{
    notice::{Notice, lapse},
    sealed,
};

/// How lockers are kept.
#[derive(Default)]
pub struct LockerTable;

impl Table for LockerTable {
    type Record = Locker;

    async fn load_all(db: &mut Connection, ids: &[&str]) -> Result<Vec<Locker>> {
        let query = sql!("SELECT state FROM lockers WHERE id IN (…)").among(ids.iter().map(Param::from));
        query.all::<(String,)>(db).await?.iter().map(|(state,)| from_json(state)).collect()
    }

    async fn save(&mut self, db: &mut Connection, locker: &Locker, _: u64) -> Result<()> {
        let before = Self::load(db, &locker.id).await?;
        let new_files = locker.files.iter().skip(before.as_ref().map_or(0, |before| before.files.len()));
        for file in new_files.clone() {
            files::require_as_signed(db, file, &locker.agent.person, &locker.id).await?;
        }
        for file in new_files {
            files::keep(db, &file.id).await?;
        }
        follow_people(db, before.as_ref(), locker).await?;
        let row =
            "INSERT INTO lockers (id, state) VALUES … ON CONFLICT (id) DO UPDATE SET state = excluded.state";
        db.upsert(1, sql!(row, locker.id, to_json(locker)?));
        Ok(())
    }

    async fn later_facts(log: &Log, db: &mut Connection, facts: &[Arc<LoadedEntry>]) -> Result<Vec<u64>> {
        sealed::reinstatements(log, db, facts).await
    }

    fn refuse(refusal: &LockerRefusal) -> Error {
        let status = match refusal {
            LockerRefusal::UnknownLocker => ErrorKind::NotFound,
            LockerRefusal::NotNow => ErrorKind::Forbidden,
            LockerRefusal::RecordMoved => ErrorKind::Conflict,
            _ => ErrorKind::Invalid,
        };
        Error::new(status, refusal)
    }
}

/// Tells whoever the last statement bears on, other than its signer.
async fn follow_people(db: &mut Connection, before: Option<&Locker>, locker: &Locker) -> Result<()> {
    let Some(latest) = locker.history.last() else { return Ok(()) };
    let changed_grant =
        locker.grants.last().filter(|grant| before.and_then(|before| before.grants.last()) != Some(grant));
    // The bank is not told of each share.
    let is_the_banks = changed_grant.is_none() || !locker.may_read(&locker.agent.person);
    let parties = [
        Some(&locker.owner),
        is_the_banks.then_some(&locker.agent),
        changed_grant.map(|grant| &grant.holder),
    ];
    let notice = Notice {
        topic: format!("locker {}", locker.id),
        time: latest.time,
        text: text!("{locker}: {what}", locker = locker.name, what = latest.what),
        path: path(locker),
    };
    for person in parties.into_iter().flatten().map(|party| &party.person).collect::<BTreeSet<_>>() {
        let row = "INSERT INTO locker_people (person, locker_index, locker) VALUES … ON CONFLICT DO NOTHING";
        db.upsert(2, sql!(row, person, locker.index, locker.id));
        if *person != locker.last_signer {
            notice.tell(db, person)?;
        }
    }
    // Its signer has answered whatever they were last told.
    lapse(db, &[&locker.last_signer], &notice.topic).await
}
