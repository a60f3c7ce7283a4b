//! A doctor's requests. One to an email that is no patient's is logged and listed like any other, and never answered.
//!
//! A patient who has no key yet gets the request all the same. Its purpose is then sealed for a key that stands in for theirs.

use std::collections::BTreeSet;

use sealmark_client::{
    health::{Address, Asked, Wrapped},
    person::Details,
    sealed::Addressee,
};
use sealmark_store::{
    Error, Result,
    db::{Connection, from_json, sql, to_json},
    log::{Log, Writer},
    record::Table,
};
use sealmark_verifier::{
    digest::base64url,
    health::{Act, Health, HealthRefusal},
    person::Role,
    private::{Grant, Stage},
    text,
};

use super::{HealthTable, id_of, id_of_email, keys, no_access, notice};
use crate::identity::{Member, person};

fn normal(email: &str) -> Result<String, Error> {
    Details::parse_email(email).map_err(|_| Error::missing("email"))
}

/// Where a request to `email` goes, and the patient's id if there is one.
async fn locate(log: &Log, db: &mut Connection, email: &str) -> Result<(Address, Option<String>)> {
    let patient = person::by_email(log, db, email)
        .await?
        .filter(|(_, known)| known.details.roles.contains(&Role::Patient));
    let (id, known) = patient.unzip();
    let own = known.and_then(|known| known.keys?.1.unverified_addressee());
    let key = own.unwrap_or_else(|| Addressee::decoy(&stand_in_seed(log, email)));
    let record = id.as_ref().map_or_else(|| id_of_email(log, email), |id| id_of(log, id));
    Ok((Address { record, key }, id))
}

fn stand_in_seed(log: &Log, email: &str) -> [u8; 32] {
    log.keys.first_secret().derive(&["decoy sealing key", email])
}

/// The emails by which doctors have asked for `record`.
pub(super) async fn emails(db: &mut Connection, record: &str) -> Result<Vec<String>> {
    let rows = sql!("SELECT email FROM health_requests WHERE record_id = $1", record).all::<(String,)>(db);
    let emails: BTreeSet<String> = rows.await?.into_iter().map(|(email,)| email).collect();
    Ok(Vec::from_iter(emails))
}

/// The seeds of the keys that stood in for the member's, when doctors asked before they had joined.
pub async fn stand_in_keys(log: &Log, member: &Member) -> Result<Vec<String>> {
    let emails = emails(&mut log.db.read().await?, &id_of(log, member.id())).await?;
    Ok(emails.iter().map(|email| base64url(stand_in_seed(log, email))).collect())
}

/// Those of a doctor's requests that went to an email which was no patient's then, and is one now.
pub async fn stranded(log: &Log, member: &Member) -> Result<Vec<Asked>> {
    let (all, mut stranded) = (of_doctor(log, member).await?, Vec::new());
    let mut db = log.db.read().await?;
    for asked in all
        .iter()
        .filter(|asked| asked.stage == Stage::Pending && asked.record == id_of_email(log, &asked.email))
    {
        let (address, patient) = locate(log, &mut db, &asked.email).await?;
        if patient.is_some_and(|patient| patient != member.id())
            && all.iter().all(|other| other.record != address.record)
        {
            stranded.push(asked.clone());
        }
    }
    Ok(stranded)
}

/// Where a doctor's request to `email` goes.
pub async fn address(log: &Log, member: &Member, email: &str) -> Result<Address> {
    if member.credential()?.1.roles.contains(&Role::Doctor) {
        let (address, patient) = locate(log, &mut log.db.read().await?, &normal(email)?).await?;
        if patient.as_deref() != Some(member.id()) {
            return Ok(address);
        }
    }
    Err(HealthTable::refuse(&HealthRefusal::NotADoctor))
}

/// What follows from the request at `index`.
pub(super) async fn asked(
    log: &Log,
    write: &mut Writer<'_>,
    doctor: &Member,
    record: &Health,
    email: &str,
    index: u64,
) -> Result<()> {
    let email = normal(email)?;
    let (address, patient) = locate(log, write.db(), &email).await?;
    let grant = record.grant_of(doctor.id()).filter(|_| address.record == record.id).ok_or_else(no_access)?;
    // Those of an access that has expired.
    keys::withdraw(write.db(), &record.id, doctor.id()).await?;
    // This takes the place of one that was made before the email was a patient's.
    let unanswerable = id_of_email(log, &email);
    sql!("DELETE FROM health_requests WHERE record_id = $1 AND doctor = $2", unanswerable, doctor.id())
        .run(write.db())
        .await?;
    let row = "INSERT INTO health_requests (record_id, doctor, log_index, email, patient, state) VALUES …
        ON CONFLICT (record_id, doctor) DO UPDATE SET log_index = excluded.log_index, email = excluded.email, state = excluded.state";
    write.db().upsert(2, sql!(row, record.id, doctor.id(), index, email, "", to_json(grant)?));
    let what = text!("{name} asks for access to your health record.", name = doctor.name());
    let notice = notice(&format!("request {}", doctor.id()), &record.id, grant.asked, what, "access");
    patient.iter().try_for_each(|patient| notice.tell(write.db(), patient))
}

/// What follows from approving, rejecting, revoking or releasing.
pub(super) async fn answered(
    log: &Log,
    write: &mut Writer<'_>,
    member: &Member,
    record: &Health,
    act: &Act,
    keys: &[Wrapped],
) -> Result<()> {
    let grant = match act {
        Act::Granted { request, .. } | Act::Rejected { request } | Act::Revoked { request } => {
            record.grants.iter().find(|grant| grant.id == *request)
        }
        _ => record.grant_of(member.id()),
    };
    let (grant, now) = (grant.ok_or_else(no_access)?, write.next().time);
    let doctor = &grant.holder.person;
    let state = sql!(
        "UPDATE health_requests SET state = $1 WHERE record_id = $2 AND doctor = $3",
        to_json(grant)?,
        record.id,
        doctor
    );
    state.run(write.db()).await?;
    if grant.is_live(now) {
        let name = sql!(
            "UPDATE health_requests SET patient = $1 WHERE record_id = $2 AND doctor = $3",
            member.name(),
            record.id,
            doctor
        );
        name.run(write.db()).await?;
        keys::add(log, write, record, keys).await?;
    } else {
        keys::withdraw(write.db(), &record.id, doctor).await?;
    }
    let what = match grant.stage(now) {
        Stage::Approved => text!("A patient has approved your request."),
        Stage::Rejected => text!("A patient has rejected your request."),
        Stage::Revoked => text!("A patient has revoked your access."),
        _ => return Ok(()),
    };
    notice("answer", &record.id, now, what, "patients").tell(write.db(), doctor)
}

/// Whether `doctor` has ever asked for this record.
pub(super) async fn has_asked(db: &mut Connection, doctor: &str, record: &str) -> Result<bool> {
    let query =
        sql!("SELECT log_index FROM health_requests WHERE record_id = $1 AND doctor = $2", record, doctor);
    Ok(!query.indexes(db).await?.is_empty())
}

/// A doctor's requests and grants, newest first.
pub async fn of_doctor(log: &Log, member: &Member) -> Result<Vec<Asked>> {
    let query = sql!(
        "SELECT record_id, email, patient, state FROM health_requests WHERE doctor = $1 ORDER BY log_index DESC",
        member.id()
    );
    let (did, now) = (member.did()?, log.now());
    let asked = |(record, email, name, state): (String, String, String, String)| {
        let grant: Grant = from_json(&state)?;
        let stage =
            if grant.is_open(now) && grant.holder.did != *did { Stage::Expired } else { grant.stage(now) };
        Ok(Asked { record, email, name: Some(name).filter(|name| !name.is_empty()), grant, stage })
    };
    query.all(&mut log.db.read().await?).await?.into_iter().map(asked).collect()
}
