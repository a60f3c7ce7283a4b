//! Revokes a business's licences for cause, in every wallet that it has had.

use sealmark_client::{licence::Revoked, register::Scope};
use sealmark_store::{
    Error, Result,
    db::{from_json, sql},
    log::{self, Log, Writer, status},
};
use sealmark_verifier::{
    errors,
    identity::Did,
    json,
    licence::Subject,
    log::{Content, Doubt},
    name::{Key, ProductName},
    record::Position,
    time::{Date, Timestamp},
};

use super::issued::IssuedLicence;
use crate::{
    books,
    business::{self, Business, Change, Ending},
    identity::Staff,
    time_zone::TimeZone,
};

errors! {
    enum RevokeError {
        NoSuchLicence => "No licence matches. Check the DID, the product and the event.",
        DoubtInTheFuture => "The first day in doubt cannot be after today.",
    }
}

/// A business, as a request names it.
pub enum Whose {
    /// By the ministry's number.
    Business(String),
    /// By any wallet that it has had.
    Wallet(Did),
}

/// What is revoked, and why.
pub struct Cause {
    /// Only the licences for this product.
    pub product: Option<ProductName>,
    /// Only the licences for this event.
    pub event: Option<Key>,
    /// This is public.
    pub reason: String,
    /// What was signed before this day gets no caution.
    pub from: Option<Date>,
}

fn no_such_licence() -> Error {
    Error::bad_field("actorDID", &RevokeError::NoSuchLicence)
}

/// Revokes every licence of a business that matches. Revoking one again is no error, and does nothing.
pub async fn revoke_matching(
    log: &Log,
    zone: &TimeZone,
    staff: &Staff,
    whose: Whose,
    cause: Cause,
) -> Result<Revoked> {
    let mut write = Writer::begin(log).await?;
    let mut business = match whose {
        Whose::Business(id) => Business::require(write.db(), &id).await?,
        Whose::Wallet(did) => Business::of_wallet(write.db(), &did).await?.ok_or_else(no_such_licence)?,
    };
    if cause.from.is_some_and(|day| day > zone.day(write.next().time)) {
        return Err(Error::bad_field("from", &RevokeError::DoubtInTheFuture));
    }
    let matches = |scope: &Scope| {
        cause.product.as_ref().is_none_or(|product| *product == scope.product_name)
            && cause.event.as_ref().is_none_or(|event| *event == scope.allowed_event)
    };
    let mut issued = IssuedLicence::of_business(write.db(), business.number).await?;
    issued.retain(|licence| matches(&licence.scope));
    if issued.is_empty() && !business.entitlements.iter().any(|held| matches(&held.scope)) {
        return Err(no_such_licence());
    }
    let (reason, from) = (cause.reason.trim(), cause.from.and_then(|day| zone.start_of(day)));
    let mut reached = Vec::new();
    for licence in &mut issued {
        if cast_doubt(&mut write, licence, reason, from).await? {
            reached.push(licence.scope.clone());
        }
    }
    let (at, mut changes) = (write.next(), Vec::new());
    for held in business.entitlements.iter_mut().filter(|held| matches(&held.scope)) {
        if !held.is_revoked() || reached.contains(&held.scope) {
            held.end(Ending::Revoked, at);
            changes.push(Change::Revoked(held.scope.clone(), reason.to_owned(), cause.from));
        }
    }
    for change in &changes {
        if let Change::Revoked(scope, ..) = change {
            books::queue_withdrawals(&mut write, &business, scope, cause.from, reason).await?;
        }
    }
    let revoked = reached.len().max(changes.len());
    let record = if reached.is_empty() { business::record } else { business::record_public };
    record(&mut write, &business, &staff.name(), changes)?;
    business.save(write.db()).await?;
    write.commit().await.map(|()| Revoked { revoked })
}

/// Ends `licence`, and puts a caution on what it has signed `from` some time, or ever. Says whether any of that is new.
pub(super) async fn cast_doubt(
    write: &mut Writer<'_>,
    licence: &mut IssuedLicence,
    reason: &str,
    from: Option<Timestamp>,
) -> Result<bool> {
    let (was_live, from) = (licence.revoked.is_none(), from.filter(|from| *from > licence.from));
    let Some(revocation) = licence.revoked else {
        licence.end(write, reason, from.is_none()).await?;
        return match from {
            Some(from) => log_doubt(write, licence, reason, from).map(|()| was_live),
            None => Ok(was_live),
        };
    };
    let entry = log::entries(write.db(), &[revocation]).await?.pop();
    let is_harmless =
        entry.is_some_and(|(_, entry)| entry.pointer("/content/revocation/superseded") == Some(&true.into()));
    let from = from.unwrap_or(licence.from);
    let earlier =
        sql!("SELECT log_index FROM doubts WHERE licence = $1 AND since <= $2", licence.index, from);
    let is_new = is_harmless && licence.collected.is_some() && earlier.indexes(write.db()).await?.is_empty();
    if is_new { log_doubt(write, licence, reason, from).map(|()| true) } else { Ok(false) }
}

fn log_doubt(write: &mut Writer<'_>, licence: &IssuedLicence, reason: &str, from: Timestamp) -> Result<()> {
    let doubt = Doubt { licence: licence.index, from, reason: reason.to_owned() };
    let index = write.append(Content::Order(doubt.clone().into_order()))?;
    status::note_doubt(write, index, &doubt, licence.status_index);
    Ok(())
}

/// Takes back what the licences that were logged `within` some positions gave `business`, now that they are revoked.
/// `all` are its licences.
fn fall_back(business: &mut Business, all: &[IssuedLicence], within: impl Fn(u64) -> bool, at: Position) {
    for held in business.entitlements.iter_mut().filter(|held| held.ended.is_none() && within(held.since)) {
        let left = all.iter().filter(|licence| licence.scope == held.scope && licence.revoked.is_none());
        let is_revoked =
            |index| all.iter().any(|licence| licence.index == index && licence.revoked.is_some());
        let earlier = held.earlier.take().filter(|(_, since)| !within(*since) && !is_revoked(*since));
        match left.map(|licence| (licence.until, licence.index)).chain(earlier).max() {
            Some(best) => (held.until, held.since) = best,
            None => held.end(Ending::GivenUp, at),
        }
    }
}

/// Revokes only those of `holder`'s licences that were logged at `indexes`: one that was issued twice, or by mistake.
pub async fn revoke_chosen(log: &Log, holder: &Did, indexes: &[u64], reason: &str) -> Result<()> {
    json::check_text_lengths("reason", &reason.into()).map_err(Error::bad_json)?;
    let mut write = Writer::begin(log).await?;
    let mut business = Business::of_wallet(write.db(), holder).await?.ok_or_else(no_such_licence)?;
    let mut all = IssuedLicence::of_business(write.db(), business.number).await?;
    let is_chosen = |licence: &IssuedLicence| licence.holder == *holder && indexes.contains(&licence.index);
    if !all.iter().any(is_chosen) {
        return Err(no_such_licence());
    }
    for licence in all.iter_mut().filter(|licence| is_chosen(licence) && licence.revoked.is_none()) {
        licence.end(&mut write, reason.trim(), true).await?;
    }
    fall_back(&mut business, &all, |since| indexes.contains(&since), write.next());
    // A mistaken address must stay free for its real owner. No batch can know it yet.
    let is_unused = all
        .iter()
        .all(|licence| licence.holder != *holder || licence.collected.is_none() && licence.revoked.is_some());
    let is_its_own = business.is_provisional() && business.wallets.len() == 1;
    if is_unused && !is_its_own && business.disown(holder, write.next()) {
        sql!("DELETE FROM wallets WHERE did = $1", holder).run(write.db()).await?;
    }
    business.save(write.db()).await?;
    write.commit().await
}

/// Ends the licences from the log position `first` on, which a wrong clock has dated, and gives them. What was signed
/// under them gets no caution for it.
pub(crate) async fn revoke_misdated(write: &mut Writer<'_>, first: u64) -> Result<Vec<Subject>> {
    let query = sql!(
        "SELECT business, subject FROM licences WHERE log_index >= $1 AND revocation_index IS NULL",
        first
    );
    let rows: Vec<(i64, String)> = query.all(write.db()).await?;
    for number in std::collections::BTreeSet::from_iter(rows.iter().map(|(number, _)| number.cast_unsigned()))
    {
        let mut all = IssuedLicence::of_business(write.db(), number).await?;
        for licence in all.iter_mut().filter(|licence| licence.index >= first && licence.revoked.is_none()) {
            licence.end(write, "It was issued while the server's clock was wrong.", false).await?;
        }
        let (mut business, at) = (Business::numbered(write.db(), number).await?, write.next());
        fall_back(&mut business, &all, |since| since >= first, at);
        // What the register gave them before that, they get again.
        business.serve_wallets_anew(at);
        Business::save_all(write.db(), &[(&business, true)]).await?;
    }
    rows.iter().map(|(_, subject)| from_json(subject)).collect()
}
