//! Batches: the routes that write to them, list them and show them.

mod document;
mod lists;
mod store;
mod view;

use axum::{
    Router,
    extract::State,
    routing::{get, post},
};
use sealmark_verifier::batch::{Batch, DocumentId, EventStatement, Opening};

use super::{
    Server,
    http::{Json, Result},
    record::{self, Submission},
};
use crate::batch::{Opened, Updated};

pub(crate) fn routes() -> Router<Server> {
    Router::new()
        .route(
            "/init_new_batch",
            post(async |State(server), submission| open(&server, submission).await.map(Json)),
        )
        .route(
            "/update_batch",
            post(async |State(server), submission| add_event(&server, submission).await.map(Json)),
        )
        .route("/pendingBatches", get(lists::pending_batches))
        .route("/completedBatches", get(lists::completed_batches))
        .route("/completedTasks", get(lists::completed_tasks))
        .route("/document", get(document::document))
        .route("/bundle", get(document::bundle))
}

pub(crate) async fn open(server: &Server, submission: Submission) -> Result<Opened> {
    let opening: Opening = submission.read()?;
    let document_id =
        DocumentId::derive(&opening.product_name, submission.presentation.holder(), &opening.batch_id);
    let (_, receipt) =
        record::append::<Batch>(server, document_id.as_str(), Opening::ACTION, submission).await?;
    Ok(Opened { document_id, receipt })
}

pub(crate) async fn add_event(server: &Server, submission: Submission) -> Result<Updated> {
    let event: EventStatement = submission.read()?;
    let (batch, receipt) =
        record::append::<Batch>(server, event.document_id.as_str(), EventStatement::ACTION, submission)
            .await?;
    let last = batch.last_task().and_then(|task| task.event.as_ref());
    Ok(Updated { batch_completed: last.is_some_and(|event| event.signing.index == receipt.index), receipt })
}
