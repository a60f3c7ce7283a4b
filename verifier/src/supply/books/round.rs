//! A round, and which of its pickups are doubtful.

use serde::{Deserialize, Serialize};

use super::{
    Books, Entered, Reception, Result, Shelf, key, require_count, require_plausible, require_positive,
};
use crate::{
    batch::DocumentId,
    json,
    materials::{Allowance, DAYS_OF_GRACE},
    name::{Label, ProductName},
    product::Amount,
    supply::{
        Goods, Material, Origin, SupplyRefusal,
        statement::{MAX_PICKUPS, PickupLine, RoundPart, RoundStatement},
    },
    text,
    text::{Text, ToText},
    time::{DAY, Date},
};

/// Why goods are doubtful.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Cause {
    Unlicensed,
    NotHeld,
    AboveCeiling,
    Late,
    Disputed(String),
    Withdrawn(String),
    Metered,
    TooOld,
}

impl ToText for Cause {
    fn to_text(&self) -> Text {
        match self {
            Self::Unlicensed => text!("The supplier was not licensed on that day."),
            Self::NotHeld => text!("The register does not show that the supplier holds this kind."),
            Self::AboveCeiling => text!("It is more than the supplier's holding can give."),
            Self::Late => text!("It was signed more than two days after its date."),
            Self::Disputed(reason) => text!("The supplier disputes it: {reason}", reason = reason),
            Self::Withdrawn(reason) => text!("The ministry has withdrawn it: {reason}", reason = reason),
            Self::Metered => text!("The meter shows over 2% more than was picked up."),
            Self::TooOld => text!("It was received later than it can be kept."),
        }
    }
}

/// What a supplier has said of a pickup.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Reply {
    Confirmed,
    Disputed(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pickup {
    /// As signed, with its kind as the material spells it.
    pub line: PickupLine,
    /// The register's number.
    pub supplier: u64,
    /// The log position of the statement that first said this much.
    pub(super) signed: u64,
    pub(super) allowance: Option<Allowance>,
    /// What was wrong with all of it when it was signed, and has not been cleared.
    pub(super) flaws: Vec<Cause>,
    /// The part that is above the ceiling, and how much of that staff have allowed.
    pub(super) excess: Amount,
    allowed: Amount,
    pub reply: Option<Reply>,
    /// How often its supplier has disputed it.
    pub(super) disputes: usize,
    /// Whether staff have decided against the latest dispute.
    pub(super) is_overruled: bool,
    /// Why staff have withdrawn it.
    pub withdrawn: Option<String>,
    /// Why staff last cleared a doubt on it.
    pub cleared: Option<String>,
}

impl Pickup {
    /// The reason for a dispute that stands.
    fn dispute(&self) -> Option<&String> {
        match &self.reply {
            Some(Reply::Disputed(reason)) if !self.is_overruled => Some(reason),
            _ => None,
        }
    }

    pub(super) fn doubt_on_all(&self) -> Option<Cause> {
        let objection =
            self.withdrawn.clone().map(Cause::Withdrawn).or(self.dispute().cloned().map(Cause::Disputed));
        objection.or(self.flaws.first().cloned())
    }

    /// How much of it is doubtful, and the first of the causes.
    pub fn doubt(&self) -> Option<(Amount, Cause)> {
        let over = (self.excess > self.allowed).then_some((self.excess - self.allowed, Cause::AboveCeiling));
        self.doubt_on_all().map(|cause| (self.line.quantity, cause)).or(over)
    }

    /// Clears only the doubt that staff were shown. Any other comes to light.
    pub(super) fn clear(&mut self, reason: &str) {
        match self.doubt() {
            None => return,
            Some((_, Cause::Withdrawn(_))) => self.withdrawn = None,
            Some((_, Cause::Disputed(_))) => self.is_overruled = true,
            Some((_, Cause::AboveCeiling)) => self.allowed = self.excess,
            Some((quantity, cause)) => {
                self.allowed = if cause == Cause::NotHeld { quantity } else { self.allowed };
                self.flaws.retain(|flaw| *flaw != cause);
            }
        }
        self.cleared = Some(reason.to_owned());
    }

    /// The most that its supplier's holding can give of its kind.
    pub fn ceiling(&self) -> Option<Amount> {
        self.allowance.as_ref().map(|allowance| allowance.own)
    }

    fn read(
        line: PickupLine,
        material: &Material,
        date: Date,
        entered: &Entered<'_>,
    ) -> std::result::Result<Self, SupplyRefusal> {
        let party = entered.party(&line.business_id)?;
        let kind = material.kind(&line.kind).ok_or_else(|| SupplyRefusal::UnknownKind {
            kind: json::excerpt(&line.kind),
            kinds: material.kinds.iter().map(|kind| kind.kind.clone()).collect(),
        })?;
        require_positive(line.quantity)?;
        let allowance = material.allowance(kind, &party.holdings, date);
        let flaws = [
            (!party.is_licensed, Cause::Unlicensed),
            (allowance.as_ref().is_some_and(|allowance| allowance.own == Amount::ZERO), Cause::NotHeld),
            (entered.register.today.days_after(date) > DAYS_OF_GRACE, Cause::Late),
        ];
        Ok(Self {
            line: PickupLine { kind: kind.kind.key(), ..line },
            supplier: party.number,
            signed: entered.at.index,
            allowance,
            flaws: flaws.into_iter().filter_map(|(holds, cause)| holds.then_some(cause)).collect(),
            excess: Amount::ZERO,
            allowed: Amount::ZERO,
            reply: None,
            disputes: 0,
            is_overruled: false,
            withdrawn: None,
            cleared: None,
        })
    }

    /// This corrected line, with what still holds of the round as it was `before`, whose lines are still `unmatched`. A
    /// carrier cannot shed a dispute by correcting: the supplier confirms the new figure, or staff clear it.
    fn after(self, before: &Round, unmatched: &mut Vec<Self>) -> Self {
        let same_kind = |old: &Self| (old.supplier, &old.line.kind) == (self.supplier, &self.line.kind);
        if let Some(place) =
            unmatched.iter().position(|old| same_kind(old) && old.line.quantity == self.line.quantity)
        {
            return Self { line: self.line, ..unmatched.remove(place) };
        }
        // Less than was signed in time is not late, and keeps its turn.
        let larger =
            unmatched.iter().position(|old| same_kind(old) && old.line.quantity > self.line.quantity);
        let larger = larger.map(|place| unmatched.remove(place));
        let (signed, flaws, allowed) = larger
            .map_or((self.signed, self.flaws, Amount::ZERO), |old| (old.signed, old.flaws, old.allowed));
        let own = || before.pickups.iter().chain(&before.dropped).filter(|old| old.supplier == self.supplier);
        Self {
            signed,
            flaws,
            allowed,
            reply: own().find_map(Self::dispute).cloned().map(Reply::Disputed),
            withdrawn: own().find_map(|old| old.withdrawn.clone()).or(before.withdrawn.clone()),
            ..self
        }
    }
}

/// Goods on their way to a producer: a tanker's trip, or what another producer has sold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Round {
    pub id: DocumentId,
    pub material: ProductName,
    /// A sale has none.
    pub round_id: Option<Label>,
    pub date: Date,
    /// The register's number of the carrier, or of the seller.
    pub from: u64,
    pub to: u64,
    /// The log positions of its first statement, and of its latest.
    pub first: u64,
    pub latest: u64,
    pub(super) signed_on: Date,
    pub pickups: Vec<Pickup>,
    /// Every supplier that any version of it has named.
    pub named: Vec<u64>,
    /// The latest pickups of those that it names no more, in case they come back.
    pub(super) dropped: Vec<Pickup>,
    /// Why staff have withdrawn all of it, with whatever is added later.
    pub(super) withdrawn: Option<String>,
    pub(super) sold: Option<Goods>,
    pub reception: Option<Reception>,
}

impl Round {
    /// Its goods of the kinds that are `wanted`.
    pub fn goods(&self, wanted: impl Fn(&str) -> bool) -> Goods {
        if let Some(sold) = &self.sold {
            return sold.clone();
        }
        let (days, since) = (Some((self.date, self.date)), Some(self.date.start().plus(DAY)));
        let origin = Origin { carriers: [self.from].into(), days, since, ..Origin::default() };
        let mut goods = Goods { origin, ..Goods::default() };
        for pickup in self.pickups.iter().filter(|pickup| wanted(&pickup.line.kind)) {
            let doubtful = pickup.doubt().map_or(Amount::ZERO, |(amount, _)| amount);
            goods.mix.put(&pickup.line.kind, pickup.line.quantity - doubtful);
            goods.mix.doubtful = goods.mix.doubtful + doubtful;
            goods.origin.farms.extend((doubtful < pickup.line.quantity).then_some(pickup.supplier));
        }
        goods
    }
}

impl<S: Shelf> Books<S> {
    pub async fn round(&mut self, id: &DocumentId) -> Result<Option<Round>, S> {
        self.get(&key("round", id)).await
    }

    /// Those of the rounds `ids` that there are, in that order.
    pub async fn rounds(&mut self, ids: &[DocumentId]) -> Result<Vec<Round>, S> {
        self.fetch(ids.iter().map(|id| key("round", id)).collect()).await?;
        let mut rounds = Vec::new();
        for id in ids {
            rounds.extend(self.round(id).await?);
        }
        Ok(rounds)
    }

    pub(super) fn put_round(&mut self, round: &Round) -> Result<(), S> {
        self.touched.rounds.insert(round.id.to_string());
        self.put(key("round", &round.id), round)
    }

    pub(super) async fn enter_round(&mut self, id: &DocumentId, entered: &Entered<'_>) -> Result<(), S> {
        let RoundStatement { material: name, round_id, date } = json::read(entered.statement)?;
        let RoundPart { to, pickups: lines } = json::read(entered.part)?;
        let (material, to, before) =
            (entered.material(&name)?, entered.party(&to)?.number, self.round(id).await?);
        let signed_on = before.as_ref().map_or(entered.register.today, |round| round.signed_on);
        if date > signed_on {
            return Err(SupplyRefusal::FutureDate { date, today: signed_on }.into());
        }
        // A correction with no pickups takes the round back.
        if before.is_none() || !lines.is_empty() {
            require_count("pickups", &lines, MAX_PICKUPS)?;
            require_plausible(lines.iter().map(|line| line.quantity))?;
        }
        let same_day = before.iter().filter(|round| round.date == date);
        let (mut pickups, mut unmatched) =
            (Vec::new(), same_day.flat_map(|round| round.pickups.clone()).collect());
        for (place, line) in lines.into_iter().enumerate() {
            let pickup = Pickup::read(line, &material, date, entered)
                .map_err(|cause| cause.on_line("pickups", place))?;
            pickups.push(match &before {
                Some(before) => pickup.after(before, &mut unmatched),
                None => pickup,
            });
        }
        let mut named = before.as_ref().map_or(Vec::new(), |round| round.named.clone());
        named.extend(pickups.iter().map(|pickup| pickup.supplier));
        named.sort_unstable();
        named.dedup();
        let mut round = Round {
            id: id.clone(),
            material: name,
            round_id: Some(round_id),
            date,
            from: entered.register.signer,
            to,
            first: entered.at.index,
            latest: entered.at.index,
            signed_on,
            pickups,
            named,
            dropped: Vec::new(),
            withdrawn: None,
            sold: None,
            reception: None,
        };
        if let Some(before) = &before {
            if before.material != round.material {
                return Err(SupplyRefusal::NothingToCorrect.into());
            }
            if before.reception.is_some() && before.to != to {
                return Err(SupplyRefusal::AlreadyDelivered.into());
            }
            round.first = before.first;
            round.withdrawn.clone_from(&before.withdrawn);
            let is_gone = |old: &&Pickup| round.pickups.iter().all(|pickup| pickup.supplier != old.supplier);
            round.dropped = before.pickups.iter().chain(&before.dropped).filter(is_gone).cloned().collect();
            round.reception = before.reception.clone().map(Reception::reopened);
        }
        self.revise(before.as_ref(), round).await
    }
}
