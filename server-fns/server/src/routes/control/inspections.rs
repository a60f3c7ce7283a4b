//! Inspections, their files, and finding a batch by its code.

use std::sync::Arc;

use axum::{body::Body, extract::State, response::Response, routing::get};
use sealmark_client::{
    batch::{Logged, MAX_ATTACHMENT_BYTES},
    control::{FoundPack, Inspection, InspectionView},
};
use sealmark_service::{
    batch::attachments,
    control::{
        Control,
        inspections::{self, Of},
        scans,
    },
    identity::Staff,
};
use sealmark_verifier::{batch::DocumentId, digest::Digest};
use utoipa_axum::routes;

use crate::{
    routes::Routes,
    web::{By, Json, Linked, Paged, Params, Result, headers::sandboxed, read_up_to},
};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(record_inspection))
        .routes(routes!(list_inspections))
        .routes(routes!(store_inspection_file, inspection_file))
        .route("/app/pack", get(find))
}

/// Records a visit, a sample or a laboratory's result.
#[utoipa::path(post, path = "/inspection", request_body = Inspection, responses((status = OK, body = Logged)), security(("bearer" = [])))]
async fn record_inspection(
    State(control): State<Arc<Control>>,
    By(staff): By<Staff>,
    Json(inspection): Json<Inspection>,
) -> Result<Json<Logged>> {
    Ok(Json(inspections::record(&control, staff, inspection).await?))
}

/// Lists inspections: all, those of a business with its rounds and batches, or those of one round or batch.
#[utoipa::path(get, path = "/inspections", params(("businessId" = Option<String>, Query), ("id" = Option<String>, Query), Paged), responses((status = OK, body = [InspectionView])), security(("bearer" = [])))]
async fn list_inspections(
    State(control): State<Arc<Control>>,
    By(staff): By<Staff>,
    params: Params,
    paged: Paged,
) -> Result<Linked<InspectionView>> {
    let of = params
        .optional("id", DocumentId::parse)?
        .map(Of::Record)
        .or(params.get("businessId").map(|id| Of::Business(id.to_owned())));
    Ok(paged.answer(inspections::list(&control, &staff, of.unwrap_or(Of::All), paged.paging()).await?))
}

/// Stores a PDF or a picture for an inspection to name, and gives its hash.
#[utoipa::path(post, path = "/inspection_file", request_body(content = String, content_type = "application/octet-stream"), responses((status = OK, body = String, content_type = "application/json")), security(("bearer" = [])))]
async fn store_inspection_file(
    State(control): State<Arc<Control>>,
    staff: Result<By<Staff>>,
    body: Body,
) -> Result<Json<Digest>> {
    // A stranger's body is read too, so that they hear why, but none of it is kept.
    let file = read_up_to(if staff.is_ok() { MAX_ATTACHMENT_BYTES } else { 0 }, body).await?;
    Ok(Json(inspections::store_file(&control, &staff?.0, file.ok_or_else(attachments::too_large)?).await?))
}

/// Gives the file with this hash, if an inspection names it.
#[utoipa::path(get, path = "/inspection_file", params(("hash" = String, Query)), responses((status = OK, body = String, content_type = "application/octet-stream")), security(("bearer" = [])))]
async fn inspection_file(
    State(control): State<Arc<Control>>,
    By(staff): By<Staff>,
    params: Params,
) -> Result<Response> {
    let (media_type, bytes) =
        inspections::file(&control, &staff, params.required("hash", Digest::parse)?).await?;
    Ok(sandboxed(media_type, bytes))
}

async fn find(
    State(control): State<Arc<Control>>,
    By(staff): By<Staff>,
    params: Params,
) -> Result<Json<FoundPack>> {
    Ok(Json(scans::find(&control.log, &staff, params.get("link").unwrap_or_default()).await?))
}
