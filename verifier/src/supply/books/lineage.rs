//! The account of a batch's stores that its proof is made over: what went in and what left, since they were last empty.

use std::collections::{BTreeMap, BTreeSet};

use sealmark_range::Relation;

use super::{
    Books, Fault, Findings, Finish, Result, Shelf,
    openings::Witness,
    store::{Citation, Destination, Flow, Movement, Place, Source},
};
use crate::{
    batch::{
        DocumentId,
        assessment::{Account, Assessment, Check, Inflow, Outflow, Points, Unproved},
        proof::{Figures, PARTS, commitments},
    },
    name::ProductName,
    product::{Amount, Product},
    supply::{Goods, Mix},
};

/// The most statements of others that a bundle carries for its proof. That keeps a scan within 240 KB.
const MOST_EXHIBITS: usize = 30;
/// Bounds the work under the log's lock. Movements that were corrected away count too.
const MOST_MOVEMENTS: usize = 4 * MOST_EXHIBITS;

/// Either the account cannot be given, or the books cannot be read.
enum Stop<E> {
    Unproved(Unproved),
    Fault(Fault<E>),
}

impl<E> From<Unproved> for Stop<E> {
    fn from(cause: Unproved) -> Self {
        Self::Unproved(cause)
    }
}

impl<E> From<Fault<E>> for Stop<E> {
    fn from(fault: Fault<E>) -> Self {
        Self::Fault(fault)
    }
}

type Attempt<T, S> = std::result::Result<T, Stop<<S as Shelf>::Error>>;

fn points(mix: &Mix) -> Points {
    let (kinds, doubtful) = mix.points();
    let all = kinds.into_iter().map(|(kind, share)| (Some(kind.to_owned()), share));
    let all = all.chain((mix.doubtful > Amount::ZERO).then_some((None, doubtful)));
    all.map(|(kind, share)| (kind, u32::try_from(share.times(1)).unwrap_or_default())).collect()
}

fn outflow(movement: &Movement) -> std::result::Result<Outflow, Unproved> {
    let Citation { statement, commitment, .. } = movement.citation.clone().ok_or(Unproved::Uncommitted)?;
    Ok(Outflow { statement, commitment, shares: points(&movement.goods.mix) })
}

impl<S: Shelf> Books<S> {
    /// What is published of the batch `id` once it is finished, but for the names that only the register has.
    ///
    /// It has accounts only if they can be proved. What the prover will need is then kept.
    pub async fn assess(
        &mut self,
        id: &DocumentId,
        findings: &Findings,
        catalogue: &[Product],
    ) -> Result<Option<Assessment>, S> {
        let (Some(mut assessment), Some(finish)) = (findings.assessment(catalogue), &findings.vat.finish)
        else {
            return Ok(None);
        };
        let draws = match findings.vat.places.first() {
            Some(place) => self.movement(place).await?.citation.map_or(0, |citation| citation.statement),
            None => 0,
        };
        let keeps_rules = assessment.broken.iter().all(|check| *check == Check::Dates);
        if !keeps_rules || self.commitments(&[draws, finish.statement]).await?.is_none() {
            return Ok(Some(assessment));
        }
        match self.add_accounts(id, (findings, finish, draws), &mut assessment).await {
            Ok(()) => Ok(Some(assessment)),
            Err(Stop::Unproved(cause)) => Ok(Some(assessment.without_proof(cause))),
            Err(Stop::Fault(fault)) => Err(fault),
        }
    }

    async fn add_accounts(
        &mut self,
        id: &DocumentId,
        (findings, finish, draws): (&Findings, &Finish, u64),
        assessment: &mut Assessment,
    ) -> Attempt<(), S> {
        let mut witness = Witness::new();
        for (sourced, (material, goods)) in assessment.materials.iter_mut().zip(&findings.goods) {
            let Some(ingredient) = finish.recipe.ingredient(material).filter(|one| one.counts()) else {
                continue;
            };
            if finish.hides_date && ingredient.limits.len() > 1 {
                return Err(Unproved::Private.into());
            }
            let lines = findings
                .vat
                .draws
                .iter()
                .zip(&findings.vat.places)
                .filter(|(draw, _)| draw.material == *material);
            let (quantities, places): (Vec<i64>, Vec<Place>) =
                lines.map(|(draw, place)| (commitments::of_goods(draw.quantity), place.clone())).unzip();
            sourced.account = Some(self.account((material, goods), findings.vat.owner, places).await?);
            let parts = Amount::from_millionths(quantities.iter().sum::<i64>() * PARTS as i64);
            witness.push((material.clone(), goods.mix.resized(parts)));
        }
        if BTreeSet::from_iter(assessment.exhibits()).len() > MOST_EXHIBITS {
            return Err(Unproved::Long.into());
        }
        let mut committed = vec![draws, finish.statement];
        for Account { inflows, outflows, .. } in assessment.accounts() {
            committed.extend(inflows.iter().map(|inflow| inflow.latest));
            committed.extend(outflows.iter().map(|outflow| outflow.statement));
        }
        let signed = &self.commitments(&committed).await?.ok_or(Unproved::Uncommitted)?;
        let (recipe, materials) = (&finish.recipe, &assessment.materials);
        let figures =
            Figures { recipe, materials, draws, finish: finish.statement, public_weight: None, signed };
        let claim = figures.claim().ok_or(Unproved::Beyond)?;
        if claim.relation.ranges() > Relation::MOST_RANGES {
            return Err(Unproved::Long.into());
        }
        self.put_witness(id, &witness)?;
        let secrets = self.secrets(id, &claim.unknowns).await?.ok_or(Fault::Damaged)?;
        let holds = claim.relation.holds(&Vec::from_iter(secrets.into_iter().map(|(amount, _)| amount)));
        if holds { Ok(()) } else { Err(Unproved::Beyond.into()) }
    }

    /// The account of the stores that `owner`'s batch drew `goods` from, at `own`.
    async fn account(
        &mut self,
        (material, goods): (&ProductName, &Goods),
        owner: u64,
        own: Vec<Place>,
    ) -> Attempt<Account, S> {
        let (history, mut inflows, mut outflows) =
            (self.history(own.clone()).await?, BTreeMap::new(), Vec::new());
        for (place, movement) in &history {
            match (&movement.flow, movement.citation.as_ref().and_then(|citation| citation.source.as_ref())) {
                (Flow::Out(_, Destination::Store(other)), _) if history.contains_key(other) => {}
                (Flow::Out(..), _) if !own.contains(place) => outflows.push(outflow(movement)?),
                (Flow::In, Some(Source::Round(id))) => {
                    let round = self.round(id).await?.ok_or(Fault::Damaged)?;
                    let is_farm =
                        round.named.contains(&round.from) || goods.origin.farms.contains(&round.from);
                    if round.sold.is_some() || is_farm && round.from != owner {
                        return Err(Unproved::Private.into());
                    }
                    let reception = round.reception.ok_or(Fault::Damaged)?;
                    let inflow = Inflow {
                        round: round.first,
                        latest: round.latest,
                        reception: reception.moment.index,
                    };
                    // A round is signed whole, so what went into other stores counts as having left these.
                    if inflows.insert(round.first, inflow).is_none() {
                        for other in &reception.places {
                            if !history.contains_key(other) {
                                outflows.push(outflow(&self.movement(other).await?)?);
                            }
                        }
                    }
                }
                (Flow::In, None) => return Err(Unproved::Uncommitted.into()),
                _ => {}
            }
        }
        // Nobody signed for any of it.
        if inflows.is_empty() {
            return Err(Unproved::Beyond.into());
        }
        // In the log's order, which says nothing of the stores' names.
        outflows.sort_by_key(|outflow| (outflow.statement, outflow.commitment.clone()));
        Ok(Account {
            material: material.clone(),
            shares: points(&goods.mix),
            inflows: inflows.into_values().collect(),
            outflows,
        })
    }

    /// The movements at `places`, and all whose goods they may hold.
    async fn history(&mut self, mut places: Vec<Place>) -> Attempt<BTreeMap<Place, Movement>, S> {
        let mut history = BTreeMap::new();
        while let Some(place) = places.pop() {
            if history.contains_key(&place) {
                continue;
            }
            if history.len() == MOST_MOVEMENTS {
                return Err(Unproved::Long.into());
            }
            let movement = self.movement(&place).await?;
            if let (Flow::In, Some(Citation { source: Some(Source::Store(other)), .. })) =
                (&movement.flow, &movement.citation)
            {
                places.push(other.clone());
            }
            places.extend(self.before(&place).await?);
            history.insert(place, movement);
        }
        Ok(history)
    }
}
