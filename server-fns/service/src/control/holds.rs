//! Putting a batch on hold and releasing it, and numbering its packs. Each is in the batch's own record.

use sealmark_client::{batch::Logged, control::AboutBatch};
use sealmark_store::{
    Error, ErrorKind, Result,
    log::{self, Writer},
    record::{self, Submission, Table},
};
use sealmark_verifier::{
    batch::{
        Batch, BatchRefusal, DocumentId,
        marks::{HELD, HOLD, Marks, NUMBER, RELEASE, RELEASED},
    },
    errors,
};
use serde_json::json;

use super::{Control, notices};
use crate::{
    batch::{BatchTable, state::Row, stops},
    identity::Officer,
};

errors! {
    enum HoldError {
        HeldAlready => "The batch is on hold already.",
        NotHeld => "The batch is not on hold.",
        HeldByMinistry => "The ministry has put this batch on hold, so only it can release the batch.",
        NumberedAlready => "This batch's packs are numbered already.",
        CannotBeNumbered => "Only a batch that draws from stores, and has a GTIN, can have numbered packs.",
    }
}

fn conflict(cause: HoldError) -> Error {
    Error::new(ErrorKind::Conflict, &cause)
}

/// Logs the producer's `action`: a hold, a release, or that the packs are numbered.
pub async fn sign(control: &Control, action: &'static str, submission: Submission) -> Result<Logged> {
    let (log, id) = (&control.log, submission.read::<AboutBatch>()?.document_id);
    let mut write = Writer::begin(log).await?;
    let (Marks { hold, is_numbered, .. }, index) = (stops::marks(write.db(), &id).await?, write.next().index);
    let (batch, logged) =
        control.batches.sequencer.append_in(&mut write, id.as_str(), action, submission).await?;
    if let record::Logged::Now(_) = logged {
        match (action, hold) {
            (HOLD, Some(_)) => Err(HoldError::HeldAlready),
            (RELEASE, None) => Err(HoldError::NotHeld),
            (RELEASE, Some(hold)) if hold.by_operator => Err(HoldError::HeldByMinistry),
            (NUMBER, _) if is_numbered => Err(HoldError::NumberedAlready),
            (NUMBER, _) if !can_be_numbered(&batch) => Err(HoldError::CannotBeNumbered),
            _ => Ok(()),
        }
        .map_err(conflict)?;
        if action != NUMBER {
            stops::note_hold(write.db(), &batch, index).await?;
        }
        write.commit().await?;
    } else {
        drop(write);
    }
    notices::send_soon(control).await;
    Ok(Logged { receipt: logged.into_receipt(log).await? })
}

/// No other batch says how many packs it has.
pub(super) fn can_be_numbered(batch: &Batch) -> bool {
    batch.product.has_recipe() && batch.gtin.is_some()
}

/// Logs the operator's `action` on the batch `id` as part of `write`, and gives its position.
pub(super) async fn order_in(
    write: &mut Writer<'_>,
    id: &DocumentId,
    action: &str,
    reason: &str,
) -> Result<u64> {
    let Row { batch, .. } = Row::require(write.db(), id.as_str()).await?;
    match (action, stops::marks(write.db(), id).await?.hold) {
        (HELD, _) if reason.trim().is_empty() => {
            return Err(BatchTable::refuse(&BatchRefusal::MissingReason));
        }
        (HELD, Some(hold)) if hold.by_operator && batch.closed.is_none() => {
            return Err(conflict(HoldError::HeldAlready));
        }
        (RELEASED, None) => return Err(conflict(HoldError::NotHeld)),
        _ => {}
    }
    // Its body is what a reader keeps of an order.
    let (state, body) = ((id.to_string(), Some(batch.clone())), json!({"reason": reason}));
    let index = record::order::<BatchTable>(write.log(), write, state, action, "", body).await?;
    stops::note_hold(write.db(), &batch, index).await.map(|()| index)
}

/// Holds a batch or releases it, by order of the operator. Its hold takes the place of the producer's own.
pub async fn order(control: &Control, _: &Officer, holds: bool, about: &AboutBatch) -> Result<Logged> {
    let mut write = Writer::begin(&control.log).await?;
    let index =
        order_in(&mut write, &about.document_id, if holds { HELD } else { RELEASED }, &about.reason).await?;
    write.commit().await?;
    notices::send_soon(control).await;
    Ok(Logged { receipt: log::receipt(&control.log, index).await? })
}
