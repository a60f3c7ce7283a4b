//! Makes two lines of the register one.

use sealmark_store::{Error, ErrorKind, Result, db::sql, log::Writer};
use sealmark_verifier::{errors, name::Label, text::Text};

use super::{Business, Change, Entitlement, Products, record};

errors! {
    enum MergeError {
        SameBusiness => "These are one business already.",
        WouldLiftRevocation { name: Label, step: Text } => "{name} has a revoked licence for {step}, which this would give back. The ministry must first give it again, or revoke the other business's too.",
    }
}

/// Merges `own`, the business of a wallet that is to join `into`, if it can only be the same: it is provisional, and
/// either `is_namesake` or was only ever licensed by a mistake that has been put right. Says whether it was merged.
pub(crate) async fn absorb(
    write: &mut Writer<'_>,
    own: &Business,
    is_namesake: bool,
    into: &mut Business,
    by: &str,
) -> Result<bool> {
    let products = Products::read(write.db()).await?;
    let is_blank = !own.has_had_wallet() && !own.may_join(&products, write.next().time);
    if !own.is_provisional() || !(is_blank || is_namesake) {
        return Ok(false);
    }
    let mut own = own.clone();
    own.entitlements.retain(|_| !is_blank);
    merge(write, &products, own, into, by).await.map(|()| true)
}

/// Moves all that `from` has to `into`, which the caller must then settle and store. It cannot be undone.
pub(crate) async fn merge(
    write: &mut Writer<'_>,
    products: &Products,
    from: Business,
    into: &mut Business,
    by: &str,
) -> Result<()> {
    if from.number == into.number {
        return Err(Error::new(ErrorKind::Conflict, &MergeError::SameBusiness));
    }
    // Otherwise a merge would lift a suspension unseen.
    from.require_active()?;
    into.require_open()?;
    let is_lifted = |theirs: &&Entitlement| {
        theirs.is_revoked() && into.licence(&theirs.scope, products).is_some_and(|ours| !ours.is_revoked())
    };
    if let Some(revoked) = from.licences(products).find(is_lifted).filter(|_| from.has_wallet()) {
        let (name, step) = (from.name.clone(), products.describe(&revoked.scope));
        return Err(Error::new(ErrorKind::Conflict, &MergeError::WouldLiftRevocation { name, step }));
    }
    for update in [
        "UPDATE licences SET business = $2 WHERE business = $1",
        "UPDATE gtins SET business = $2 WHERE business = $1",
        "UPDATE business_changes SET business = $2 WHERE business = $1",
        "UPDATE invitations SET business = $2 WHERE business = $1",
    ] {
        sql!(update, from.number, into.number).run(write.db()).await?;
    }
    let left = Business {
        merged_into: Some(into.number),
        ..Business::new(from.number, from.id.clone(), from.name.clone())
    };
    left.save(write.db()).await?;
    record(write, into, by, vec![Change::Merged(from.id.clone(), from.name.clone())])?;

    for theirs in from.licences(products) {
        // A revocation of the business that goes on stands.
        let is_better = into
            .licence(&theirs.scope, products)
            .is_none_or(|ours| !ours.is_revoked() && !theirs.is_revoked() && ours.until < theirs.until);
        if is_better {
            into.entitlements.retain(|ours| ours.scope != theirs.scope);
            into.entitlements.push(theirs.clone());
        }
    }
    let since = write.next().index;
    into.wallets.extend(from.wallets.into_iter().map(|wallet| super::Wallet { since, ..wallet }));
    into.addresses.extend(from.addresses);
    into.gs1_prefixes.extend(from.gs1_prefixes);
    into.gs1_prefixes.sort();
    into.details = from.details.into_iter().chain(std::mem::take(&mut into.details)).collect();
    into.invitation = into.invitation.take().or(from.invitation);
    if into.holdings.is_empty() {
        into.holdings = from.holdings;
    }
    Ok(())
}
