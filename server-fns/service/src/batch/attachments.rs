//! An event's public files. Each is stored under its hash, and served once a signed event names it.

use sealmark_client::{
    batch::{MAX_ATTACHMENT_BYTES, attachment_statement},
    sealed::harmless_type,
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    files::{self, File, UploadError},
    log::{Log, Writer},
    record::refuse,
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

use super::Batches;
use crate::licence;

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

/// Somebody who may send a file, and the presentation that shows so.
pub struct Sender(Presentation);

/// The sender of the presentation `token`, if that is fresh and by the holder of an active licence.
pub async fn sender(log: &Log, token: &str) -> Result<Sender> {
    let check = || {
        let presentation = Presentation::verify(token)?;
        presentation.check_audience([log.public_url.as_str()].into_iter())?;
        presentation.check_fresh(log.now())?;
        let licence = VerifiedLicence::verify(presentation.unverified_licence())
            .map_err(|cause| SignatureRefusal::InvalidLicence { cause })?;
        if licence.subject().id == *presentation.holder() {
            Ok((presentation, licence))
        } else {
            Err(SignatureRefusal::BorrowedLicence)
        }
    };
    let (presentation, licence) = check().map_err(|refusal| refuse(&refusal))?;
    Err(refuse(&match licence::status_of(log, &licence).await? {
        Status::Active => return Ok(Sender(presentation)),
        Status::Expired => SignatureRefusal::ExpiredLicence { date: licence.terms().valid_until.date() },
        Status::Revoked => SignatureRefusal::RevokedLicence,
        Status::Invalid => SignatureRefusal::UnknownLicence,
    }))
}

/// The refusal of a file that is past the limit.
pub fn too_large() -> Error {
    Error::new(
        ErrorKind::TooLarge,
        &AttachmentError::AttachmentTooLarge { megabytes: MAX_ATTACHMENT_BYTES >> 20 },
    )
}

pub(crate) fn require_harmless(file: &[u8]) -> Result<()> {
    harmless_type(file)
        .map(drop)
        .ok_or_else(|| Error::new(ErrorKind::Unsupported, &AttachmentError::AttachmentType))
}

/// Stores a PDF or a picture for an event to name, and gives its hash.
pub async fn store(batches: &Batches, Sender(sender): Sender, file: Vec<u8>) -> Result<Digest> {
    require_harmless(&file)?;
    let (hash, until) = (Digest::of(&file), batches.log.now().plus(UNCLAIMED_FOR));
    if !sender.signs(&attachment_statement(hash)).map_err(|refusal| refuse(&refusal))? {
        return Err(refuse(&SignatureRefusal::UnsignedDetails));
    }
    let mut write = Writer::begin(&batches.log).await?;
    if File::find(write.db(), &id(hash)).await?.is_none() {
        files::reserve(write.db(), &id(hash), sender.holder().as_str(), "", file.len() as u64, until).await?;
    }
    write.commit().await?;
    files::add_part(&batches.log, &batches.files, &id(hash), 0, file, until).await.map(|()| hash)
}

/// The media type and the bytes of the file with this hash, if an event names it.
pub async fn fetch(batches: &Batches, hash: Digest) -> Result<(&'static str, Vec<u8>)> {
    let file = File::find(&mut batches.log.db.read().await?, &id(hash))
        .await?
        .filter(File::is_kept)
        .ok_or(UploadError::NoSuchFile)?;
    if file.blocked {
        return Err(UploadError::FileBlocked.into());
    }
    let bytes = batches.files.get(&file.id, 0).await?.filter(|bytes| Digest::of(bytes) == hash);
    let Some((media_type, bytes)) = bytes.and_then(|bytes| Some((harmless_type(&bytes)?, bytes))) else {
        let mut write = Writer::begin(&batches.log).await?;
        files::block(
            &mut write,
            &file.id,
            &text!("A file that is attached to a batch is not what was signed."),
        )
        .await?;
        write.commit().await?;
        return Err(UploadError::FileBlocked.into());
    };
    Ok((media_type, bytes))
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
        files::keep(db, id).await?;
    }
    Ok(())
}
