//! The way back from a clock that ran ahead.

use sealmark_store::{
    Result,
    log::{self, Log},
};
use sealmark_verifier::licence::Subject;

use crate::{identity::person, licence, outbox};

/// Has the log go on from the clock's time, if it is ahead of that. Gives the licences that were issued meanwhile,
/// which are revoked since they would not begin until that wrong time comes.
pub async fn mend_clock(log: &Log) -> Result<Option<Vec<Subject>>> {
    let Some((mut write, first)) = log::correct_clock(log).await? else { return Ok(None) };
    licence::adopt(&mut write).await?;
    let revoked = licence::revoke_misdated(&mut write, first).await?;
    person::renew_misdated(log, &mut write, first).await?;
    outbox::hasten_misdated(&mut write).await?;
    write.commit().await.map(|()| Some(revoked))
}
