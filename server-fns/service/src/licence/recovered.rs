//! Has the register follow the revocations that a recovery brings back, since its own changes are not in the log.

use sealmark_client::register::{BusinessStatus, Scope};
use sealmark_store::{Result, db::sql, log::Writer};
use sealmark_verifier::record::Position;

use super::{
    issued::IssuedLicence,
    settle::{CLOSED, REMOVED},
};
use crate::business::{Business, Ending, Products};

/// The licence at `index` was ended `at` some position: for cause, or else for a `harmless` reason.
pub(crate) async fn note_recovered(
    write: &mut Writer<'_>,
    index: u64,
    harmless: Option<&str>,
    at: Position,
) -> Result<()> {
    let owner = sql!("SELECT business FROM licences WHERE log_index = $1", index);
    let Some(number) = owner.indexes(write.db()).await?.pop() else { return Ok(()) };
    let mut business = Business::numbered(write.db(), number).await?;
    let (all, products) =
        (IssuedLicence::of_business(write.db(), number).await?, Products::read(write.db()).await?);
    let Some(IssuedLicence { holder, scope, .. }) = all.iter().find(|licence| licence.index == index) else {
        return Ok(());
    };
    let is_gone =
        |scope: &Scope| all.iter().all(|licence| licence.scope != *scope || licence.revoked.is_some());
    match harmless {
        Some(REMOVED) => drop(business.wallet_mut(holder).and_then(|wallet| wallet.remove(at))),
        Some(CLOSED) if business.status() != BusinessStatus::Closed => {
            business.set_status(BusinessStatus::Closed, "", at);
        }
        None if business.licence(scope, &products).is_some() && is_gone(scope) => {
            business.entitlement_mut(scope).into_iter().for_each(|held| held.end(Ending::Revoked, at));
        }
        _ => return Ok(()),
    }
    business.save(write.db()).await
}
