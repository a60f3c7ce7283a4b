//! Makes two lines of the register one.

use sealmark_store::{Error, ErrorKind, Result, db::sql, log::Writer};
use sealmark_verifier::errors;

use super::{Business, Change, Products, record};

errors! {
    enum MergeError {
        SameBusiness => "These are one business already.",
    }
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
