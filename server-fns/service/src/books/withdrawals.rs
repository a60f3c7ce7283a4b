//! Goods fall into doubt when the licence of their source is revoked for cause.
//!
//! A year of rounds is too much for the revocation's own transaction. That only lists them, and `supply` works through the list.

use sealmark_client::register::Scope;
use sealmark_store::{Result, log::Writer};
use sealmark_verifier::{
    supply::{COLLECT, SUPPLY, statement::Ruling},
    time::Date,
};

use super::{ALWAYS, Role, fault, open, page, put, rounds_of, save};
use crate::business::{Business, Directory};

/// The key of the list.
pub(crate) const WITHDRAWALS: &str = "Withdrawals";

/// Lists what `business` has supplied or carried under `scope`, `from` some day or ever.
pub(crate) async fn queue_withdrawals(
    write: &mut Writer<'_>,
    business: &Business,
    scope: &Scope,
    from: Option<Date>,
    reason: &str,
) -> Result<()> {
    let (role, business_id) = match scope.allowed_event.as_str() {
        SUPPLY => (Role::Supplier, Some(business.id.clone())),
        COLLECT => (Role::Carrier, None),
        _ => return Ok(()),
    };
    let numbers = Directory::default().now_in(write.db()).await?.numbers_of(business);
    let mut books = open(write.log(), write.db());
    let ids =
        rounds_of(books.shelf(), &numbers, &[role], (from.unwrap_or(ALWAYS.0), ALWAYS.1), u64::MAX).await?;
    let mut waiting: Vec<Ruling> = page(&mut books, WITHDRAWALS).await?;
    let reason = if reason.is_empty() { "The licence was revoked." } else { reason };
    // The latest come last, and are taken first, since their packs are still on shelves.
    for round in books.rounds(&ids).await.map_err(fault)?.into_iter().rev() {
        if round.material == scope.product_name && round.round_id.is_some() {
            waiting.push(Ruling {
                document_id: round.id,
                business_id: business_id.clone(),
                reason: reason.to_owned(),
            });
        }
    }
    put(&mut books, WITHDRAWALS.to_owned(), &waiting)?;
    save(books)
}
