//! What goes into the stores when a round is received: the meter says how much, and the pickups say of what.

use serde::{Deserialize, Serialize};

use super::{
    Books, Cause, Entered, Result, Round, Shelf, require_count, require_plausible, require_positive,
    store::{Flow, Moment, Place, Source},
};
use crate::{
    json,
    name::ProductName,
    product::Amount,
    supply::{
        Goods, Mix, Recipe, SupplyRefusal,
        statement::{Intake, MAX_LINES, ReceivePart, ReceiveStatement},
    },
};

/// By how many per cent the meter may differ from the pickups.
const TOLERANCE: Amount = Amount::whole(2);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reception {
    /// Each line's kinds are spelt as the material spells them, and sorted.
    pub into: Vec<Intake>,
    /// The log position of its latest statement.
    pub latest: u64,
    /// What was doubtful for a cause of its own, besides the pickups'.
    pub doubt: Option<(Amount, Cause)>,
    /// Those of its causes that staff have cleared.
    pub(super) cleared: Vec<Cause>,
    pub(super) moment: Moment,
    /// The kinds that any product limits.
    pub(super) limited: Vec<String>,
    /// One for each line.
    pub(super) places: Vec<Place>,
}

impl Reception {
    /// What staff said of the meter does not hold for other figures.
    pub(super) fn reopened(mut self) -> Self {
        self.cleared.retain(|cause| *cause != Cause::Metered);
        self
    }

    /// What `metered` is made of, given what was `picked` up, and how much of it is above the tolerance.
    pub fn meter(picked: &Mix, metered: Amount, limited: &[String]) -> (Mix, Amount) {
        let total = picked.total();
        let margin = total.scaled(TOLERANCE, Amount::HUNDRED).unwrap_or_default();
        if metered >= total - margin {
            let mut mix = picked.resized(metered.min(total + margin));
            let excess = metered - mix.total();
            mix.doubtful = mix.doubtful + excess;
            return (mix, excess);
        }
        // What is missing may have been taken off by the compartment, so it is taken to be the best of the load.
        let (mut worst, mut best) = (Mix { doubtful: picked.doubtful, ..Mix::default() }, Mix::default());
        for (kind, amount) in &picked.kinds {
            if limited.contains(kind) { &mut worst } else { &mut best }.put(kind, *amount);
        }
        let mut mix = worst.resized(metered.min(worst.total()));
        mix.add(&best.resized(metered - mix.total()));
        (mix, Amount::ZERO)
    }

    /// The goods of each line. It notes its own doubt.
    fn share_out(&mut self, round: &Round) -> Vec<Goods> {
        let (mut doubt, mut lines) = (None, Vec::new());
        let is_named = |kind: &str| self.into.iter().flat_map(|line| &line.kinds).any(|named| named == kind);
        let mut compartments: Vec<(&[String], Goods)> = Vec::new();
        for Intake { kinds, quantity, .. } in &self.into {
            if compartments.iter().all(|(known, _)| known != kinds) {
                let mut goods = round.goods(|kind| {
                    if kinds.is_empty() { !is_named(kind) } else { kinds.iter().any(|named| named == kind) }
                });
                let metered =
                    self.into.iter().filter(|line| line.kinds == *kinds).map(|line| line.quantity).sum();
                let (mix, excess) = Self::meter(&goods.mix, metered, &self.limited);
                let is_old = goods.origin.is_stale(self.moment.time, self.moment.keeps);
                let (mix, amount, cause) = match () {
                    () if is_old && !self.cleared.contains(&Cause::TooOld) => (
                        Mix { doubtful: metered, ..Mix::default() },
                        metered - mix.doubtful + excess,
                        Cause::TooOld,
                    ),
                    () if excess > Amount::ZERO && self.cleared.contains(&Cause::Metered) => {
                        (goods.mix.resized(metered), Amount::ZERO, Cause::Metered)
                    }
                    // The tolerance is given once. Otherwise goods would grow by being sold to and fro.
                    () if round.sold.is_some() && metered > goods.mix.total() => {
                        (goods.mix.take(metered), excess, Cause::Metered)
                    }
                    () => (mix, excess, Cause::Metered),
                };
                if amount > Amount::ZERO {
                    doubt = Some((doubt.map_or(amount, |(before, _)| before + amount), cause));
                }
                if mix.kinds.is_empty() {
                    goods.origin.farms.clear();
                }
                // Goods that are too old earn nothing, and do not hold up the rest of the store as well.
                goods.origin.since =
                    goods.origin.since.filter(|_| !is_old).into_iter().chain([self.moment.time]).min();
                compartments.push((kinds, Goods { mix, ..goods }));
            }
            let own = compartments.iter_mut().filter(|(known, _)| known == kinds);
            lines.extend(
                own.map(|(_, goods)| Goods { mix: goods.mix.take(*quantity), origin: goods.origin.clone() }),
            );
        }
        self.doubt = doubt;
        lines
    }
}

impl Round {
    /// What went into the stores, as metered. It is nothing until it has been received.
    pub fn received(&self) -> Mix {
        let mut mix = Mix::default();
        for goods in self.reception.clone().into_iter().flat_map(|mut reception| reception.share_out(self)) {
            mix.add(&goods.mix);
        }
        mix
    }
}

/// `into`, with each compartment spelt one way.
fn read_lines(mut into: Vec<Intake>, round: &Round) -> std::result::Result<Vec<Intake>, SupplyRefusal> {
    require_count("into", &into, MAX_LINES)?;
    require_plausible(into.iter().map(|line| line.quantity))?;
    for line in &mut into {
        line.kinds = line.kinds.iter().map(|kind| kind.trim().to_lowercase().replace('-', "_")).collect();
        line.kinds.sort_unstable();
        line.kinds.dedup();
    }
    for (place, line) in into.iter().enumerate() {
        require_positive(line.quantity).map_err(|cause| cause.on_line("into", place))?;
        let overlaps = |other: &Intake| {
            other.kinds != line.kinds && other.kinds.iter().any(|kind| line.kinds.contains(kind))
        };
        let is_carried = line.kinds.is_empty()
            || round.pickups.iter().any(|pickup| line.kinds.contains(&pickup.line.kind));
        if !is_carried || into.iter().any(overlaps) {
            return Err(SupplyRefusal::BadCompartment.on_line("into", place));
        }
    }
    Ok(into)
}

impl<S: Shelf> Books<S> {
    pub(super) async fn enter_reception(
        &mut self,
        licensed: &ProductName,
        entered: &Entered<'_>,
    ) -> Result<(), S> {
        let (ReceiveStatement { round }, ReceivePart { into }) =
            (json::read(entered.statement)?, json::read(entered.part)?);
        // A rival learns nothing from the refusal, not even whether there is such a round.
        let signer = entered.register.signer;
        let round =
            self.round(&round).await?.filter(|round| entered.register.numbers(signer).contains(&round.to));
        let mut round = Round { to: signer, ..round.ok_or(SupplyRefusal::UnknownRound)? };
        let recipes =
            entered.catalogue.iter().filter_map(|product| Some((product.name(), Recipe::of(product)?)));
        let uses: Vec<_> = recipes
            .filter_map(|(name, recipe)| Some((name, recipe.ingredient(&round.material)?.limited.clone())))
            .collect();
        if uses.iter().all(|(name, _)| *name != licensed) {
            return Err(SupplyRefusal::NotAUser.into());
        }
        let (into, material) = (read_lines(into, &round)?, entered.material(&round.material)?);
        let before = round.reception.take();
        let moment = before.as_ref().map_or(Moment::new(entered.at, &material), |before| before.moment);
        self.void(before.iter().flat_map(|before| before.places.clone()).collect()).await?;
        let mut places = Vec::new();
        for (number, line) in into.iter().enumerate() {
            let store = self.open_store(round.to, &round.material, &line.store).await?;
            let place = self.insert(&store, moment, Flow::In).await?;
            self.cite(&place, entered, number.to_string(), Some(Source::Round(round.id.clone()))).await?;
            places.push(place);
        }
        let limited = uses.into_iter().filter_map(|(_, kind)| Some(kind?.key())).collect();
        round.reception = Some(Reception {
            into,
            latest: entered.at.index,
            doubt: None,
            cleared: Vec::new(),
            moment,
            limited,
            places,
        });
        self.deliver(round).await
    }

    /// Keeps `round`, and has the stores that received it hold its goods as they now stand.
    pub(super) async fn deliver(&mut self, mut round: Round) -> Result<(), S> {
        if let Some(mut reception) = round.reception.take() {
            for (goods, place) in reception.share_out(&round).into_iter().zip(&reception.places) {
                self.fill(place, goods).await?;
            }
            round.reception = Some(reception);
        }
        self.put_round(&round)
    }
}
