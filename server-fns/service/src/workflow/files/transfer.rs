//! Sealed files, on their way in and out. The server sees only ciphertext.

use sealmark_client::{random, sealed};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    files::{self, File, UploadError},
    log::{Log, Writer},
};
use sealmark_verifier::{text, time::MINUTE};

use super::{SealedFiles, access_to};
use crate::{alert, identity::Member, sealed::FileAccess};

/// An upload that is silent for this long is removed.
const SILENCE_LIMIT: i64 = 10 * MINUTE;
/// What AES-GCM adds to each part.
const TAG_BYTES: u64 = 16;

/// Makes room for a file of `size` bytes, and gives its id.
pub async fn begin(sealed_files: &SealedFiles, member: &Member, record: &str, size: u64) -> Result<String> {
    let mut write = Writer::begin(&sealed_files.log).await?;
    if let Some(refusal) = access_to(sealed_files, write.db(), member, record).await?.no_room {
        return Err(refusal);
    }
    sealed::check_size(size).map_err(|cause| Error::new(ErrorKind::TooLarge, &cause))?;
    let id = random::token()?;
    files::reserve(write.db(), &id, member.id(), record, size, sealed_files.log.now().plus(SILENCE_LIMIT))
        .await?;
    write.commit().await.map(|()| id)
}

/// The caller's own file, while no statement names it.
async fn unsigned(db: &mut Connection, member: &Member, id: &str) -> Result<File> {
    Ok(File::find(db, id)
        .await?
        .filter(|file| file.owner == member.id() && !file.is_kept())
        .ok_or(UploadError::UploadGone)?)
}

/// The length of a part that may be sent now: the next, or an earlier one again.
pub async fn expected_length(log: &Log, member: &Member, id: &str, part: u64) -> Result<usize> {
    let file = unsigned(&mut log.db.read().await?, member, id).await?;
    let range =
        sealed::parts(file.bytes).nth(part as usize).filter(|_| part <= file.parts && file.label.is_empty());
    Ok(range.map(|range| (range.end - range.start + TAG_BYTES) as usize).ok_or(UploadError::UploadGone)?)
}

/// Stores a part, whose length [`expected_length`] has given.
pub async fn add_part(sealed_files: &SealedFiles, id: &str, part: u64, bytes: Vec<u8>) -> Result<()> {
    files::add_part(
        &sealed_files.log,
        &sealed_files.files,
        id,
        part,
        bytes,
        sealed_files.log.now().plus(SILENCE_LIMIT),
    )
    .await
}

/// Adds a file's sealed label, and its key for `member`, once all its parts are there.
pub async fn finish(log: &Log, member: &Member, id: &str, label: &str, key: &str) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let file = unsigned(write.db(), member, id).await?;
    if file.parts != sealed::parts(file.bytes).count() as u64 {
        return Err(UploadError::UploadGone.into());
    }
    files::set_label(write.db(), id, label).await?;
    files::add_key(write.db(), id, member.id(), member.did()?, key);
    write.commit().await
}

/// Removes a file that no statement names.
pub async fn abandon(log: &Log, member: &Member, id: &str) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    unsigned(write.db(), member, id).await?;
    files::give_up(write.db(), id).await?;
    write.commit().await
}

/// The file and its record, if `member` may read it.
async fn readable(sealed_files: &SealedFiles, member: &Member, id: &str) -> Result<(File, FileAccess)> {
    let mut db = sealed_files.log.db.read().await?;
    let file = File::find(&mut db, id).await?.ok_or(UploadError::NoSuchFile)?;
    match access_to(sealed_files, &mut db, member, &file.record).await {
        Ok(access) if access.may_read(id, member.id()) => Ok((file, access)),
        Err(cause) if cause.is_fault() => Err(cause),
        _ => Err(UploadError::NoSuchFile.into()),
    }
}

/// One part of a file that `member` may read.
pub async fn part(sealed_files: &SealedFiles, member: &Member, id: &str, part: u64) -> Result<Vec<u8>> {
    let (file, _) = readable(sealed_files, member, id).await?;
    if file.blocked {
        return Err(UploadError::FileBlocked.into());
    }
    if part >= file.parts {
        return Err(UploadError::NoSuchFile.into());
    }
    let Some(bytes) = sealed_files.files.get(id, part).await? else {
        report(sealed_files, member, id).await?;
        return Err(UploadError::FileBlocked.into());
    };
    Ok(bytes)
}

/// Only a reader's device can check a file, so the server takes their word, and names them.
pub async fn report(sealed_files: &SealedFiles, member: &Member, id: &str) -> Result<()> {
    let (file, access) = readable(sealed_files, member, id).await?;
    let text = text!(
        "A file in {record} is blocked: when {name} read it, it was not what was signed.",
        record = access.title,
        name = member.name()
    );
    let mut write = Writer::begin(&sealed_files.log).await?;
    if files::block(&mut write, id, &text).await? {
        alert::raise(&sealed_files.alerts, &mut write, &format!("file {id}"), &access.record, &text).await?;
        let notice = access.notice("blocked", sealed_files.log.now(), text);
        [access.concerns_uploader(&file).then_some(&file.owner), Some(&access.guardian)]
            .into_iter()
            .flatten()
            .try_for_each(|person| notice.tell(write.db(), person))?;
    }
    write.commit().await
}
