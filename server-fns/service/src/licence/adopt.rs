//! Takes into the register the licences that are in no business: those from before it, and those that a recovery brought back.

use sealmark_store::{Result, db::sql, log::Writer};
use sealmark_verifier::{identity::Did, record::Position, time::Timestamp};

use super::issued::IssuedLicence;
use crate::business::{Business, Ending, Products};

/// Gives each holder a business, unless it has one or its licence names one. It logs nothing, and says whether there were any.
pub async fn adopt(write: &mut Writer<'_>) -> Result<bool> {
    let mut orphans = IssuedLicence::of_business(write.db(), 0).await?;
    if orphans.is_empty() {
        return Ok(false);
    }
    let products = Products::read(write.db()).await?;
    orphans.sort_by(|one, other| one.holder.as_str().cmp(other.holder.as_str()));
    let mut holders: Vec<&[IssuedLicence]> =
        orphans.chunk_by(|one, next| one.holder == next.holder).collect();
    holders.sort_by_key(|own| own.first().map(|licence| licence.index));
    for own in holders {
        adopt_holder(write, &products, own).await?;
    }
    let update = "UPDATE gtins SET business = COALESCE((SELECT w.business FROM wallets w WHERE w.did = gtins.producer), 0)
        WHERE business = 0";
    sql!(update).run(write.db()).await.map(|_| true)
}

/// `own` are one holder's licences, oldest first.
async fn adopt_holder(write: &mut Writer<'_>, products: &Products, own: &[IssuedLicence]) -> Result<()> {
    // A licence that was issued to the wrong address must not name that address's business.
    let naming =
        own.iter().rev().min_by_key(|licence| (licence.collected.is_none(), licence.revoked.is_some()));
    let (Some(naming), Some(newest)) = (naming, own.last()) else { return Ok(()) };
    let (holder, mut known) = (&newest.holder, None);
    for did in [holder.clone()].into_iter().chain(newest.on_behalf_of.split(' ').flat_map(Did::parse)) {
        known = known.or(Business::of_wallet(write.db(), &did).await?);
    }
    let mut business = match known {
        Some(business) => business,
        None => Business::provisional(write.db(), naming.name.clone()).await?,
    };
    for address in newest.on_behalf_of.split(' ').flat_map(Did::parse).take(1) {
        business.addresses.extend(business.addresses.is_empty().then_some(address));
    }
    business.add_wallet(holder);
    let since = write.next().index;
    if let Some(wallet) = business.wallet_mut(holder) {
        wallet.joined = wallet.joined.or(own.iter().find_map(|licence| licence.collected));
        // Reporting a wallet lost marked the licences that were active. Any other active one was issued since.
        let is_back = |lost: &Timestamp| {
            own.iter().any(|licence| {
                licence.replaced.is_none() && licence.revoked.is_none() && licence.until > *lost
            })
        };
        if let Some(lost) =
            own.iter().filter_map(|licence| licence.replaced).max().filter(|lost| !is_back(lost))
        {
            (wallet.removed, wallet.since) = (Some(lost), since);
        }
    }
    let has_joined = business.has_had_wallet();
    for licence in own.iter().filter(|licence| licence.collected.is_some() || !has_joined) {
        let at = Position { index: licence.index, time: licence.from };
        let has_twin = own.iter().any(|other| other.scope == licence.scope && other.revoked.is_none());
        if licence.revoked.is_none() || !has_twin {
            business.extend(&licence.scope, licence.until, products, at);
        }
        if let Some(held) = business.entitlement_mut(&licence.scope).filter(|_| !has_twin) {
            held.end(Ending::Revoked, at);
        }
    }
    business.save(write.db()).await?;
    let update =
        sql!("UPDATE licences SET business = $2 WHERE holder = $1 AND business = 0", holder, business.number);
    update.run(write.db()).await.map(drop)
}
