//! Suspending and closing businesses, merging two, and removing a wallet. None of it casts doubt on what was signed.

use sealmark_client::register::BusinessStatus;
use sealmark_store::{Error, Result, log::Writer};
use sealmark_verifier::{batch::BatchRefusal, identity::Did};

use super::{Registrar, invitation, licensing::change_each};
use crate::{
    business::{self, Business, Products},
    identity::{Admin, Staff},
    licence,
};

/// Gives each business of `ids` this `status`, and says for how many that was a change. One that is closed stays closed:
/// among several it is passed over, and `alone` it is refused.
pub async fn set_statuses(
    registrar: &Registrar,
    admin: &Admin,
    ids: &[String],
    status: BusinessStatus,
    reason: &str,
    alone: bool,
) -> Result<usize> {
    if status != BusinessStatus::Active && reason.trim().is_empty() {
        return Err(Error::bad_field("reason", &BatchRefusal::MissingReason));
    }
    change_each(registrar, &admin.name(), ids, |_, business, _, at| {
        if business.status() == status || business.status() == BusinessStatus::Closed && !alone {
            return Ok(Vec::new());
        }
        business.require_open()?;
        Ok(vec![business.set_status(status, reason.trim(), at)])
    })
    .await
}

/// Makes the business `from` a part of the business `into`. Doing so again is no error.
pub async fn merge(registrar: &Registrar, admin: &Admin, from: &str, into: &str) -> Result<()> {
    let mut write = Writer::begin(&registrar.log).await?;
    let (part, mut whole) =
        (Business::require(write.db(), from).await?, Business::require(write.db(), into).await?);
    if part.number == whole.number && business::id_key(from) != business::id_key(&part.id) {
        return Ok(());
    }
    let products = Products::read(write.db()).await?;
    business::merge(&mut write, &products, part, &mut whole, &admin.name()).await?;
    licence::settle(&registrar.licences, &mut write, &products, &whole).await?;
    write.commit().await
}

/// Has a lost wallet sign no more.
pub async fn remove_wallet(registrar: &Registrar, staff: &Staff, wallet: &Did) -> Result<()> {
    let mut write = Writer::begin(&registrar.log).await?;
    let mut business = Business::require_wallet(write.db(), wallet).await?;
    remove(registrar, &mut write, &mut business, wallet, &staff.name()).await?;
    write.commit().await
}

/// The invitations that `wallet` has made end with it, since a thief may have made them.
pub(super) async fn remove(
    registrar: &Registrar,
    write: &mut Writer<'_>,
    business: &mut Business,
    wallet: &Did,
    by: &str,
) -> Result<()> {
    let at = write.next();
    let Some(change) = business.wallet_mut(wallet).and_then(|wallet| wallet.remove(at)) else {
        return Ok(());
    };
    business::record(write, business, by, vec![change])?;
    invitation::forget(write, business, |invitation| invitation.by_wallet.as_ref() == Some(wallet)).await?;
    let products = Products::read(write.db()).await?;
    licence::settle(&registrar.licences, write, &products, business).await
}
