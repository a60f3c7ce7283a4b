//! One batch: as its state, and as a bundle.

use sealmark_client::batch::BatchView;
use sealmark_store::{
    Error, Result,
    log::Log,
    record::{Table, Unsealed},
};
use sealmark_verifier::batch::{BatchRefusal, DocumentId};

use super::{BatchTable, Batches, proof::Proof, state::Row, view};
use crate::licence;

/// A batch may be assessed anew while its proof is being made.
const TRIES: usize = 3;

/// The refusal for an id that names no batch.
pub fn unknown() -> Error {
    BatchTable::refuse(&BatchRefusal::UnknownBatch)
}

/// Everything needed to check a batch offline.
pub async fn bundle(batches: &Batches, id: &DocumentId) -> Result<String> {
    let (log, mut earlier) = (&batches.log, batches.recent_scans.take(id));
    for _ in 0..TRIES {
        let unsealed =
            Unsealed::read::<BatchTable>(log, id.as_str(), &[], earlier.take()).await?.ok_or_else(unknown)?;
        match batches.prover.proof(log, &unsealed.contents).await? {
            Proof::Needless => return unsealed.seal(log, None).await,
            Proof::Made(proof) => return unsealed.seal(log, Some(proof)).await,
            Proof::Outdated => {}
        }
    }
    Err(Error::damaged("a batch's range proof cannot be made"))
}

/// A batch as its table has it, with its events and their licences.
pub async fn state(log: &Log, id: &DocumentId) -> Result<BatchView> {
    let mut db = log.db.read().await?;
    let mut row = Row::require(&mut db, id.as_str()).await?;
    row.apply_current_limits(&mut BatchTable::default(), &mut db).await?;
    let batch = &row.batch;
    let events = batch.events();
    let licences =
        licence::tokens(&mut db, &events.iter().map(|(_, event)| event.signing.licence).collect::<Vec<_>>())
            .await?;
    let events = events
        .iter()
        .map(|(task, event)| view::event(task, event, licences.get(&event.signing.licence).cloned()));
    Ok(BatchView {
        events: Some(events.collect()),
        product: Some(batch.product.clone()),
        ..view::batch(log, &row, None)
    })
}
