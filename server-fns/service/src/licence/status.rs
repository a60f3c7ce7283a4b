//! The status of one licence, and the list that holds it.

use sealmark_client::register::BusinessStatus;
use sealmark_store::{
    Result,
    db::sql,
    log::{Head, Log, status},
};
use sealmark_verifier::{
    digest::Digest,
    licence::{Status, VerifiedLicence},
};

use crate::business::Standing;

/// The edition of the status list, and the signed list unless `is_known` says that the caller has that edition.
pub async fn status_list(log: &Log, is_known: impl FnOnce(&str) -> bool) -> Result<(String, Option<String>)> {
    let mut db = log.db.read().await?;
    let head = Head::read(&log.keys, &mut db).await?;
    let edition = status::edition(log, &head);
    if is_known(&edition) {
        return Ok((edition, None));
    }
    Ok((edition, Some(status::signed_status_list(log, &mut db, &head, head.now(log)).await?)))
}

/// The status of the licence in `token`, which anybody may have sent.
pub async fn status_of_token(log: &Log, token: &str) -> Result<Status> {
    match VerifiedLicence::verify(token.trim()) {
        Ok(licence) => status_of(log, &licence).await,
        Err(_) => Ok(Status::Invalid),
    }
}

pub(crate) async fn status_of(log: &Log, licence: &VerifiedLicence) -> Result<Status> {
    let terms = licence.terms();
    let Some(entry) = terms.status.as_ref().filter(|_| log.operator.has_been(licence.issuer())) else {
        return Ok(Status::Invalid);
    };
    let mut db = log.db.read().await?;
    // A good signature is not enough: an old key may be stolen, and a restored log gives status indexes out again.
    let logged = sql!("SELECT log_index FROM licences WHERE token_digest = $1", Digest::of(licence.token()));
    if logged.indexes(&mut db).await?.is_empty() {
        return Ok(Status::Invalid);
    }
    let head = Head::read(&log.keys, &mut db).await?;
    let revoked = status::is_revoked(log, &mut db, &head, entry.index).await?;
    // To a program that knows no suspension, the licence must not read as active.
    let standing = Standing::of(&mut db, &terms.subject.id).await?;
    let is_stopped = standing.is_some_and(|standing| standing.is_removed || !standing.is_active);
    Ok(revoked.map_or(Status::Invalid, |revoked| {
        Status::at(head.now(log), terms.valid_until, revoked || is_stopped)
    }))
}

/// Whether the licence in `token` is one of a business that is suspended.
pub async fn is_suspended(log: &Log, token: &str) -> Result<bool> {
    let query = sql!(
        "SELECT l.log_index FROM licences l JOIN businesses b ON b.number = l.business
         WHERE l.token_digest = $1 AND l.revocation_index IS NULL AND b.status = $2",
        Digest::of(token.trim()),
        BusinessStatus::Suspended as i64
    );
    Ok(!query.indexes(&mut log.db.read().await?).await?.is_empty())
}
