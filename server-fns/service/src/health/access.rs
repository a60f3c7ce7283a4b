//! Opening a record, which releases no ciphertext.

use sealmark_client::health::RecordView;
use sealmark_store::{Error, ErrorKind, Result, db::Connection, log::Log, record::Table};
use sealmark_verifier::{
    errors,
    health::{Health, HealthRefusal},
    text,
};

use super::{HealthRecords, HealthTable, damage, id_of, keys, no_access, trail};
use crate::{
    identity::{Member, person},
    sealed::FileAccess,
};

errors! {
    enum VisitError {
        AccessSuspended => "The patient's account is closed, so they can neither see nor end your access. It is suspended until an admin reactivates them.",
    }
}

/// The record, if `member` may read it now. Otherwise the answer is the same as for one that does not exist.
pub(super) async fn admitted(log: &Log, db: &mut Connection, member: &Member, id: &str) -> Result<Health> {
    let (subject, is_own) = (member.credential()?.1, id == id_of(log, member.id()));
    match HealthTable::load(db, id).await? {
        _ if is_own && member.is_gateway => Err(no_access()),
        Some(record) if is_own => Ok(record),
        Some(record) if record.admits(subject, log.now()) => {
            require_patient(log, db, &record).await.map(|()| record)
        }
        None if is_own => Ok(Health { id: id.to_owned(), ..Health::default() }),
        _ => Err(no_access()),
    }
}

/// Doctors read only while the patient could see that, and stop it.
pub(super) async fn require_patient(log: &Log, db: &mut Connection, record: &Health) -> Result<()> {
    let Some(patient) = &record.patient else { return Ok(()) };
    match person::directory(log, db, &[&patient.person]).await?.values().any(|known| known.did().is_some()) {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::Forbidden, &VisitError::AccessSuspended)),
    }
}

/// Whether `member` has started a record, whatever their roles are now.
pub async fn has_record(log: &Log, member: &Member) -> Result<bool> {
    let record = HealthTable::load(&mut log.db.read().await?, &id_of(log, member.id())).await?;
    Ok(record.is_some_and(|record| record.belongs_to(member.id())))
}

/// The record `id`, or else the member's own.
pub async fn view(records: &HealthRecords, member: &Member, id: Option<String>) -> Result<RecordView> {
    let id = id.unwrap_or_else(|| id_of(&records.log, member.id()));
    let outcome = admitted(&records.log, &mut records.log.db.read().await?, member, &id).await;
    trail::noting_refusal(records, member, &id, outcome).await?;
    let (bundle, record) = damage::replayed(records, &id, &[]).await?.unzip();
    let (record, now, mut db) = (record.unwrap_or_default(), records.log.now(), records.log.db.read().await?);
    if id != id_of(&records.log, member.id()) && !record.admits(member.credential()?.1, now) {
        return Err(no_access());
    }
    let mut people = keys::people(&records.log, &mut db, &record, now).await?;
    people.extend(person::directory(&records.log, &mut db, &[member.id()]).await?);
    let mut waiting = Vec::new();
    for (person, known) in &people {
        if let Some(did) = keys::reader(&record, person, known, now)
            && keys::waits(&mut db, &record, person, did).await?
        {
            waiting.push(person.clone());
        }
    }
    let people =
        people.into_values().filter_map(|known| known.keys).map(|(_, recipient)| recipient).collect();
    Ok(RecordView { id, bundle, people, waiting })
}

/// An attachment's key is in its update, and its parts go only to somebody whose read of it is in the log.
pub(crate) async fn file_access(
    log: &Log,
    db: &mut Connection,
    member: &Member,
    id: &str,
) -> Result<FileAccess> {
    let record = admitted(log, db, member, id).await?;
    let unlocked = trail::files_read(log, db, member.id(), id).await?.into_iter();
    Ok(FileAccess {
        record: record.id,
        title: text!("a health record"),
        path: "/desk/health".to_owned(),
        guardian: record.patient.map(|patient| patient.person).unwrap_or_default(),
        people: [].into(),
        readers: unlocked.map(|file| (file, [member.id().to_owned()].into())).collect(),
        no_room: record.updates.is_empty().then(|| HealthTable::refuse(&HealthRefusal::NotCreated)),
    })
}
