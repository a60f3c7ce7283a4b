//! Everything that rests on the operator's secret, when that is replaced.
//!
//! Throttles, kept answers and licence checks are short-lived, and are left to lapse.

use sealmark_store::{
    Result,
    log::{Log, rekey},
    record,
};

use crate::{
    approval::chains,
    books, health,
    identity::{account, person},
    licence, outbox, register,
};

/// Puts all that is stored under the present secret, or nothing. Says whether it was under a former one.
pub async fn rekey(log: &Log) -> Result<bool> {
    let Some((mut db, change)) = rekey::begin(log).await? else { return Ok(false) };
    record::rekey(&mut db, &change).await?;
    account::rekey(&mut db, &change).await?;
    person::rekey(&mut db, &change).await?;
    licence::rekey(&mut db, &change).await?;
    register::rekey(&mut db, &change).await?;
    chains::rekey(&mut db, &change).await?;
    health::keys::rekey(&mut db, &change).await?;
    books::rekey(&mut db, &change).await?;
    outbox::rekey(&mut db, &change).await?;
    db.commit().await.map(|()| true)
}
