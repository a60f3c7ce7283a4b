//! Moves a business from a lost wallet to a new one.

use sealmark_client::licence::{Issue, Issued, LicenceView, Revoke};
use sealmark_store::{Error, Result, db::sql, log::Writer};
use sealmark_verifier::{errors, identity::Did, name::Label};

use super::{
    Licences, issue,
    records::{self, licences},
    revoke::revoke,
    warnings::{is_same_name, owner},
};
use crate::product;

errors! {
    enum ReplaceError {
        SameWallet => "This is the lost wallet's address. The business has to create a new wallet first.",
        NothingToReplace => "This wallet has no active licence to replace.",
        OtherBusiness { name: Label } => "This wallet address belongs to {name}. Check it with the business that lost its wallet.",
    }
}

/// Licenses `new` for all that `lost` may do. Each replacement ends when the original would have.
pub async fn replace(
    licences: &Licences,
    write: &mut Writer<'_>,
    lost: &Did,
    new: &Did,
    and_revoke: bool,
) -> Result<Vec<(Issue, Issued)>> {
    if lost == new {
        return Err(Error::bad_field("new", &ReplaceError::SameWallet));
    }
    let now = write.next().time;
    if let (Some(name), Some(own)) = (owner(write.db(), new, now).await?, owner(write.db(), lost, now).await?)
        && !is_same_name(&name, &own)
    {
        return Err(Error::bad_field("new", &ReplaceError::OtherBusiness { name }));
    }
    let active = licences!(
        current "holder = $1 AND replaced_at IS NULL AND revocation_index IS NULL AND expires_at > $2",
        lost, now
    );
    let mut active = records::read(write.db(), active, now).await?;
    active.sort_by_key(|record| (record.licence.valid_until, record.index));
    sql!(
        "UPDATE licences SET replaced_at = $2, pin_mac = NULL
         WHERE holder = $1 AND replaced_at IS NULL AND revocation_index IS NULL AND expires_at > $2",
        lost,
        now
    )
    .run(write.db())
    .await?;
    let mut replacements: Vec<(Issue, Issued)> = Vec::new();
    for record in active.into_iter().rev() {
        let LicenceView { product_name, legal_name, allowed_event, valid_until, .. } = record.licence;
        let renewed = replacements
            .iter()
            .any(|(later, _)| later.product_name == product_name && later.allowed_event == allowed_event);
        if renewed || product::find(write.db(), &product_name).await?.is_none() {
            continue;
        }
        let valid_until = Some(valid_until);
        let request = Issue { product_name, actor_did: new.clone(), legal_name, allowed_event, valid_until };
        replacements.push((request.clone(), issue(licences, write, request).await?));
    }
    if replacements.is_empty() {
        return Err(Error::bad_field("lost", &ReplaceError::NothingToReplace));
    }
    if and_revoke {
        let reason = Some("The wallet was lost.".to_owned());
        revoke(write, Revoke { actor_did: lost.clone(), product_name: None, allowed_event: None, reason })
            .await?;
    }
    Ok(replacements)
}
