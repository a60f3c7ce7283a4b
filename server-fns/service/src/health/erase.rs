//! Erasing a record: its content, keys, statements and salts, and whatever else names it.

use sealmark_store::{
    Result,
    db::sql,
    files,
    log::{Log, Writer},
    record,
};

use super::{id_of, id_of_email, requests};
use crate::{alert, identity::person, notice};

/// Erases the record of `person`, who must still be in the list, and the requests that went to their email instead.
pub(crate) async fn erase_of(log: &Log, write: &mut Writer<'_>, person: &str) -> Result<()> {
    let own = id_of(log, person);
    let mut emails = requests::emails(write.db(), &own).await?;
    emails.extend(
        person::directory(log, write.db(), &[person]).await?.into_values().map(|known| known.details.email),
    );
    for id in emails.iter().map(|email| id_of_email(log, email)).chain([own]) {
        if !sql!("SELECT blocked FROM health_records WHERE id = $1", id).indexes(write.db()).await?.is_empty()
        {
            erase(write, &id, person).await?;
        }
    }
    Ok(())
}

async fn erase(write: &mut Writer<'_>, id: &str, patient: &str) -> Result<()> {
    let doctors = sql!("DELETE FROM health_requests WHERE record_id = $1 RETURNING doctor", id);
    for (person,) in doctors.all::<(String,)>(write.db()).await?.into_iter().chain([(patient.to_owned(),)]) {
        notice::forget_record(write, &person, id).await?;
    }
    for removal in [
        "DELETE FROM health_records WHERE id = $1",
        "DELETE FROM health_trail WHERE record_id = $1",
        "DELETE FROM health_pages WHERE record_id = $1",
        "DELETE FROM health_keys WHERE record_id = $1",
    ] {
        sql!(removal, id).run(write.db()).await?;
    }
    files::give_up_all(write.db(), id).await?;
    alert::forget_record(write, id).await?;
    record::erase(write, id).await
}
