//! Holds each supplier's pickups, over all carriers and producers, to what its holding can give.
//!
//! Those that were signed first come first. One that is doubtful anyway uses up nothing, so that a false pickup which its
//! supplier disputes does not spoil the true ones.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Books, Fault, Pickup, Result, Round, Shelf};
use crate::{batch::DocumentId, product::Amount, supply::Allowance};

/// A pickup's call on its supplier's ceiling.
#[derive(Serialize, Deserialize)]
struct Claim {
    /// When it was signed, and its place in its round.
    at: (u64, usize),
    round: DocumentId,
    kind: String,
    quantity: Amount,
    /// The ceilings of its kind and of its pool.
    most: (Amount, Amount),
    excess: Amount,
}

fn pool_of(round: &Round, pickup: &Pickup) -> Option<String> {
    Some(format!("claims {} {} {}", pickup.supplier, round.material.key(), pickup.allowance.as_ref()?.pool))
}

/// Works out each claim's excess, and gives the places of those for which it has changed.
fn allot(claims: &mut [Claim]) -> Vec<usize> {
    let (mut all, mut by_kind, mut changed) = (Amount::ZERO, BTreeMap::<String, Amount>::new(), Vec::new());
    for (place, claim) in claims.iter_mut().enumerate() {
        let own = by_kind.entry(claim.kind.clone()).or_default();
        let sound = claim.quantity.min(claim.most.0 - *own).min(claim.most.1 - all).max(Amount::ZERO);
        (*own, all) = (*own + sound, all + sound);
        if std::mem::replace(&mut claim.excess, claim.quantity - sound) != claim.excess {
            changed.push(place);
        }
    }
    changed
}

impl<S: Shelf> Books<S> {
    /// Keeps `round` in place of `before`, and carries the change to other rounds of its suppliers and into the stores.
    pub(super) async fn revise(&mut self, before: Option<&Round>, mut round: Round) -> Result<(), S> {
        let pools =
            |round: &Round| Vec::from_iter(round.pickups.iter().filter_map(|pickup| pool_of(round, pickup)));
        let mut own: BTreeMap<String, Vec<Claim>> =
            before.into_iter().flat_map(pools).map(|pool| (pool, Vec::new())).collect();
        round.pickups.iter_mut().for_each(|pickup| pickup.excess = Amount::ZERO);
        for (place, pickup) in
            round.pickups.iter().enumerate().filter(|(_, pickup)| pickup.doubt_on_all().is_none())
        {
            let Some((pool, Allowance { own: of_kind, shared, .. })) =
                pool_of(&round, pickup).zip(pickup.allowance.as_ref())
            else {
                continue;
            };
            own.entry(pool).or_default().push(Claim {
                at: (pickup.signed, place),
                round: round.id.clone(),
                kind: pickup.line.kind.clone(),
                quantity: pickup.line.quantity,
                most: (*of_kind, *shared),
                excess: Amount::ZERO,
            });
        }
        self.fetch(own.keys().cloned().collect()).await?;
        let (id, mut rounds, mut seen) = (round.id.clone(), vec![round], BTreeSet::new());
        seen.insert(id.to_string());
        for (pool, mut claims) in own {
            claims.extend(
                self.get::<Vec<Claim>>(&pool).await?.into_iter().flatten().filter(|claim| claim.round != id),
            );
            claims.sort_by_key(|claim| claim.at);
            for changed in allot(&mut claims) {
                let claim = claims.get(changed).ok_or(Fault::Damaged)?;
                if seen.insert(claim.round.to_string()) {
                    rounds.extend(self.round(&claim.round).await?);
                }
                let its_round = rounds.iter_mut().find(|round| round.id == claim.round);
                its_round.and_then(|round| round.pickups.get_mut(claim.at.1)).ok_or(Fault::Damaged)?.excess =
                    claim.excess;
            }
            self.put(pool, &claims)?;
        }
        for round in rounds {
            self.deliver(round).await?;
        }
        Ok(())
    }
}
