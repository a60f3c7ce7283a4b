//! Finds the rounds that concern a business. The index does not say who that is.

use std::sync::LazyLock;

use sealmark_store::{Error, Result, db::sql};
use sealmark_verifier::{
    batch::DocumentId,
    supply::Round,
    time::{Date, Timestamp},
};

use super::{Shelf, tag};

/// The first and the last day that there can be.
pub(crate) static ALWAYS: LazyLock<(Date, Date)> =
    LazyLock::new(|| (Timestamp::from_unix(0).date(), Timestamp::NEVER.date()));

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Supplier,
    /// Or a seller.
    Carrier,
    Receiver,
    /// A receiver that has yet to receive it.
    Awaiting,
}

fn party(shelf: &Shelf<'_>, role: Role, business: u64) -> String {
    tag(shelf.log, &format!("party {} {business}", role as u8))
}

/// Brings the index up to `round`, which was `before`. A row for an earlier version stays, so that a trace finds that too.
pub(crate) async fn index_round(shelf: &mut Shelf<'_>, before: Option<&Round>, round: &Round) -> Result<()> {
    if let Some(before) = before {
        let awaiting = party(shelf, Role::Awaiting, before.to);
        sql!(
            "DELETE FROM round_parties WHERE party = $1 AND day = $2 AND round = $3",
            awaiting,
            before.date,
            before.id
        )
        .run(shelf.db)
        .await?;
    }
    let is_awaited = round.reception.is_none() && round.goods(|_| true).mix.total() > Default::default();
    let mut parties = Vec::from_iter(is_awaited.then_some((Role::Awaiting, round.to)));
    if before.is_none_or(|before| before.latest != round.latest) {
        parties.extend([(Role::Carrier, round.from), (Role::Receiver, round.to)]);
        parties.extend(round.named.iter().map(|supplier| (Role::Supplier, *supplier)));
    }
    for (role, business) in parties {
        let row = "INSERT INTO round_parties (party, day, round) VALUES … ON CONFLICT (party, day, round) DO NOTHING";
        let party = party(shelf, role, business);
        shelf.db.insert(sql!(row, party, round.date, round.id));
    }
    Ok(())
}

/// Up to `limit` of the rounds on some days in which any of `businesses` has had one of `roles`, latest day first.
pub(crate) async fn rounds_of(
    shelf: &mut Shelf<'_>,
    businesses: &[u64],
    roles: &[Role],
    (from, to): (Date, Date),
    limit: u64,
) -> Result<Vec<DocumentId>> {
    let mut found: Vec<(String, String)> = Vec::new();
    for business in businesses {
        for role in roles {
            let query = "SELECT day, round FROM round_parties WHERE party = $1 AND day >= $2 AND day <= $3 ORDER BY day DESC LIMIT $4";
            found.extend(
                sql!(query, party(shelf, *role, *business), from, to, limit)
                    .all::<(String, String)>(shelf.db)
                    .await?,
            );
        }
    }
    found.sort_unstable_by(|one, other| other.cmp(one));
    let mut seen = std::collections::HashSet::new();
    found.retain(|(_, round)| seen.insert(round.clone()));
    found.truncate(usize::try_from(limit).unwrap_or(usize::MAX));
    found.iter().map(|(_, round)| DocumentId::parse(round).map_err(Error::fault)).collect()
}
