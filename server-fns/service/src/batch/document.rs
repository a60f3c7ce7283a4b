//! One batch: as its state, as a bundle, and replayed for a shopper's page.

use sealmark_client::batch::BatchView;
use sealmark_store::{
    Error, Result, compute,
    db::sql,
    log::Log,
    record::{self, Table},
};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, DocumentId, Link},
    bundle::Checked,
    record::Record,
    text::Text,
};

use super::{BatchTable, table::Row, view};
use crate::licence;

/// The refusal for an id that names no batch.
pub fn unknown() -> Error {
    BatchTable::refuse(&BatchRefusal::UnknownBatch)
}

/// Everything needed to check a batch offline.
pub async fn bundle(log: &Log, id: &DocumentId) -> Result<String> {
    record::bundle::<BatchTable>(log, id.as_str()).await?.ok_or_else(unknown)
}

/// A batch as its table has it, with its events and their licences.
pub async fn state(log: &Log, id: &DocumentId) -> Result<BatchView> {
    let mut db = log.db.read().await?;
    let mut row = Row::require(&mut db, id.as_str()).await?;
    row.apply_current_limits(&mut db).await?;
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

/// What a link leads to.
pub enum Scanned {
    /// No batch.
    Unknown,
    /// A batch whose own records do not check. The operator has been told why.
    Damaged,
    /// One that does not check either, and that the tables know to be recalled, with the warnings that they have.
    DamagedAndRecalled(Vec<Text>),
    /// A batch, as a phone would replay it.
    Checked(Box<Checked<Batch>>),
}

impl Scanned {
    /// Whether only a recall or a revocation can change what its page says.
    pub fn is_settled(&self) -> bool {
        matches!(self, Self::Checked(checked) if BatchTable::is_settled(&checked.record))
    }
}

/// Even the unchecked page is written from a replayed bundle, and never from the stored state.
pub async fn scan(log: &Log, link: Link, id: &DocumentId) -> Result<Scanned> {
    let operator = log.operator.did.clone();
    let checked = match record::bundle::<BatchTable>(log, id.as_str()).await {
        Ok(None) => return Ok(Scanned::Unknown),
        Ok(Some(bundle)) => {
            compute(move || link.check(bundle.as_bytes(), &operator).map_err(Error::fault)).await
        }
        Err(cause) => Err(cause),
    };
    match checked {
        Ok(checked) => Ok(Scanned::Checked(checked.into())),
        Err(cause) if cause.is_outage() => Err(cause),
        Err(cause) => {
            tracing::error!(%id, %cause, "a batch's own records do not check");
            Ok(recall_on_record(log, id).await?.map_or(Scanned::Damaged, Scanned::DamagedAndRecalled))
        }
    }
}

/// The warnings for a batch that is recalled, or is made from one that is. It reads no entry but definitions.
async fn recall_on_record(log: &Log, id: &DocumentId) -> Result<Option<Vec<Text>>> {
    let mut db = log.db.read().await?;
    if sql!("SELECT withdrawn FROM batches WHERE document_id = $1", id).indexes(&mut db).await? != [1] {
        return Ok(None);
    }
    let warnings = async {
        let batch = Row::require(&mut db, id.as_str()).await?.batch;
        let sources =
            BatchTable::load_all(&mut db, &Vec::from_iter(batch.upstream.iter().map(DocumentId::as_str)))
                .await?;
        let is_recalled = sources.iter().chain([&batch]).any(|batch| batch.recall().is_some());
        Result::<_>::Ok(is_recalled.then(|| batch.cautions(&sources)))
    };
    // If not even its state can be read, the shopper is still told, though not why.
    Ok(warnings.await.unwrap_or(Some(Vec::new())))
}
