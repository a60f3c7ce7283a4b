//! Brings the licences of a business's wallets in line with the register.
//!
//! A renewal is issued at once, and not when a wallet next asks, so that a producer can name a farm whose phone is off.

use sealmark_client::register::BusinessStatus;
use sealmark_store::{Result, db::sql, log::Writer};
use sealmark_verifier::time::Timestamp;

use super::{
    Licences,
    issued::{self, IssuedLicence},
};
use crate::business::{Business, Entitlement, Products, Wallet};

// These are logged, and public. A recovery goes by the first two, so their words cannot change.
pub(super) const REMOVED: &str = "The wallet was removed from its business.";
pub(super) const CLOSED: &str = "The business has closed.";
const CHANGED: &str = "The ministry has changed the business's licences.";

/// So that signing goes on meanwhile.
const AT_ONCE: u64 = 50;

/// Why `licence` must end, if it must. None of these casts doubt on what it has signed.
fn reason_to_end(business: &Business, licence: &IssuedLicence, now: Timestamp) -> Option<&'static str> {
    let is_lost = |wallet: &Wallet| wallet.removed.is_some() && licence.index < wallet.since;
    let overrules = |held: &Entitlement| {
        held.scope == licence.scope
            && licence.index < held.since
            && (held.ended.is_some() || held.until < licence.until)
    };
    match () {
        () if licence.revoked.is_some() || licence.until <= now => None,
        () if business.wallet(&licence.holder).is_some_and(is_lost) => Some(REMOVED),
        () if business.status() == BusinessStatus::Closed => Some(CLOSED),
        () => business.entitlements.iter().any(overrules).then_some(CHANGED),
    }
}

/// Whether `wallet`, whose licences for that scope are `own`, lacks one for `entitlement`.
fn is_due(
    business: &Business,
    wallet: &Wallet,
    entitlement: &Entitlement,
    own: &[&IssuedLicence],
    now: Timestamp,
) -> bool {
    let addresses = issued::joined(business.addresses_for(&wallet.did));
    let covers = |licence: &&IssuedLicence| {
        let is_current = licence.name == business.name && licence.on_behalf_of == addresses;
        let stands = licence.revoked.is_none()
            && licence.replaced.is_none()
            && reason_to_end(business, licence, now).is_none();
        // One that waits for its PIN is left to that.
        stands && licence.until >= entitlement.until && (is_current || licence.collected.is_none())
    };
    // After a restore, the log may have a revocation that the register has lost.
    let is_overruled =
        own.last().and_then(|newest| newest.revoked) >= Some(entitlement.since.max(wallet.since));
    !is_overruled && !own.iter().any(covers)
}

/// Ends what `business` no longer has, issues what its wallets lack, and stores it.
pub(crate) async fn settle(
    licences: &Licences,
    write: &mut Writer<'_>,
    products: &Products,
    business: &Business,
) -> Result<()> {
    if business.wallets.is_empty() {
        return business.save(write.db()).await;
    }
    let (now, mut due) = (write.next().time, Vec::new());
    let mut all = IssuedLicence::of_business(write.db(), business.number).await?;
    let served = business
        .wallets
        .iter()
        .filter(|wallet| wallet.is_present() && business.status() == BusinessStatus::Active);
    for wallet in served {
        for entitlement in business.licences(products).filter(|held| held.is_live(now)) {
            let is_own = |licence: &&IssuedLicence| {
                licence.holder == wallet.did
                    && licence.scope == entitlement.scope
                    && products.is_current(&licence.scope.product_name, licence.index)
            };
            if is_due(business, wallet, entitlement, &Vec::from_iter(all.iter().filter(is_own)), now) {
                due.push((wallet, entitlement));
            }
        }
    }
    for licence in &mut all {
        let Some(reason) = reason_to_end(business, licence, now) else { continue };
        licence.end(write, reason, false).await?;
        if reason == REMOVED {
            let update = "UPDATE licences SET replaced_at = COALESCE(replaced_at, $2) WHERE log_index = $1";
            sql!(update, licence.index, now).run(write.db()).await?;
        }
    }
    for (wallet, Entitlement { scope, until, .. }) in due {
        let Some(event) = products.event(scope) else { continue };
        let subject = issued::subject(&wallet.did, &business.name, scope, event);
        let index = issued::log(licences, write, business, subject, *until).await?;
        // It needs no PIN, so it is public from the start.
        sql!("UPDATE licences SET collected_at = $2 WHERE log_index = $1", index, now)
            .run(write.db())
            .await?;
    }
    business.save(write.db()).await
}

/// Settles the businesses that a command has changed. A command cannot issue, since it knows neither the server's URL
/// nor its `did:ebsi`.
pub async fn settle_waiting(licences: &Licences) -> Result<()> {
    let waiting =
        || sql!("SELECT state FROM businesses WHERE unsettled = 1 ORDER BY number LIMIT $1", AT_ONCE);
    // With none waiting this takes no lock.
    while !Business::select(&mut licences.log.db.read().await?, waiting()).await?.is_empty() {
        let mut write = Writer::begin(&licences.log).await?;
        let products = Products::read(write.db()).await?;
        for business in Business::select(write.db(), waiting()).await? {
            settle(licences, &mut write, &products, &business).await?;
            sql!("UPDATE businesses SET unsettled = 0 WHERE number = $1", business.number)
                .run(write.db())
                .await?;
        }
        write.commit().await?;
    }
    Ok(())
}
