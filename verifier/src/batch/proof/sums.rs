//! A batch's rules, as sums of hidden amounts that must not be negative. `docs/formats.md` lists them in this order.
//!
//! Every amount that could help a batch by being negative has a range of its own. Each factor is below 2⁶⁴ and there are few
//! terms, so no sum of those comes near the group's order of 2²⁵², and what holds modulo that holds in whole numbers.
//! A round's totals have no range: they are only ever added, so wrapping round can only leave less than was signed.

use sealmark_range::{
    Commitment, Relation, Sum,
    Width::{Narrow, Wide},
};

use super::commitments::{self, Commitments, PACKS, WEIGHT};
use crate::{
    batch::assessment::{Account, Outflow, Points, Sourced},
    materials::{Ingredient, ROUNDING, Recipe},
    name::ProductName,
    product::Amount,
};

/// A kind's part of a draw is in hundredths of a commitment's unit, so that a share in points needs no division.
pub const PARTS: i128 = 100;
/// A rule's constants are in millionths.
const MILLION: i128 = 1_000_000;
/// How much a meter may show, in per cent of what was signed.
const METERED: i128 = 102;

/// One of a relation's amounts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// The commitment of this name, in the statement at this position.
    Signed(u64, String),
    /// How much of a kind the batch drew of a material, or how much that is doubtful.
    Part(ProductName, Option<String>),
}

/// What a range proof must show.
#[derive(Default)]
pub struct Claim {
    pub relation: Relation,
    /// What each of its amounts stands for.
    pub unknowns: Vec<Unknown>,
}

/// All that a claim follows from.
pub struct Figures<'a> {
    pub recipe: &'a Recipe,
    pub materials: &'a [Sourced],
    /// The log positions of the latest statement of the batch's draws, and of its last step.
    pub draws: u64,
    pub finish: u64,
    /// The weight, where anybody can read it.
    pub public_weight: Option<Amount>,
    /// The commitments of those two statements, and of all that the accounts cite.
    pub signed: &'a [(u64, Commitments)],
}

/// Each kind's part of the batch's draws of one material.
type Parts<'a> = Vec<(Option<&'a str>, Sum)>;

fn total(sums: impl IntoIterator<Item = Sum>) -> Sum {
    sums.into_iter().fold(Sum::default(), |all, sum| all + sum)
}

/// A share is shown within one point, so it is at least this.
fn at_least(points: u32) -> i128 {
    points.saturating_sub(1).into()
}

fn points_of(shares: &Points, kind: Option<&str>) -> Option<u32> {
    shares.iter().find(|(listed, _)| listed.as_deref() == kind).map(|(_, points)| *points)
}

fn part_of(parts: &Parts<'_>, kind: Option<&str>) -> Sum {
    total(parts.iter().filter(|(own, _)| *own == kind).map(|(_, part)| part.clone()))
}

/// What the books allow for rounding, in a commitment's unit.
fn rounding() -> i128 {
    commitments::of_goods(ROUNDING).into()
}

impl Claim {
    fn add(&mut self, unknown: Unknown, commitment: Option<Commitment>) -> Sum {
        self.unknowns.push(unknown);
        self.relation.amount(commitment)
    }

    /// Splits `drawn` into parts that are each within a point of their shares. The last is what the others leave.
    fn split<'a>(&mut self, account: &'a Account, drawn: &Sum) -> Option<Parts<'a>> {
        let (mut parts, mut left) = (Parts::new(), drawn * PARTS);
        for (place, (kind, points)) in (1..).zip(&account.shares) {
            if *points > 100 || parts.iter().any(|(other, _)| *other == kind.as_deref()) {
                return None;
            }
            let part = match place == account.shares.len() {
                true => left.clone(),
                false => self.add(Unknown::Part(account.material.clone(), kind.clone()), None),
            };
            self.relation.require(part.clone() - drawn * at_least(*points), Narrow);
            self.relation.require(drawn * (i128::from(*points) + 1) - part.clone(), Narrow);
            left = left - part.clone();
            parts.push((kind.as_deref(), part));
        }
        (!parts.is_empty()).then_some(parts)
    }
}

impl Figures<'_> {
    /// `None` if the accounts do not fit the recipe and the statements.
    pub fn claim(&self) -> Option<Claim> {
        let (mut claim, mut yielded, mut covered) = (Claim::default(), Sum::default(), Vec::new());
        for Sourced { account, limit, .. } in self.materials {
            let Some(account) = account else { continue };
            let ingredient =
                self.recipe.ingredient(&account.material).filter(|one| !covered.contains(one))?;
            let limit = limit.as_ref().map(|(_, most)| *most);
            yielded = yielded + self.cover(&mut claim, account, ingredient, limit)?;
            covered.push(ingredient);
        }
        let is_covered = |(name, _): &(String, Commitment)| {
            let drawn = self.recipe.draws.iter().find(|one| commitments::is_draw_of(name, &one.material));
            drawn.is_some_and(|drawn| !drawn.counts() || covered.contains(&drawn))
        };
        let weight = match self.public_weight {
            Some(weight) => i128::from(commitments::of_product(weight)).into(),
            None => self.amount(&mut claim, self.finish, WEIGHT)?,
        };
        let packs = self.amount(&mut claim, self.finish, PACKS)?;
        claim.relation.require(packs.clone(), Narrow);
        claim.relation.require(weight.clone() - packs, Narrow);
        claim.relation.require(yielded - &(weight - rounding().into()) * (100 * PARTS * MILLION), Wide);
        self.commitments(self.draws)?.iter().all(is_covered).then_some(claim)
    }

    /// Adds the rules of one material, and gives what its parts can yield.
    fn cover(
        &self,
        claim: &mut Claim,
        account: &Account,
        ingredient: &Ingredient,
        limit: Option<Amount>,
    ) -> Option<Sum> {
        let mut lines = Vec::new();
        for (name, _) in self.commitments(self.draws)? {
            if commitments::is_draw_of(name, &account.material) {
                lines.push(self.quantity(claim, self.draws, name)?);
            }
        }
        let (count, drawn) = (lines.len(), total(lines));
        let parts = claim.split(account, &drawn).filter(|_| count > 0)?;
        self.balance(claim, account, &parts, count)?;
        if let Some(kind) = &ingredient.limited {
            let counted = part_of(&parts, Some(&kind.key())) + part_of(&parts, None);
            let most = &drawn * limit?.millionths().into() + (rounding() * PARTS * MILLION).into();
            claim.relation.require(most - &counted * MILLION, Wide);
        }
        let yields = ingredient.yields.iter();
        Some(total(yields.map(|(kind, most)| &part_of(&parts, Some(kind)) * most.millionths().into())))
    }

    /// No more has left than carriers signed in: of each kind, and of all of them together.
    fn balance(&self, claim: &mut Claim, account: &Account, parts: &Parts<'_>, lines: usize) -> Option<()> {
        let (mut outflows, mut kinds) = (Vec::new(), Vec::new());
        for Outflow { statement, commitment, shares } in &account.outflows {
            (shares.iter().map(|(_, points)| u64::from(*points)).sum::<u64>() == 100).then_some(())?;
            outflows.push((self.quantity(claim, *statement, commitment)?, shares));
        }
        for (kind, _) in account.shares.iter().chain(outflows.iter().flat_map(|(_, shares)| *shares)) {
            kinds.extend(kind.as_deref().filter(|kind| !kinds.contains(kind)));
        }
        // Each quantity was rounded up.
        let margin = Sum::from(PARTS * rounding() * (1 + lines + outflows.len()) as i128);
        let left = |points: &dyn Fn(&Points) -> i128| {
            total(outflows.iter().map(|(quantity, shares)| quantity * points(shares)))
        };
        let mut of_all = margin.clone();
        for kind in kinds {
            let signed =
                total(account.inflows.iter().filter_map(|inflow| self.amount(claim, inflow.latest, kind)));
            let spare = &signed * METERED - part_of(parts, Some(kind));
            let others = left(&|shares| points_of(shares, Some(kind)).map_or(0, at_least));
            claim.relation.require(margin.clone() + spare.clone() - others, Wide);
            of_all = of_all + spare;
        }
        let others =
            left(&|shares| points_of(shares, None).map_or(100, |doubtful| at_least(100 - doubtful.min(100))));
        claim.relation.require(of_all - others, Wide);
        Some(())
    }

    fn commitments(&self, statement: u64) -> Option<&Commitments> {
        self.signed.iter().find(|(index, _)| *index == statement).map(|(_, all)| all)
    }

    fn amount(&self, claim: &mut Claim, statement: u64, name: &str) -> Option<Sum> {
        let (_, commitment) = self.commitments(statement)?.iter().find(|(known, _)| known == name)?;
        Some(claim.add(Unknown::Signed(statement, name.to_owned()), Some(*commitment)))
    }

    /// An amount that has left a store. A negative one would put goods back.
    fn quantity(&self, claim: &mut Claim, statement: u64, name: &str) -> Option<Sum> {
        let quantity = self.amount(claim, statement, name)?;
        claim.relation.require(quantity.clone(), Narrow);
        Some(quantity)
    }
}

#[cfg(not(target_arch = "wasm32"))]
#[cfg(test)]
mod tests;
