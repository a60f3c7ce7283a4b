//! What the server asks of a new statement beyond the rules of its batch.
//!
//! A replay does not ask these, since statements that were logged earlier were not held to them.

use sealmark_store::{Error, Result, record::Table};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, Event, USABLE_BY},
    errors,
    identity::Did,
    product::{YearError, check_year},
};
use serde_json::Value;

use super::BatchTable;

errors! {
    enum AdmissionError {
        BadUsers { member: &'static str } => "“{member}” must be a list of wallet addresses (DIDs), in the last step of a product that can be an input.",
    }
}

/// Checks `batch` as the entry at `index` would leave it.
pub(super) fn check(batch: &Batch, index: u64) -> Result<()> {
    if batch.closed.is_some() {
        return Ok(());
    }
    if !batch.product.is_strict() {
        let judged = batch.facts().judge_loads(&batch.product.rules_in_force());
        judged.map_err(|cause| BatchTable::refuse(&BatchRefusal::BrokenRule { cause }))?;
    }
    let mut events = batch.tasks.iter().filter_map(|task| task.event.as_ref());
    let Some(event) = events.find(|event| event.signing.index == index) else { return Ok(()) };
    check_years(event)?;
    check_users(batch, event)
}

fn check_years(event: &Event) -> Result<()> {
    for reading in &event.readings {
        if let Err(cause @ YearError::ImpossibleYear { .. }) = check_year(reading, event.signing.time.date())
        {
            return Err(Error::bad_field(&format!("eventDetails.{}", reading.key), &cause));
        }
    }
    Ok(())
}

/// A list that is mistyped or misplaced would leave the batch open to all, or shut to its buyer, for good.
fn check_users(batch: &Batch, event: &Event) -> Result<()> {
    let Some(users) = event.sent.get(USABLE_BY) else { return Ok(()) };
    let is_did = |user: &Value| {
        user.as_str().is_some_and(|text| Did::parse(text).is_ok_and(|did| did.as_str() == text))
    };
    if batch.output().is_some() && users.as_array().is_some_and(|users| users.iter().all(is_did)) {
        return Ok(());
    }
    Err(Error::bad_field(
        &format!("eventDetails.{USABLE_BY}"),
        &AdmissionError::BadUsers { member: USABLE_BY },
    ))
}
