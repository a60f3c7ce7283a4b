//! Adding to a batch.

use sealmark_client::batch::{Logged, Opened, Updated};
use sealmark_store::{
    Error, Result,
    log::{self, Log, Writer},
    record::{self, Submission},
};
use sealmark_verifier::{
    batch::{
        Action, Batch, Cancellation, Correction, DocumentId, EventStatement, Opening, Reassignment, Recall,
    },
    json::JsonError,
    name::BatchId,
    supply::SupplyRefusal,
};
use serde_json::Value;

use super::{BatchTable, Batches, sources, state::Row};
use crate::books;

/// States the signer's event anew, while the batch is unfinished.
pub async fn correct(batches: &Batches, submission: Submission) -> Result<Logged> {
    append(batches, submission.read::<Correction>()?.document_id, Action::Correction, submission).await
}

/// Gives an open task to another actor, or drops it.
pub async fn reassign(batches: &Batches, submission: Submission) -> Result<Logged> {
    append(batches, submission.read::<Reassignment>()?.document_id, Action::Reassigned, submission).await
}

/// Cancels an unfinished batch.
pub async fn cancel(batches: &Batches, submission: Submission) -> Result<Logged> {
    append(batches, submission.read::<Cancellation>()?.document_id, Action::Cancelled, submission).await
}

/// Recalls a batch, by the word of its producer.
pub async fn recall(batches: &Batches, submission: Submission) -> Result<Logged> {
    append(batches, submission.read::<Recall>()?.document_id, Action::Recall, submission).await
}

/// Recalls a batch, by order of the operator.
pub async fn order_recall(log: &Log, recall: &Recall) -> Result<Logged> {
    let mut write = Writer::begin(log).await?;
    let Row { batch, .. } = Row::require(write.db(), recall.document_id.as_str()).await?;
    let index = log_recall(log, &mut write, batch, &recall.reason).await?;
    write.commit().await?;
    Ok(Logged { receipt: log::receipt(log, index).await? })
}

pub(super) async fn log_recall(log: &Log, write: &mut Writer<'_>, batch: Batch, reason: &str) -> Result<u64> {
    record::order::<BatchTable>(
        log,
        write,
        (batch.document_id.to_string(), Some(batch)),
        Action::Recall.name(),
        reason,
        Value::Null,
    )
    .await
}

async fn append(batches: &Batches, id: DocumentId, action: Action, submission: Submission) -> Result<Logged> {
    refuse_part(&submission)?;
    let (_, receipt) = batches.sequencer.append(id.as_str(), action.name(), submission).await?;
    Ok(Logged { receipt })
}

/// A statement that has a confidential part goes by way of `supply`, which checks that and keeps it.
fn refuse_part(submission: &Submission) -> Result<()> {
    submission.confidential.as_ref().map_or(Ok(()), |_| Err(books::refuse(&SupplyRefusal::DrawsNothing)))
}

/// The id of the batch that `submission` opens, if its signer may use its inputs.
pub(crate) async fn id_to_open(batches: &Batches, submission: &Submission) -> Result<DocumentId> {
    let opening: Opening = submission.read()?;
    let producer = submission.presentation.unverified_business();
    let document_id = DocumentId::derive(&opening.product_name, &producer, &opening.batch_id);
    sources::require_usable(&batches.log, &document_id, &opening.inputs, submission.presentation.holder())
        .await?;
    Ok(document_id)
}

/// Opens a batch.
pub async fn open(batches: &Batches, submission: Submission) -> Result<Opened> {
    // Only a batch that draws from stores may have a shorter number.
    if let Err(cause) = BatchId::parse(submission.read::<Opening>()?.batch_id.as_str()) {
        let cause = format!("batchId: {}", cause.to_string().trim_end_matches('.'));
        return Err(Error::bad_json(JsonError::WrongShape { cause }).in_field("batchId".to_owned()));
    }
    let document_id = id_to_open(batches, &submission).await?;
    let Logged { receipt } = append(batches, document_id.clone(), Action::Opened, submission).await?;
    Ok(Opened { document_id, receipt })
}

/// Adds the event that the presented licence allows.
pub async fn add_event(batches: &Batches, submission: Submission) -> Result<Updated> {
    let event: EventStatement = submission.read()?;
    refuse_part(&submission)?;
    let (batch, receipt) =
        batches.sequencer.append(event.document_id.as_str(), Action::Event.name(), submission).await?;
    let last = batch.last_task().and_then(|task| task.event.as_ref());
    Ok(Updated { batch_completed: last.is_some_and(|event| event.signing.index == receipt.index), receipt })
}
