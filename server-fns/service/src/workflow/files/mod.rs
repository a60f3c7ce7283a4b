//! Sealed files in a record of any kind. This finds the kind, and that says who may do what.

pub mod transfer;

use std::sync::Arc;

use sealmark_client::{Space, gateway::is_record_id};
use sealmark_store::{
    Result,
    db::Connection,
    files::{self, FileStore},
    log::{Log, Writer},
};
use sealmark_verifier::{identity::Did, locker::Locker};

use crate::{
    alert::Alerts,
    approval::{self, stalls},
    health,
    identity::Member,
    locker,
    sealed::{FileAccess, keyring},
    space,
};

/// What it takes to keep sealed files.
pub struct SealedFiles {
    /// Holds their rows and their keys.
    pub log: Arc<Log>,
    /// Holds their parts.
    pub files: FileStore,
    /// Where damage is noted.
    pub alerts: Arc<Alerts>,
    /// The kinds of record that are on.
    pub spaces: Vec<Space>,
}

/// Each kind's ids have a form of their own.
fn space_of(sealed_files: &SealedFiles, record: &str) -> Result<Space> {
    let space = if record.starts_with(Locker::ID_PREFIX) && record.len() > approval::ID_CHARS {
        Space::Lockers
    } else if is_record_id(record) {
        Space::Health
    } else {
        Space::Approvals
    };
    space::require(&sealed_files.spaces, space).map(|()| space)
}

/// A stranger hears that there is no such record.
async fn access_to(
    sealed_files: &SealedFiles,
    db: &mut Connection,
    member: &Member,
    record: &str,
) -> Result<FileAccess> {
    match space_of(sealed_files, record)? {
        Space::Lockers => locker::file_access(&sealed_files.log, db, member, record).await,
        Space::Health => health::file_access(&sealed_files.log, db, member, record).await,
        _ => approval::file_access(&sealed_files.log, db, member, record).await,
    }
}

/// Gives `person`, whose key is `did`, the wrapped `keys` to some files of `record`.
pub async fn share_keys(
    sealed_files: &SealedFiles,
    member: &Member,
    record: &str,
    person: &str,
    did: &Did,
    keys: &[(String, String)],
) -> Result<()> {
    let mut write = Writer::begin(&sealed_files.log).await?;
    let access = match space_of(sealed_files, record)? {
        // There the right to pass keys on can outlast the right to read.
        Space::Lockers => locker::key_access(&sealed_files.log, write.db(), member, record).await?,
        _ => access_to(sealed_files, write.db(), member, record).await?,
    };
    keyring::share(&sealed_files.log, &mut write, member, &access, (person, did), keys).await?;
    stalls::note_keys_shared(write.db(), record).await?;
    write.commit().await
}

/// Throws away the member's key to `file`, so that another reader shares it afresh.
pub async fn drop_key(log: &Log, member: &Member, file: &str) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    files::drop_key(write.db(), file, member.id()).await?;
    write.commit().await
}
