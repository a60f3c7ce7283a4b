//! The DIDs that a person knows others by, kept for their other devices. The server can read none.

use sealmark_store::{
    Error, Result,
    db::sql,
    log::{Log, Writer},
};
use sealmark_verifier::errors;

use crate::identity::Member;

const MAX_PINS: i64 = 20_000;
const MAX_BYTES: usize = 400;

errors! {
    enum PinError {
        PinRefused => "This key could not be remembered for your other devices.",
    }
}

/// What `member` stored under `name`.
pub async fn find(log: &Log, member: &Member, name: &str) -> Result<Option<String>> {
    let query = sql!("SELECT sealed FROM pins WHERE person = $1 AND name = $2", member.id(), name);
    Ok(query.optional::<(String,)>(&mut log.db.read().await?).await?.map(|(sealed,)| sealed))
}

/// Stores `sealed` under `name`, for the member's other devices.
pub async fn save(log: &Log, member: &Member, name: &str, sealed: &str) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let count = sql!("SELECT COUNT(*) FROM pins WHERE person = $1", member.id())
        .optional::<(i64,)>(write.db())
        .await?;
    if name.len() + sealed.len() > MAX_BYTES || count >= Some((MAX_PINS,)) {
        return Err(Error::bad_field("name", &PinError::PinRefused));
    }
    let row = "INSERT INTO pins (person, name, sealed) VALUES … ON CONFLICT (person, name) DO UPDATE SET sealed = excluded.sealed";
    write.db().upsert(2, sql!(row, member.id(), name, sealed));
    write.commit().await
}
