//! Every statement but a read. What it brings with it is stored in the same transaction.

use sealmark_client::{batch::Logged, health::Write};
use sealmark_store::{
    Error, Result, files,
    log::{Log, Writer},
    record::{self, Submission, Table},
};
use sealmark_verifier::{
    digest::Digest,
    errors,
    health::{Act, Content, Health, HealthRefusal},
    private::Deed,
    text,
    time::DAY,
};

use super::{HealthRecords, HealthTable, erase, keys, notice, requests, statement, table, trail};
use crate::identity::Member;

errors! {
    enum WriteError {
        IncompleteUpdate => "An update comes with exactly the pages that it signs, and with a key for the patient.",
    }
}

/// Logs a statement, and stores what it brings with it.
pub async fn write(records: &HealthRecords, member: &Member, mut sent: Write) -> Result<Logged> {
    let (id, act, submission) = statement(&records.log, member, sent.signed.take()).await?;
    let outcome = add(records, member, &id, &act, submission, &sent).await;
    trail::noting_refusal(records, member, &id, outcome).await
}

async fn add(
    records: &HealthRecords,
    member: &Member,
    id: &str,
    act: &Act,
    submission: Submission,
    sent: &Write,
) -> Result<Logged> {
    if matches!(act, Act::Read(_)) {
        return Err(HealthTable::refuse(&HealthRefusal::Misfiled));
    }
    let mut write = Writer::begin(&records.log).await?;
    let (record, logged) = records.sequencer.append_in(&mut write, id, act.name(), submission).await?;
    if let record::Logged::Now(inclusion) = &logged {
        trail::add(records, &mut write, member, &record, act, inclusion.index()).await?;
        match act {
            Act::Created(content) | Act::Updated(content) => {
                keep(&records.log, &mut write, member, &record, content, sent).await?
            }
            Act::Requested { .. } => {
                requests::asked(&records.log, &mut write, member, &record, &sent.email, inclusion.index())
                    .await?
            }
            Act::Erased => erase::erase_of(&records.log, &mut write, member.id()).await?,
            _ => requests::answered(&records.log, &mut write, member, &record, act, &sent.keys).await?,
        }
    }
    write.commit().await?;
    Ok(Logged { receipt: logged.into_receipt(&records.log).await? })
}

async fn keep(
    log: &Log,
    write: &mut Writer<'_>,
    member: &Member,
    record: &Health,
    content: &Content,
    sent: &Write,
) -> Result<()> {
    let for_patient =
        sent.keys.iter().find(|key| key.update == content.summary && record.belongs_to(&key.person));
    let is_whole = sent.pages.iter().map(Digest::of).eq(content.digests().copied())
        && !sent.pages.iter().any(|page| page.contains('\0'));
    let patient = &for_patient
        .filter(|_| is_whole)
        .ok_or_else(|| Error::bad_field("pages", &WriteError::IncompleteUpdate))?
        .person;
    for file in &content.files {
        files::require_as_signed(write.db(), file, member.id(), &record.id).await?;
        files::keep(write.db(), &file.id).await?;
    }
    for page in &sent.pages {
        table::add_page(write.db(), &record.id, page);
    }
    keys::add(log, write, record, &sent.keys).await?;
    let (now, what) =
        (write.next().time, text!("{name} has added to your health record.", name = member.name()));
    let notice = notice(&format!("update {}", member.id()), &record.id, now, what, "health");
    // A gateway may write hundreds in a row.
    if patient != member.id() && !notice.was_told(write.db(), patient, now.plus(-DAY)).await? {
        notice.tell(write.db(), patient)?;
    }
    Ok(())
}
