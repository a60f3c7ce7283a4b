//! What the operator enters in the books on its own authority. The log has only a salted digest of each, in a private entry.

use sealmark_client::{batch::Logged, random, supply::Disclosed};
use sealmark_store::{
    Result,
    log::{self, Writer},
};
use sealmark_verifier::{
    confidential, json,
    log::{Content, Order, RecordRef},
    record::Record,
    supply::{
        Deed,
        statement::{CLEARED, Ruling, WITHDRAWN},
    },
};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Supply, entry::Entry};
use crate::{
    books::{self, WITHDRAWALS, fault},
    identity::{Officer, Staff},
};

/// As many as `/log/entries` gives.
const ENTRIES_AT_ONCE: u64 = 256;

/// Logs `what` as part of `write`. It was said `by` some staff, or by the business with the number `signer`.
pub(crate) async fn enter(
    supply: &Supply,
    write: &mut Writer<'_>,
    action: &str,
    (by, signer): (&str, u64),
    what: &impl Serialize,
) -> Result<u64> {
    let mut part = json::write(what);
    let more = [("by".to_owned(), by.into()), (confidential::SALT.to_owned(), random::urn()?.into())];
    part.as_object_mut().into_iter().for_each(|members| members.extend(more.clone()));
    let body = json!({confidential::MEMBER: json::digest(&part)?});
    let entry = Entry::new(supply, write, signer, Value::Null, part).await?;
    let mut books = books::open(&supply.log, write.db());
    books.enter_order(action, &entry.entered()).await.map_err(fault)?;
    let due = entry.close(books, None).await?;
    let record = RecordRef { kind: Deed::KIND.to_owned(), id: String::new() };
    let index = write.append(Content::Order(Order {
        record,
        action: action.to_owned(),
        reason: String::new(),
        body,
    }))?;
    due.log(write).await.map(|()| index)
}

async fn rule(supply: &Supply, staff: &Officer, action: &str, ruling: &Ruling) -> Result<Logged> {
    let mut write = Writer::begin(&supply.log).await?;
    let index = enter(supply, &mut write, action, (&staff.name(), 0), ruling).await?;
    write.commit().await?;
    Ok(Logged { receipt: log::receipt(&supply.log, index).await? })
}

/// Clears what is doubtful in a round, or in one supplier's pickups there.
pub async fn clear(supply: &Supply, staff: &Officer, ruling: &Ruling) -> Result<Logged> {
    rule(supply, staff, CLEARED, ruling).await
}

/// Makes a round doubtful, or one supplier's pickups there, in every store and batch that they have reached.
pub async fn withdraw(supply: &Supply, staff: &Officer, ruling: &Ruling) -> Result<Logged> {
    rule(supply, staff, WITHDRAWN, ruling).await
}

/// Withdraws what was supplied or carried under licences that have been revoked, a round at a time.
pub async fn follow_revocations(supply: &Supply) -> Result<()> {
    let log = &supply.log;
    // With none waiting this takes no lock.
    while !books::page::<Vec<Ruling>>(&mut books::open(log, &mut log.db.read().await?), WITHDRAWALS)
        .await?
        .is_empty()
    {
        let mut write = Writer::begin(log).await?;
        let mut books = books::open(log, write.db());
        let mut waiting: Vec<Ruling> = books::page(&mut books, WITHDRAWALS).await?;
        let Some(ruling) = waiting.pop() else { break };
        books::put(&mut books, WITHDRAWALS.to_owned(), &waiting)?;
        books::save(books)?;
        // A refusal stores nothing, and means that the pickup has been corrected away.
        match enter(supply, &mut write, WITHDRAWN, ("", 0), &ruling).await {
            Err(cause) if cause.is_fault() => return Err(cause),
            _ => write.commit().await?,
        }
    }
    Ok(())
}

/// The confidential parts of up to 256 entries from the index `start` on.
pub async fn disclose(supply: &Supply, _: &Staff, start: u64, limit: Option<u64>) -> Result<Vec<Disclosed>> {
    books::parts(
        &supply.log,
        start,
        start.saturating_add(limit.unwrap_or(ENTRIES_AT_ONCE).min(ENTRIES_AT_ONCE)),
    )
    .await
}
