//! What an admin should know before issuing a licence.

use sealmark_client::licence::Issue;
use sealmark_store::{Result, db::Connection, log::Log};
use sealmark_verifier::{licence::Status, text, text::Text, time::Timestamp};

use super::records::{self, licences};
use crate::business::Business;

/// A sentence for each sign that `request` is a mistake. None of them forbids it.
pub(crate) async fn warnings(db: &mut Connection, request: &Issue, now: Timestamp) -> Result<Vec<Text>> {
    let mut warnings = Vec::new();
    let business = Business::of_wallet(db, &request.actor_did).await?;
    // A mistake that was revoked before it was collected is nobody's.
    let is_in_use = |business: &Business| {
        business.has_had_wallet() || business.entitlements.iter().any(|held| held.ended.is_none())
    };
    let (name, other) = (&request.legal_name, business.filter(is_in_use));
    warnings.extend(other.filter(|business| !business.is_called(name)).map(|business| match business.is_provisional() {
        true => text!(
            "This wallet address belongs to {owner}. If it collects this licence, that business is renamed {name}.",
            owner = business.name,
            name = name
        ),
        false => text!("This wallet address belongs to {owner}. If it collects this licence, that business gets it.", owner = business.name),
    }));
    let records = records::read(db, licences!(current "holder = $1", request.actor_did), now).await?;
    let licences: Vec<_> = records::newest_first(records).into_iter().map(|record| record.licence).collect();
    if licences.iter().any(|licence| licence.replaced) {
        warnings.push(text!("This wallet was reported lost."));
    }
    let duplicate = licences.iter().find(|licence| {
        licence.status == Status::Active
            && !licence.replaced
            && licence.product_name == request.product_name
            && licence.allowed_event == request.allowed_event
    });
    warnings.extend(duplicate.map(|licence| match licence.collected {
        true => text!("This wallet already holds this licence, valid until {date}.", date = licence.valid_until),
        false => text!(
            "This licence was already issued on {date}, and waits to be collected. If its PIN is lost, make a new PIN instead.",
            date = licence.issued_at
        ),
    }));
    Ok(warnings)
}

/// The [`warnings`] about `request` as things stand now.
pub async fn preview(log: &Log, request: &Issue) -> Result<Vec<Text>> {
    warnings(&mut log.db.read().await?, request, log.now()).await
}
