//! The routes that add to a batch.

use std::sync::Arc;

use axum::{body::Body, extract::State, http::HeaderMap, response::Response};
use sealmark_client::{
    batch::{Logged, MAX_ATTACHMENT_BYTES, Opened, Updated},
    statement::TOKEN,
};
use sealmark_service::{
    batch::{Batches, attachments, proof, write},
    control::{Control, notices},
    identity::{Officer, account::Accounts},
    supply::{Supply, batches},
};
use sealmark_store::record::Submission;
use sealmark_verifier::{
    batch::{
        Cancellation, Correction, DocumentId, EventStatement, Opening, Reassignment, Recall,
        proof::commitments,
    },
    digest::Digest,
    json,
};
use serde_json::Value;
use utoipa_axum::routes;

use crate::{
    routes::Routes,
    web::{By, Error, Json, JsonValue, Params, Result, Signed, headers::sandboxed, read_up_to, token},
};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(init_new_batch))
        .routes(routes!(update_batch))
        .routes(routes!(correct_event))
        .routes(routes!(reassign_task))
        .routes(routes!(cancel_batch))
        .routes(routes!(recall))
        .routes(routes!(receive, serve))
}

/// A statement, and the presentation whose nonce is its digest.
#[derive(serde::Serialize, utoipa::ToSchema)]
#[schema(as = Signed)]
pub struct SignedBody<T> {
    #[serde(flatten)]
    statement: T,
    /// An object with a random `salt`. What is signed has its digest in this place.
    confidential: Option<Value>,
    vp_token: String,
    presentation_submission: Option<Value>,
}

/// Opens a batch.
#[utoipa::path(post, path = "/init_new_batch", request_body = SignedBody<Opening>, responses((status = OK, body = Opened)))]
async fn init_new_batch(
    State(supply): State<Arc<Supply>>,
    Signed(submission): Signed,
) -> Result<Json<Opened>> {
    Ok(Json(batches::open(&supply, submission).await?))
}

/// Adds the event that the presented licence allows.
#[utoipa::path(post, path = "/update_batch", request_body = SignedBody<EventStatement>, responses((status = OK, body = Updated)))]
async fn update_batch(
    State(supply): State<Arc<Supply>>,
    Signed(submission): Signed,
) -> Result<Json<Updated>> {
    let committed = committed_in(&submission);
    let updated = batches::add_event(&supply, submission).await?;
    committed.into_iter().for_each(|id| proof::begin(&supply.batches, id));
    Ok(Json(updated))
}

/// States the signer's event anew, while the batch is unfinished. A batch that draws from stores can always be corrected.
#[utoipa::path(post, path = "/correct_event", request_body = SignedBody<Correction>, responses((status = OK, body = Logged)))]
async fn correct_event(
    State(supply): State<Arc<Supply>>,
    Signed(submission): Signed,
) -> Result<Json<Logged>> {
    let committed = committed_in(&submission);
    let logged = batches::correct(&supply, submission).await?;
    committed.into_iter().for_each(|id| proof::begin(&supply.batches, id));
    Ok(Json(logged))
}

/// Gives an open task to another actor, or drops it.
#[utoipa::path(post, path = "/reassign_task", request_body = SignedBody<Reassignment>, responses((status = OK, body = Logged)))]
async fn reassign_task(
    State(batches): State<Arc<Batches>>,
    Signed(submission): Signed,
) -> Result<Json<Logged>> {
    Ok(Json(write::reassign(&batches, submission).await?))
}

/// Cancels an unfinished batch.
#[utoipa::path(post, path = "/cancel_batch", request_body = SignedBody<Cancellation>, responses((status = OK, body = Logged)))]
async fn cancel_batch(State(supply): State<Arc<Supply>>, Signed(submission): Signed) -> Result<Json<Logged>> {
    Ok(Json(batches::cancel(&supply, submission).await?))
}

/// Recalls a batch. Staff send their token; the producer adds a `vp_token` instead.
#[utoipa::path(post, path = "/recall", request_body = Recall, responses((status = OK, body = Logged)), security((), ("bearer" = [])))]
async fn recall(
    State(control): State<Arc<Control>>,
    State(accounts): State<Arc<Accounts>>,
    headers: HeaderMap,
    body: JsonValue,
) -> Result<Json<Logged>> {
    let logged = match Either::read(&accounts, &headers, body).await? {
        Either::Signed(submission) => write::recall(&control, *submission).await?,
        Either::Ordered(_, recall) => write::order_recall(&control.log, &recall).await?,
    };
    notices::send_soon(&control).await;
    Ok(Json(logged))
}

/// A body that a producer has signed, or that staff send with their token.
pub enum Either<T> {
    Signed(Box<Submission>),
    Ordered(Box<Officer>, T),
}

impl<T: serde::de::DeserializeOwned> Either<T> {
    pub async fn read(accounts: &Accounts, headers: &HeaderMap, JsonValue(body): JsonValue) -> Result<Self> {
        if body.get(TOKEN).is_some() {
            return Ok(Self::Signed(Submission::parse(body)?.into()));
        }
        let By(officer) = By::<Officer>::of(accounts, headers).await?;
        let read = json::check_text_lengths("body", &body).and_then(|()| json::read(&body));
        Ok(Self::Ordered(officer.into(), read.map_err(Error::bad_json)?))
    }
}

/// Stores a PDF or a picture for an event to name, and gives its hash. The bearer token is a presentation of a
/// licence, whose nonce is that of the statement `{"attachment": hash}`.
#[utoipa::path(post, path = "/attachment", request_body(content = String, content_type = "application/octet-stream"), responses((status = OK, body = String, content_type = "application/json")), security(("bearer" = [])))]
async fn receive(
    State(batches): State<Arc<Batches>>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<Digest>> {
    let sender = attachments::sender(&batches.log, token(&headers)).await;
    // A stranger's body is read too, so that they hear why, but none of it is kept.
    let file = read_up_to(if sender.is_ok() { MAX_ATTACHMENT_BYTES } else { 0 }, body).await?;
    Ok(Json(attachments::store(&batches, sender?, file.ok_or_else(attachments::too_large)?).await?))
}

/// Gives the file with this hash, if an event names it.
#[utoipa::path(get, path = "/attachment", params(("hash" = String, Query)), responses((status = OK, body = String, content_type = "application/octet-stream")))]
async fn serve(State(batches): State<Arc<Batches>>, params: Params) -> Result<Response> {
    let (media_type, bytes) = attachments::fetch(&batches, params.required("hash", Digest::parse)?).await?;
    Ok(sandboxed(media_type, bytes))
}

/// The batch that `submission` is for, if that may now be owed a range proof.
fn committed_in(Submission { statement, .. }: &Submission) -> Option<DocumentId> {
    statement.get(commitments::MEMBER)?;
    DocumentId::parse(statement.get("documentId")?.as_str()?).ok()
}
