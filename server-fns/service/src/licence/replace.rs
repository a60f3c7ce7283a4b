//! Moves a business from a lost wallet to one whose address is known. An invitation does as much without that.

use sealmark_client::licence::{Issue, Issued};
use sealmark_store::{Error, Result, log::Writer};
use sealmark_verifier::{errors, identity::Did, name::Label};

use super::{
    Licences,
    issue::{issue_in, take_wallet},
    issued::IssuedLicence,
    revoke::cast_doubt,
};
use crate::{
    business::{self, Business, Products},
    identity::Admin,
};

errors! {
    enum ReplaceError {
        SameWallet => "This is the lost wallet's address. The business has to create a new wallet first.",
        NothingToReplace => "This wallet has no active licence to replace.",
        OtherBusiness { name: Label } => "This wallet address belongs to {name}. Check it with the business that lost its wallet.",
    }
}

/// Licenses `new` for all that `lost`'s business may do, and has `lost` sign no more. `and_revoke` also puts a caution
/// on all that `lost` has signed.
pub async fn replace(
    licences: &Licences,
    admin: &Admin,
    lost: &Did,
    new: &Did,
    and_revoke: bool,
) -> Result<Vec<(Issue, Issued)>> {
    if lost == new {
        return Err(Error::bad_field("new", &ReplaceError::SameWallet));
    }
    let nothing = || Error::bad_field("lost", &ReplaceError::NothingToReplace);
    let mut write = Writer::begin(&licences.log).await?;
    let mut business = Business::of_wallet(write.db(), lost).await?.ok_or_else(nothing)?;
    let other = Business::of_wallet(write.db(), new).await?.filter(|other| other.number != business.number);
    if let Some(other) = other.filter(|other| other.has_had_wallet() && !business.is_called(&other.name)) {
        return Err(Error::bad_field("new", &ReplaceError::OtherBusiness { name: other.name }));
    }
    let (products, at) = (Products::read(write.db()).await?, write.next());
    let removal = business.wallet_mut(lost).and_then(|wallet| wallet.remove(at)).ok_or_else(nothing)?;
    let live: Vec<_> = business.licences(&products).filter(|held| held.is_live(at.time)).cloned().collect();
    if live.is_empty() {
        return Err(nothing());
    }
    if and_revoke {
        let mut all = IssuedLicence::of_business(write.db(), business.number).await?;
        for licence in all.iter_mut().filter(|licence| licence.holder == *lost) {
            cast_doubt(&mut write, licence, "The wallet was lost.", None).await?;
        }
    }
    business::record(&mut write, &business, &admin.name(), vec![removal])?;
    let name = business.name.clone();
    take_wallet(&mut write, &mut business, (new, &name), &admin.name()).await?;
    let mut replacements = Vec::new();
    for held in live {
        let request = Issue {
            product_name: held.scope.product_name,
            actor_did: new.clone(),
            legal_name: business.name.clone(),
            allowed_event: held.scope.allowed_event,
            valid_until: Some(held.until),
        };
        replacements.push((
            request.clone(),
            issue_in(licences, &mut write, &mut business, request, Some(&admin.name())).await?,
        ));
    }
    write.commit().await.map(|()| replacements)
}
