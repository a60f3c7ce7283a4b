//! What an admin should know before issuing a licence.

use sealmark_client::licence::{Issue, LicenceRecord};
use sealmark_store::{
    Result,
    db::{Connection, searchable},
    log::Log,
};
use sealmark_verifier::{identity::Did, licence::Status, name::Label, text, text::Text, time::Timestamp};

use super::records::{self, licences};

/// Whether two names differ only in case, accents, spaces or punctuation.
pub(super) fn is_same_name(one: &Label, other: &Label) -> bool {
    let letters = |name: &Label| searchable(name.as_str()).replace(|c: char| !c.is_alphanumeric(), "");
    letters(one) == letters(other)
}

/// The name of the business whose wallet is `holder`. A mistake that was revoked before it was collected is nobody's.
pub(super) async fn owner(db: &mut Connection, holder: &Did, now: Timestamp) -> Result<Option<Label>> {
    let query =
        licences!("WHERE holder = $1 AND (collected_at IS NOT NULL OR revocation_index IS NULL)", holder);
    let records = records::newest_first(records::read(db, query, now).await?);
    Ok(LicenceRecord::naming(&records).map(|licence| licence.legal_name.clone()))
}

/// A sentence for each sign that `request` is a mistake. None of them forbids it.
pub async fn warnings(db: &mut Connection, request: &Issue, now: Timestamp) -> Result<Vec<Text>> {
    let mut warnings = Vec::new();
    let owner = owner(db, &request.actor_did, now).await?;
    if let Some(owner) = owner.filter(|owner| !is_same_name(owner, &request.legal_name)) {
        warnings.push(text!(
            "This wallet address belongs to {owner}. If it collects this licence, that business is renamed {name}.",
            owner = owner,
            name = request.legal_name
        ));
    }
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
