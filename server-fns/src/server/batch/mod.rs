//! Batches: the routes that write to them, list them and show them.

mod document;
mod lists;
mod store;
mod view;

use axum::extract::State;
pub(crate) use lists::stalled;
use sealmark_verifier::batch::{Batch, DocumentId, EventStatement, Opening};
use utoipa_axum::routes;

use super::{
    Server,
    http::{Json, Result, Routes},
    record::{self, Signed, Submission},
};
use crate::batch::{Opened, Updated};

pub(crate) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(init_new_batch))
        .routes(routes!(update_batch))
        .routes(routes!(lists::pending_batches))
        .routes(routes!(lists::completed_batches))
        .routes(routes!(lists::completed_tasks))
        .routes(routes!(document::document))
        .routes(routes!(document::bundle))
}

/// Opens a batch.
#[utoipa::path(post, path = "/init_new_batch", request_body = Signed<Opening>, responses((status = OK, body = Opened)))]
async fn init_new_batch(State(server): State<Server>, submission: Submission) -> Result<Json<Opened>> {
    open(&server, submission).await.map(Json)
}

/// Adds the event that the presented licence allows.
#[utoipa::path(post, path = "/update_batch", request_body = Signed<EventStatement>, responses((status = OK, body = Updated)))]
async fn update_batch(State(server): State<Server>, submission: Submission) -> Result<Json<Updated>> {
    add_event(&server, submission).await.map(Json)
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
