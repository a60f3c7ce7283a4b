//! Files' keys, each wrapped for one person.

use sealmark_verifier::identity::Did;

use crate::{
    Result,
    db::{Connection, Param, sql},
};

/// A file's key, as only one person can open it.
pub struct WrappedKey {
    /// The file's id.
    pub file: String,
    /// The person's id.
    pub person: String,
    /// The DID that they had then.
    pub did: String,
    /// The ciphertext.
    pub wrapped: String,
}

/// Everybody's keys to `files`.
pub async fn keys_of(db: &mut Connection, files: &[&str]) -> Result<Vec<WrappedKey>> {
    let query = sql!("SELECT file, person, did, wrapped FROM file_keys WHERE file IN (…)")
        .among(files.iter().map(Param::from));
    Ok(query
        .all(db)
        .await?
        .into_iter()
        .map(|(file, person, did, wrapped)| WrappedKey { file, person, did, wrapped })
        .collect())
}

/// Whether `person` has the key of each of `files`, wrapped for `did`.
pub async fn has_keys(db: &mut Connection, files: &[&str], person: &str, did: &Did) -> Result<bool> {
    let keys = keys_of(db, files).await?;
    Ok(keys.iter().filter(|key| key.person == person && key.did == did.as_str()).count() == files.len())
}

/// One that they have for this DID stays, so that nobody can take a working key away.
pub fn add_key(db: &mut Connection, file: &str, person: &str, did: &Did, wrapped: &str) {
    let row = "INSERT INTO file_keys (file, person, did, wrapped) VALUES …
               ON CONFLICT (file, person) DO UPDATE SET did = excluded.did, wrapped = excluded.wrapped WHERE file_keys.did <> excluded.did";
    db.upsert(2, sql!(row, file, person, did, wrapped));
}

/// For one that does not open, so that another reader shares it afresh.
pub async fn drop_key(db: &mut Connection, file: &str, person: &str) -> Result<()> {
    sql!("DELETE FROM file_keys WHERE file = $1 AND person = $2", file, person).run(db).await.map(drop)
}
