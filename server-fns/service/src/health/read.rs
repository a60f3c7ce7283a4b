//! Releasing ciphertext. The signed read is durable in the log before any of it leaves.

use std::collections::BTreeSet;

use sealmark_client::health::{MAX_WANTED, Read, Released};
use sealmark_store::{
    Result,
    db::Connection,
    log::Writer,
    record::{self, Submission, Table},
};
use sealmark_verifier::{
    digest::Digest,
    health::{Act, HealthRefusal, Reading},
};

use super::{HealthRecords, HealthTable, access, damage, keys, statement, table, trail};
use crate::identity::Member;

/// An answer is closed once it has this many bytes.
const ANSWER_BYTES: usize = 2 * 1024 * 1024;

/// Logs a signed read, and then gives the pages that it covers.
pub async fn read(records: &HealthRecords, member: &Member, read: Read) -> Result<Released> {
    let (id, act, submission) = statement(&records.log, member, read.signed).await?;
    let outcome = release(records, member, &id, &act, submission, &read.pages).await;
    trail::noting_refusal(records, member, &id, outcome).await
}

async fn release(
    records: &HealthRecords,
    member: &Member,
    id: &str,
    act: &Act,
    submission: Submission,
    wanted: &[Digest],
) -> Result<Released> {
    let misfiled = || HealthTable::refuse(&HealthRefusal::Misfiled);
    let Act::Read(reading) = act else { return Err(misfiled()) };
    if damage::is_blocked(&records.log, id).await? {
        access::admitted(&records.log, &mut records.log.db.read().await?, member, id).await?;
        damage::require_mended(records, id).await?;
    }
    let mut write = Writer::begin(&records.log).await?;
    let (record, logged) = records.sequencer.append_in(&mut write, id, Act::READ, submission).await?;
    let record::Logged::Now(inclusion) = logged else { return Err(misfiled()) };
    access::require_patient(&records.log, write.db(), &record).await?;
    // The history says what kind of thing was read, so nothing else is released.
    let covered: BTreeSet<&Digest> = match reading {
        Reading::Overview => record.updates.iter().map(|update| &update.content.summary).collect(),
        Reading::Entries => record.updates.iter().flat_map(|update| &update.content.pages).collect(),
        Reading::File(_) => BTreeSet::new(),
    };
    if wanted.len() > MAX_WANTED || !wanted.iter().all(|digest| covered.contains(digest)) {
        return Err(misfiled());
    }
    trail::add(records, &mut write, member, &record, act, inclusion.index()).await?;
    let keys = match reading {
        Reading::Overview if !wanted.is_empty() => {
            keys::held(&records.log, write.db(), id, member.id(), member.did()?).await?
        }
        _ => Some([].into()),
    };
    let Some((pages, mut keys)) = first_pages(write.db(), id, wanted).await?.zip(keys) else {
        drop(write);
        return damage::block(records, id).await;
    };
    let given: BTreeSet<&Digest> = wanted.iter().take(pages.len()).collect();
    keys.retain(|update, _| given.contains(update));
    write.commit().await.map(|()| Released { pages, keys })
}

/// As many as fit in an answer, or `None` if one was altered.
async fn first_pages(db: &mut Connection, id: &str, wanted: &[Digest]) -> Result<Option<Vec<String>>> {
    let (mut pages, mut bytes) = (Vec::new(), 0);
    for some in wanted.chunks(table::PAGES_AT_ONCE) {
        let Some(found) = table::pages(db, id, some).await? else { return Ok(None) };
        for page in found {
            bytes += page.len();
            pages.push(page);
            if bytes >= ANSWER_BYTES {
                return Ok(Some(pages));
            }
        }
    }
    Ok(Some(pages))
}
