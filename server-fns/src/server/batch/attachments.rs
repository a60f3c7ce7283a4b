//! An event's public files. Each is stored under its hash, and served once a signed event names it.

use axum::{
    body::Body,
    extract::State,
    http::{HeaderMap, header},
    response::{IntoResponse, Response},
};
use sealmark_verifier::{
    batch::{Attachment, Batch},
    digest::Digest,
    errors,
    licence::{Status, VerifiedLicence},
    record::{Presentation, SignatureRefusal},
    text,
    time::DAY,
};

use crate::{
    batch::MAX_ATTACHMENT_BYTES,
    sealed::harmless_type,
    server::{
        Server,
        db::Connection,
        http::{Error, Json, Params, Result, StatusCode, bearer_token, read_up_to},
        licence,
        log::Writer,
        record::refuse,
        upload::{self, File, UploadError},
    },
};

/// An event may wait in a wallet for a signal.
const UNCLAIMED_FOR: i64 = 7 * DAY;

errors! {
    enum AttachmentError {
        AttachmentTooLarge { megabytes: usize } => "That file is larger than the limit of {megabytes} MB.",
        AttachmentType => "Attach a PDF, or a picture in PNG, JPEG, GIF or WebP.",
    }
}

fn id(hash: Digest) -> String {
    hash.to_hex()
}

/// The presentation in `headers`, if it is fresh and by the holder of an active licence.
async fn sender(server: &Server, headers: &HeaderMap) -> Result<Presentation> {
    let check = || {
        let presentation = Presentation::verify(bearer_token(headers).unwrap_or_default())?;
        presentation.check_audience([server.site.public_url.as_str()].into_iter())?;
        presentation.check_fresh(server.now())?;
        let licence = VerifiedLicence::verify(presentation.unverified_licence())
            .map_err(|cause| SignatureRefusal::InvalidLicence { cause })?;
        if licence.subject().id == *presentation.holder() {
            Ok((presentation, licence))
        } else {
            Err(SignatureRefusal::BorrowedLicence)
        }
    };
    let (presentation, licence) = check().map_err(|refusal| refuse(&refusal))?;
    Err(refuse(&match licence::status_of(server, &licence).await? {
        Status::Active => return Ok(presentation),
        Status::Expired => SignatureRefusal::ExpiredLicence { date: licence.terms().valid_until.date() },
        Status::Revoked => SignatureRefusal::RevokedLicence,
        Status::Invalid => SignatureRefusal::UnknownLicence,
    }))
}

/// Stores a PDF or a picture for an event to name, and gives its hash. The bearer token is a presentation of a
/// licence, whose nonce is that of the statement `{"attachment": hash}`.
#[utoipa::path(post, path = "/attachment", request_body(content = String, content_type = "application/octet-stream"), responses((status = OK, body = String, content_type = "application/json")), security(("bearer" = [])))]
pub(super) async fn receive(
    State(server): State<Server>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<Digest>> {
    let sender = sender(&server, &headers).await;
    // A stranger's body is read too, so that they hear why, but none of it is kept.
    let file = read_up_to(if sender.is_ok() { MAX_ATTACHMENT_BYTES } else { 0 }, body).await?;
    let too_large = AttachmentError::AttachmentTooLarge { megabytes: MAX_ATTACHMENT_BYTES >> 20 };
    let (sender, file) =
        (sender?, file.ok_or_else(|| Error::new(StatusCode::PAYLOAD_TOO_LARGE, &too_large))?);
    harmless_type(&file)
        .ok_or_else(|| Error::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, &AttachmentError::AttachmentType))?;
    let (hash, until) = (Digest::of(&file), server.now().plus(UNCLAIMED_FOR));
    if !sender.signs(&crate::batch::attachment_statement(hash)).map_err(|refusal| refuse(&refusal))? {
        return Err(refuse(&SignatureRefusal::UnsignedDetails));
    }
    let mut write = Writer::begin(&server).await?;
    if File::find(write.db(), &id(hash)).await?.is_none() {
        upload::reserve(write.db(), &id(hash), sender.holder().as_str(), "", file.len() as u64, until)
            .await?;
    }
    write.commit().await?;
    upload::add_part(&server, &id(hash), 0, file, until).await.map(|()| Json(hash))
}

/// Gives the file with this hash, if an event names it.
#[utoipa::path(get, path = "/attachment", params(("hash" = String, Query)), responses((status = OK, body = String, content_type = "application/octet-stream")))]
pub(super) async fn serve(State(server): State<Server>, params: Params) -> Result<Response> {
    let hash = params.required("hash", Digest::parse)?;
    let file = File::find(&mut server.db.read().await?, &id(hash))
        .await?
        .filter(File::is_kept)
        .ok_or(UploadError::NoSuchFile)?;
    if file.blocked {
        return Err(UploadError::FileBlocked.into());
    }
    let bytes = server.files.get(&file.id, 0).await?.filter(|bytes| Digest::of(bytes) == hash);
    let Some((media_type, bytes)) = bytes.and_then(|bytes| Some((harmless_type(&bytes)?, bytes))) else {
        let mut write = Writer::begin(&server).await?;
        upload::block(
            &mut write,
            &file.id,
            &text!("A file that is attached to a batch is not what was signed."),
        )
        .await?;
        write.commit().await?;
        return Err(UploadError::FileBlocked.into());
    };
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_DISPOSITION, "attachment"),
        (header::CONTENT_SECURITY_POLICY, "sandbox"),
    ];
    Ok((headers, bytes).into_response())
}

/// Keeps the files of the event at `index`, or refuses it before anything is written.
pub(super) async fn claim(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
    let event =
        batch.tasks.iter().filter_map(|task| task.event.as_ref()).find(|event| event.signing.index == index);
    let ids: Vec<String> =
        event.iter().flat_map(|event| &event.attachments).map(|Attachment { hash, .. }| id(*hash)).collect();
    for id in &ids {
        File::find(db, id).await?.filter(|file| file.parts > 0).ok_or(UploadError::UploadGone)?;
    }
    for id in &ids {
        upload::keep(db, id).await?;
    }
    Ok(())
}
