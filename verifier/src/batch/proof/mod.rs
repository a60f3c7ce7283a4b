//! Proofs over hidden amounts. `docs/trust.md` says what one shows, and what it does not.
//!
//! The operator's [`Assessment`] names the statements of a batch's stores. A reader holds that to those statements, and
//! turns their commitments and the product's rules into sums. The bundle's range proof shows that none of those is negative.

pub mod commitments;
mod exhibits;
mod sums;

use exhibits::Exhibits;
use sealmark_range::Relation;
pub use sums::{Claim, Figures, PARTS, Unknown};

use super::{
    Batch, Event,
    assessment::{Assessment, Sourced},
};
use crate::{
    bundle::Checked,
    json,
    licence::Subject,
    materials::{Ingredient, Recipe},
    name::Label,
    product::{Amount, DetailValue},
    record::{Annex, Exhibit},
    text,
    text::Text,
    time::DAY,
};

impl Batch {
    /// What its range proof must show, if it needs one.
    #[doc(hidden)]
    pub fn claim(&self, annexes: &[Annex], exhibits: &[Exhibit<Subject>]) -> Result<Option<Claim>, Text> {
        let (Some(order), Some(assessment)) = (self.assessed(annexes)?, self.assessment(annexes)?) else {
            return Ok(None);
        };
        let own = self
            .own_statements(annexes)
            .filter(|own| own.iter().all(|annex| annex.body.get(commitments::MEMBER).is_some()));
        if assessment.accounts().next().is_none() {
            let is_owed = own.is_some() && assessment.unproved.is_none() && assessment.broken.is_empty();
            return if is_owed {
                Err(text!("The proof that its amounts add up is missing."))
            } else {
                Ok(None)
            };
        }
        let claim = own.and_then(|own| self.claim_from(own, (order, &assessment), Exhibits(exhibits)));
        claim
            .map(Some)
            .ok_or_else(|| text!("The operator's account of its stores does not fit what was signed."))
    }

    /// The latest statement of its draws, and that of its last step.
    fn own_statements<'a>(&self, annexes: &'a [Annex]) -> Option<[&'a Annex; 2]> {
        let (opened, finished) = (self.opened.index, self.last_task()?.event.as_ref()?.signing.index);
        let corrects_draws = |annex: &Annex| {
            annex.action == super::Action::Correction.name()
                && annex.body.get("corrects").and_then(json::double) == Some(opened as f64)
        };
        let draws = annexes.iter().rfind(|annex| {
            annex.record == self.document_id.as_str() && (annex.at.index == opened || corrects_draws(annex))
        })?;
        Some([draws, annexes.iter().find(|annex| annex.at.index == finished)?])
    }

    fn claim_from(
        &self,
        [draws, finish]: [&Annex; 2],
        (order, assessment): (&Annex, &Assessment),
        exhibits: Exhibits<'_>,
    ) -> Option<Claim> {
        let recipe = &Recipe::of(&self.product)?;
        for Sourced { account, limit, .. } in &assessment.materials {
            let Some(account) = account else { continue };
            exhibits.bear_out(account, self)?;
            let most = self.widest_limit(recipe, recipe.ingredient(&account.material)?);
            // The page shows this limit, so the proof is held to it. It may be stricter than the rule's, but not wider.
            limit.as_ref().map(|(_, limit)| *limit).le(&most).then_some(())?;
        }
        let own = [draws, finish].map(|annex| (annex.at.index, &annex.body));
        let statements = Vec::from_iter(
            own.into_iter().chain(exhibits.0.iter().map(|exhibit| (exhibit.index, &exhibit.body))),
        );
        let signed = Vec::from_iter(
            statements.iter().filter_map(|(index, body)| Some((*index, commitments::read(body)?))),
        );
        let public_weight =
            self.finished_value(&recipe.weight).and_then(DetailValue::quantity).map(|(weight, _)| weight);
        let figures = Figures {
            recipe,
            materials: &assessment.materials,
            draws: draws.at.index,
            finish: finish.at.index,
            public_weight,
            signed: &signed,
        };
        let mut claim = figures.claim().filter(|claim| claim.relation.ranges() <= Relation::MOST_RANGES)?;
        let context = json::object([
            ("documentId", self.document_id.as_str().into()),
            ("assessment", order.body.clone()),
            ("recipe", self.product.sourcing().recipe.clone()?),
            ("statements", statements.into_iter().map(|(_, body)| body.clone()).collect()),
        ]);
        claim.relation.context = *json::digest(&context).ok()?.as_bytes();
        Some(claim)
    }

    /// The widest limit that the batch can be under. A reader does not know the operator's time zone, and so not quite
    /// on which day it was signed.
    fn widest_limit(&self, recipe: &Recipe, ingredient: &Ingredient) -> Option<Amount> {
        let date_in =
            |event: &Event| event.readings.iter().find(|reading| reading.key == recipe.date)?.value.date();
        let task = self.last_task()?;
        let last = task.event.as_ref()?;
        let Some(made) = date_in(last) else { return ingredient.limits.iter().map(|limit| limit.most).min() };
        // A correction that keeps the date keeps the limit.
        let first = task
            .corrected
            .iter()
            .rev()
            .take_while(|event| date_in(event) == Some(made))
            .last()
            .unwrap_or(last);
        [-DAY, 0, DAY]
            .into_iter()
            .filter_map(|off| ingredient.limit(made, first.signing.time.plus(off).date()))
            .max()
    }
}

impl Checked<Batch> {
    /// The assessment to show. Where that has an account, the shares and all the labels are those that its proof is about.
    #[doc(hidden)]
    pub fn assessment(&self) -> Option<Assessment> {
        let (mut assessment, exhibits) =
            (self.record.assessment(&self.annexes).ok()??, Exhibits(&self.exhibits));
        for sourced in &mut assessment.materials {
            let Some(account) = &sourced.account else { continue };
            let label = |kind: &str| exhibits.label(account, kind).unwrap_or_else(|| Label::from_name(kind));
            (sourced.shares, sourced.doubtful) = (Vec::new(), Amount::ZERO);
            for (kind, points) in &account.shares {
                let points = Amount::whole((*points).into());
                match kind {
                    Some(kind) => sourced.shares.push((label(kind), points)),
                    None => sourced.doubtful = points,
                }
            }
            let limited = Recipe::of(&self.record.product)?.ingredient(&account.material)?.limited.clone();
            sourced.limit =
                limited.zip(sourced.limit.take()).map(|(kind, (_, most))| (label(&kind.key()), most));
            sourced.label = exhibits.definitions(account).next()?.label().clone();
        }
        Some(assessment)
    }
}
