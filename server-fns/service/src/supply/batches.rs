//! The statements of a batch. One that has a confidential part is entered in the books, and any other is `batch`'s alone.

use sealmark_client::batch::{Logged, Opened, Updated};
use sealmark_store::{
    Result,
    log::Writer,
    record::{Submission, Table},
};
use sealmark_verifier::{
    batch::{Action, Batch, Cancellation, Correction, DocumentId, EventStatement},
    log::Receipt,
    name::ProductName,
};
use serde::{Deserialize, Serialize};

use super::{Supply, alerts, entry::Entry};
use crate::{
    batch::{BatchTable, links, write},
    books::{self, Books, fault},
};

/// What a producer's first screen lists.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct InHand {
    pub open: Vec<DocumentId>,
    /// The batch of each product that it finished last.
    pub last: Vec<(ProductName, DocumentId)>,
}

impl InHand {
    pub fn key(owner: u64) -> String {
        format!("In hand {owner}")
    }
}

/// Opens a batch, and draws its goods.
pub async fn open(supply: &Supply, submission: Submission) -> Result<Opened> {
    if submission.confidential.is_none() {
        return write::open(supply, submission).await;
    }
    let document_id = write::id_to_open(supply, &submission).await?;
    let (_, receipt) = append(supply, &document_id, Action::Opened, submission).await?;
    Ok(Opened { document_id, receipt })
}

/// Adds the event that the presented licence allows.
pub async fn add_event(supply: &Supply, submission: Submission) -> Result<Updated> {
    if submission.confidential.is_none() {
        return write::add_event(supply, submission).await;
    }
    let (batch, receipt) =
        append(supply, &submission.read::<EventStatement>()?.document_id, Action::Event, submission).await?;
    let first = batch.last_task().and_then(|task| task.corrected.first().or(task.event.as_ref()));
    Ok(Updated { batch_completed: first.is_some_and(|event| event.signing.index == receipt.index), receipt })
}

/// States an event anew, or what was drawn.
pub async fn correct(supply: &Supply, submission: Submission) -> Result<Logged> {
    if submission.confidential.is_none() {
        return write::correct(supply, submission).await;
    }
    let (_, receipt) =
        append(supply, &submission.read::<Correction>()?.document_id, Action::Correction, submission).await?;
    Ok(Logged { receipt })
}

/// Cancels an unfinished batch. What it has drawn goes back.
pub async fn cancel(supply: &Supply, submission: Submission) -> Result<Logged> {
    let id = submission.read::<Cancellation>()?.document_id;
    let batch = BatchTable::load(&mut supply.log.db.read().await?, id.as_str()).await?;
    if submission.confidential.is_some() || batch.is_none_or(|batch| !batch.product.has_recipe()) {
        return write::cancel(supply, submission).await;
    }
    Ok(Logged { receipt: append(supply, &id, Action::Cancelled, submission).await?.1 })
}

async fn append(
    supply: &Supply,
    id: &DocumentId,
    action: Action,
    submission: Submission,
) -> Result<(Batch, Receipt)> {
    let mut write = Writer::begin(&supply.log).await?;
    let (batch, logged, entry) =
        Entry::sign(supply, (&supply.batches.sequencer, &mut write), (id, action.name()), submission).await?;
    if let Some(entry) = entry {
        let mut books = books::open(&supply.log, write.db());
        let before = books.vat(id).await.map_err(fault)?;
        match action {
            Action::Cancelled => books.give_back(id).await.map_err(fault)?,
            _ => books.enter_batch(&batch, &entry.entered()).await.map_err(fault)?,
        }
        if let Some(before) = before {
            alerts::follow_draws(&mut books, &entry.scheme, entry.at.index, &batch, &before).await?;
        }
        follow_vat(&mut books, &batch, action).await?;
        entry.close(books, Some(id)).await?.log(&mut write).await?;
        write.commit().await?;
    } else {
        drop(write);
    }
    Ok((batch, logged.into_receipt(&supply.log).await?))
}

async fn follow_vat(books: &mut Books<'_>, batch: &Batch, action: Action) -> Result<()> {
    let (id, product) = (&batch.document_id, batch.product.name());
    let Some(vat) = books.vat(id).await.map_err(fault)? else { return Ok(()) };
    let mut in_hand: InHand = books::page(books, &InHand::key(vat.owner)).await?;
    match action {
        Action::Opened => {
            links::add_sizes(books.shelf().db, batch, &vat.gtins).await?;
            in_hand.open.push(id.clone());
        }
        Action::Event => {
            in_hand.open.retain(|other| other != id);
            in_hand.last.retain(|(other, _)| other != product);
            in_hand.last.push((product.clone(), id.clone()));
        }
        Action::Cancelled => in_hand.open.retain(|other| other != id),
        _ => {}
    }
    books::put(books, InHand::key(vat.owner), &in_hand)
}
