//! Threads, lockers, health records and their sealed files. These routes are the app's own, like its calls, but carry
//! tokens and ciphertext.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::{Path, State, rejection::PathRejection},
    http::header,
    response::{IntoResponse, Response},
    routing::{get, post},
};
use sealmark_client::{
    batch::Logged,
    health::{READ, Released, WRITE},
};
use sealmark_service::{
    approval::{Approvals, threads},
    health::{self, HealthRecords},
    identity::{HealthReader, Member},
    locker::{self, Lockers},
    workflow::files::{SealedFiles, transfer},
};
use sealmark_store::{compute, files::UploadError};
use sealmark_verifier::json::{self, JsonError, Limits};
use serde::de::DeserializeOwned;

use super::Routes;
use crate::web::{By, Error, Json, Result, Signed, read_up_to};

/// Room for the largest resource of a health record, sealed.
const HEALTH_BODY: Limits = Limits { bytes: 8 * 1024 * 1024, values: 100_000, ..Limits::BODY };

pub fn thread_routes() -> Routes {
    Routes::new().route(sealmark_client::approval::STATEMENTS, post(add_to_thread))
}

pub fn locker_routes() -> Routes {
    Routes::new().route(sealmark_client::locker::STATEMENTS, post(add_to_locker))
}

pub fn health_routes() -> Routes {
    Routes::new().route(READ, post(read_health)).route(WRITE, post(write_health))
}

pub fn file_routes() -> Routes {
    Routes::new().route("/app/files/{file}/{part}", get(get_part).post(put_part))
}

async fn add_to_thread(
    State(approvals): State<Arc<Approvals>>,
    By(member): By<Member>,
    Signed(submission): Signed,
) -> Result<Json<Logged>> {
    Ok(Json(threads::add(&approvals, &member, submission).await?))
}

async fn add_to_locker(
    State(lockers): State<Arc<Lockers>>,
    By(member): By<Member>,
    Signed(submission): Signed,
) -> Result<Json<Logged>> {
    Ok(Json(locker::add(&lockers, &member, submission).await?))
}

async fn health_body<T: DeserializeOwned + Send + 'static>(body: Body) -> Result<T> {
    let too_large = || Error::bad_json(JsonError::TooLarge { kilobytes: HEALTH_BODY.bytes / 1024 });
    let body = read_up_to(HEALTH_BODY.bytes, body).await?.ok_or_else(too_large)?;
    let read = move || Ok(json::parse(&body, HEALTH_BODY).and_then(|body| json::read(&body)));
    compute(read).await?.map_err(Error::bad_json)
}

async fn read_health(
    State(records): State<Arc<HealthRecords>>,
    By(HealthReader(member)): By<HealthReader>,
    body: Body,
) -> Result<Json<Released>> {
    Ok(Json(health::read(&records, &member, health_body(body).await?).await?))
}

async fn write_health(
    State(records): State<Arc<HealthRecords>>,
    By(HealthReader(member)): By<HealthReader>,
    body: Body,
) -> Result<Json<Logged>> {
    Ok(Json(health::write(&records, &member, health_body(body).await?).await?))
}

/// A file's id, and the number of one of its parts.
type Part = Result<Path<(String, u64)>, PathRejection>;

fn refuse(cause: UploadError) -> Error {
    sealmark_store::Error::from(cause).into()
}

async fn put_part(
    State(files): State<Arc<SealedFiles>>,
    By(member): By<Member>,
    part: Part,
    body: Body,
) -> Result<Json<()>> {
    let Path((id, part)) = part.map_err(|_| refuse(UploadError::NoSuchFile))?;
    let length = transfer::expected_length(&files.log, &member, &id, part).await?;
    let bytes = read_up_to(length, body).await?.filter(|bytes| bytes.len() == length);
    let bytes = bytes.ok_or_else(|| refuse(UploadError::UploadGone))?;
    Ok(Json(transfer::add_part(&files, &id, part, bytes).await?))
}

async fn get_part(
    State(files): State<Arc<SealedFiles>>,
    By(member): By<Member>,
    part: Part,
) -> Result<Response> {
    let Path((id, part)) = part.map_err(|_| refuse(UploadError::NoSuchFile))?;
    let bytes = transfer::part(&files, &member, &id, part).await?;
    Ok(([(header::CONTENT_TYPE, "application/octet-stream")], bytes).into_response())
}
