//! Moves a business from a lost wallet to a new one.

use sealmark_client::licence::{Issue, Issued};
use sealmark_store::{Result, log::Writer};
use sealmark_verifier::identity::Did;

use crate::{
    batch,
    identity::Admin,
    licence::{self, Licences},
};

/// The new wallet gets the lost one's licences and GTINs. All of it is stored, or none.
pub async fn replace_wallet(
    licences: &Licences,
    _: &Admin,
    lost: &Did,
    new: &Did,
    and_revoke: bool,
) -> Result<Vec<(Issue, Issued)>> {
    let mut write = Writer::begin(&licences.log).await?;
    let replacements = licence::replace(licences, &mut write, lost, new, and_revoke).await?;
    batch::links::hand_over_gtins(write.db(), lost, new).await?;
    write.commit().await.map(|()| replacements)
}
