//! One budget for a batch and all that lies behind it, so that a phone can check whatever the server accepts.
//!
//! The inputs are finished, and count as they are. The producer has an allowance for opening and reassigning, and the
//! rest is shared equally among the tasks. So no signer can use up another's share. A replay does not ask any of this,
//! since statements that were logged earlier were not held to it.

use sealmark_store::{Error, ErrorKind, Result, db::Connection};
use sealmark_verifier::{
    batch::{Batch, Event, Task},
    errors,
    json::Limits,
    log::StatementEntry,
};

use super::{
    tally,
    weight::{self, KB, Logged},
};

/// The other quarter of a reader's limit is for what cannot be refused or is the operator's own: recalls, definitions,
/// renewed licences, handovers and the status list.
const BUDGET: u64 = Limits::FILE.bytes as u64 / 4 * 3;
/// A batch is not opened unless each task has this much, which is a step and a few corrections.
const LEAST_SHARE: u64 = 32 * KB;
/// Room for a step and all its corrections. More would let one supplier make a batch too heavy to be an input.
const MOST_SHARE: u64 = 160 * KB;
/// For a recall or a cancellation, whose reason has a limit of its own.
const CLOSING: u64 = 48 * KB;

errors! {
    enum BudgetError {
        NoRoomInBatch { kilobytes: u64 } => "This takes more than the {kilobytes} KB that the batch has room for from you. Make it shorter, and leave out what the product does not ask for.",
        InputsTooHeavy => "These inputs have more records than a phone could check along with this batch. Use fewer inputs, or fewer suppliers.",
    }
}

/// For the opening and every reassignment, with the licences that they cite.
fn producers_allowance(batch: &Batch) -> u64 {
    256 * KB + 24 * KB * batch.tasks.len() as u64
}

/// It only grows, since tasks are dropped but never added.
async fn share(db: &mut Connection, batch: &Batch) -> Result<u64> {
    let taken = tally::weight(db, &batch.upstream).await? + producers_allowance(batch);
    Ok((BUDGET.saturating_sub(taken) / batch.tasks.len().max(1) as u64).min(MOST_SHARE))
}

fn require(weight: u64, room: u64) -> Result<()> {
    match weight <= room {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::TooLarge, &BudgetError::NoRoomInBatch { kilobytes: room / KB })),
    }
}

fn positions<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<u64> {
    events.into_iter().map(|event| event.signing.index).collect()
}

/// Checks `batch` as `entry`, which is to be logged at `index`, would leave it.
pub(super) async fn check(
    db: &mut Connection,
    batch: &Batch,
    entry: &StatementEntry,
    index: u64,
) -> Result<()> {
    let is_signed_now = |task: &&Task| task.event.as_ref().is_some_and(|event| event.signing.index == index);
    if batch.closed.is_some() {
        require(weight::of_statement(entry), CLOSING)
    } else if let Some(task) = batch.tasks.iter().find(is_signed_now) {
        let used = Logged::at(db, &positions(&task.corrected)).await?.own + weight::of_statement(entry);
        // Most steps need no query.
        if used <= LEAST_SHARE { Ok(()) } else { require(used, share(db, batch).await?.max(LEAST_SHARE)) }
    } else if batch.opened.index == index {
        if share(db, batch).await? < LEAST_SHARE {
            return Err(Error::bad_field("inputs", &BudgetError::InputsTooHeavy));
        }
        check_producer(db, batch, entry, &[]).await
    } else {
        let events = positions(batch.tasks.iter().flat_map(|task| task.corrected.iter().chain(&task.event)));
        let mut earlier = weight::entries_of(db, batch).await?;
        earlier.retain(|index| !events.contains(index));
        check_producer(db, batch, entry, &earlier).await
    }
}

async fn check_producer(
    db: &mut Connection,
    batch: &Batch,
    entry: &StatementEntry,
    earlier: &[u64],
) -> Result<()> {
    let mut used = Logged::at(db, earlier).await?;
    used.add(entry);
    require(used.with_cited(), producers_allowance(batch))
}
