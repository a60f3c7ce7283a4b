//! Stored files, sealed or public. One is kept only once a statement names it: any other is removed.

mod blocking;
mod keys;
mod parts;
mod s3;
mod sweep;

pub use blocking::{block, blocked, unblock};
pub use keys::{WrappedKey, add_key, drop_key, has_keys, keys_of};
pub use parts::FileStore;
use sealmark_verifier::{digest::Digest, errors, private::SealedFile, time::Timestamp};
pub use sweep::sweep;

use crate::{
    Error, ErrorKind, Result,
    db::{self, Connection, Param, sql},
    log::{Log, Writer},
};

/// So that nobody fills the store with files that they never sign for.
const MAX_UNCLAIMED: usize = 10;
const GIVEN_UP: i64 = 0;

errors! {
    /// Why a file is not taken or not given.
    pub enum UploadError {
        NoSuchFile => "There is no such file, or you may not read it.",
        UploadGone => "The file did not arrive whole, or waited too long to be signed. Send it again.",
        TooManyUploads => "You have too many uploads that are not finished. Try again later.",
        FileBlocked => "This file is blocked, because it is not what was signed. Its owner and the admins have been told.",
    }
}

impl From<UploadError> for Error {
    fn from(cause: UploadError) -> Self {
        let status = match cause {
            UploadError::NoSuchFile => ErrorKind::NotFound,
            _ => ErrorKind::Conflict,
        };
        Self::new(status, &cause)
    }
}

/// What the database knows of a file.
pub struct File {
    /// A random token, or the hash of a public file.
    pub id: String,
    /// Who uploaded it.
    pub owner: String,
    /// The record that it is for, or empty for a public file.
    pub record: String,
    /// Its size before sealing.
    pub bytes: u64,
    /// How many have arrived.
    pub parts: u64,
    ends_at: i64,
    /// Its sealed name and type, once it has arrived whole.
    pub label: String,
    /// Whether it has been found not to be what was signed.
    pub blocked: bool,
}

impl File {
    /// Those of `ids` that have not been given up.
    pub async fn all(db: &mut Connection, ids: &[&str]) -> Result<Vec<Self>> {
        let query = sql!(
            "SELECT id, owner, record_id, bytes, parts, ends_at, label, blocked_at FROM files WHERE id IN (…)"
        );
        type Row = (String, String, String, i64, i64, i64, String, i64);
        let rows: Vec<Row> = query.among(ids.iter().map(Param::from)).all(db).await?;
        let files =
            rows.into_iter().map(|(id, owner, record, bytes, parts, ends_at, label, blocked_at)| Self {
                id,
                owner,
                record,
                bytes: bytes.cast_unsigned(),
                parts: parts.cast_unsigned(),
                ends_at,
                label,
                blocked: blocked_at != 0,
            });
        Ok(files.filter(|file| file.ends_at != GIVEN_UP).collect())
    }

    /// The file, unless it has been given up.
    pub async fn find(db: &mut Connection, id: &str) -> Result<Option<Self>> {
        Ok(Self::all(db, &[id]).await?.pop())
    }

    /// Whether a statement names it.
    pub fn is_kept(&self) -> bool {
        self.ends_at == Timestamp::NEVER.unix()
    }
}

/// Makes the row for a file, which is removed at `until` unless it is kept.
pub async fn reserve(
    db: &mut Connection,
    id: &str,
    owner: &str,
    record: &str,
    bytes: u64,
    until: Timestamp,
) -> Result<()> {
    let unclaimed = sql!(
        "SELECT ends_at FROM files WHERE owner = $1 AND ends_at > 0 AND ends_at < $2",
        owner,
        Timestamp::NEVER
    );
    let row = sql!(
        "INSERT INTO files (id, owner, record_id, bytes, parts, ends_at, label, blocked_at, alert)
         VALUES ($1, $2, $3, $4, 0, $5, '', 0, '') ON CONFLICT (id) DO NOTHING",
        id,
        owner,
        record,
        bytes,
        until
    );
    if unclaimed.indexes(db).await?.len() >= MAX_UNCLAIMED {
        return Err(UploadError::TooManyUploads.into());
    }
    // A public file has its hash for an id, and may be just now being removed.
    if row.run(db).await? == 1 { Ok(()) } else { Err(UploadError::UploadGone.into()) }
}

/// Stores a part, which must be the next one or one sent again, and gives the file until `until`.
pub async fn add_part(
    log: &Log,
    store: &FileStore,
    id: &str,
    part: u64,
    bytes: Vec<u8>,
    until: Timestamp,
) -> Result<()> {
    store.put(id, part, bytes).await?;
    let mut write = Writer::begin(log).await?;
    let Some(file) = File::find(write.db(), id).await? else {
        // It was given up meanwhile, and may already have been swept.
        drop(write);
        store.remove(id, part + 1).await?;
        return Err(UploadError::UploadGone.into());
    };
    let (parts, ends_at) = (file.parts.max(part + 1), file.ends_at.max(until.unix()));
    // One statement may name several files, and the first must not run out while the last is sent.
    let others = "UPDATE files SET ends_at = $1 WHERE owner = $2 AND ends_at > 0 AND ends_at < $1 AND record_id = $3 AND label <> ''";
    sql!(others, until, file.owner, file.record).run(write.db()).await?;
    sql!("UPDATE files SET parts = $1, ends_at = $2 WHERE id = $3", parts, ends_at, id)
        .run(write.db())
        .await?;
    write.commit().await
}

/// Notes that a sealed file has arrived whole.
pub async fn set_label(db: &mut Connection, id: &str, label: &str) -> Result<()> {
    sql!("UPDATE files SET label = $1 WHERE id = $2", label, id).run(db).await.map(drop)
}

/// Refuses a statement about `signed` unless its signer has uploaded just that for this record.
pub async fn require_as_signed(
    db: &mut Connection,
    signed: &SealedFile,
    owner: &str,
    record: &str,
) -> Result<()> {
    let is_as_signed = |file: &File| {
        (file.owner.as_str(), file.record.as_str(), file.bytes) == (owner, record, signed.size)
            && !file.label.is_empty()
            && Digest::of(&file.label) == signed.label
    };
    Ok(File::find(db, &signed.id).await?.filter(is_as_signed).map(drop).ok_or(UploadError::UploadGone)?)
}

/// Keeps a file for good, since a statement names it.
pub async fn keep(db: &mut Connection, id: &str) -> Result<()> {
    sql!("UPDATE files SET ends_at = $1 WHERE id = $2", Timestamp::NEVER, id).run(db).await.map(drop)
}

/// Its keys and label go at once, and its parts at the next sweep.
pub async fn give_up(db: &mut Connection, id: &str) -> Result<()> {
    sql!("DELETE FROM file_keys WHERE file = $1", id).run(db).await?;
    sql!("UPDATE files SET ends_at = $1, owner = '', record_id = '', label = '', blocked_at = 0, alert = '' WHERE id = $2", GIVEN_UP, id)
        .run(db)
        .await
        .map(drop)
}

/// Gives up a file that was kept, and has the traces of its keys cleared.
pub async fn erase(db: &mut Connection, id: &str) -> Result<()> {
    give_up(db, id).await.and_then(|()| db::ask_to_scrub(db))
}

/// Gives up every file of a record, signed or not.
pub async fn give_up_all(db: &mut Connection, record: &str) -> Result<()> {
    for (id,) in sql!("SELECT id FROM files WHERE record_id = $1", record).all::<(String,)>(db).await? {
        give_up(db, &id).await?;
    }
    Ok(())
}

/// The files that a backup needs, each with its count of parts.
pub async fn kept(db: &mut Connection) -> Result<Vec<(String, i64)>> {
    sql!("SELECT id, parts FROM files WHERE ends_at > 0").all(db).await
}
