//! What the ministry should look into.

use sealmark_client::calls::Concerns;
use sealmark_store::{Result, log::Log};

use crate::{batch, identity::Staff, licence};

/// Stalled batches, and licences that wait or run out.
pub async fn concerns(log: &Log, _: &Staff) -> Result<Concerns> {
    Ok(Concerns {
        stalled: batch::lists::stalled(log).await?,
        uncollected: licence::uncollected(log).await?,
        expiring: licence::expiring(log).await?,
    })
}
