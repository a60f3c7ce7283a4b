//! A round, and which of its pickups are doubtful.

use serde::{Deserialize, Serialize};

use super::{
    Books, Entered, Reception, Result, Shelf, key, require_count, require_plausible, require_positive,
};
use crate::{
    batch::DocumentId,
    json,
    name::{Label, ProductName},
    product::Amount,
    supply::{
        Goods, Material, Origin, SupplyRefusal,
        material::Allowance,
        recipe::DAYS_OF_GRACE,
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
    pub(super) allowance: Option<Allowance>,
    /// What was wrong with all of it when it was signed.
    pub(super) flaw: Option<Cause>,
    /// The part that is above the ceiling.
    pub(super) excess: Amount,
    pub reply: Option<Reply>,
    /// Why staff have withdrawn it.
    pub withdrawn: Option<String>,
    /// Why staff have cleared it. That covers the doubts which it had then, and no later one.
    pub cleared: Option<String>,
}

impl Pickup {
    pub(super) fn doubt_on_all(&self) -> Option<Cause> {
        match (&self.cleared, &self.withdrawn, &self.reply) {
            (Some(_), ..) => None,
            (_, Some(reason), _) => Some(Cause::Withdrawn(reason.clone())),
            (.., Some(Reply::Disputed(reason))) => Some(Cause::Disputed(reason.clone())),
            _ => self.flaw.clone(),
        }
    }

    /// How much of it is doubtful, and why.
    pub fn doubt(&self) -> Option<(Amount, Cause)> {
        let is_over = self.cleared.is_none() && self.excess > Amount::ZERO;
        self.doubt_on_all()
            .map(|cause| (self.line.quantity, cause))
            .or(is_over.then_some((self.excess, Cause::AboveCeiling)))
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
            allowance,
            flaw: flaws.into_iter().find_map(|(holds, cause)| holds.then_some(cause)),
            excess: Amount::ZERO,
            reply: None,
            withdrawn: None,
            cleared: None,
        })
    }

    /// This corrected line, with what still holds of its supplier's `earlier` ones. A carrier cannot shed a dispute by
    /// correcting a figure: the supplier confirms the new one, or staff clear it.
    fn after(self, earlier: &mut Vec<Self>, all: &[Self], is_same_day: bool) -> Self {
        let same_kind =
            |old: &Self| is_same_day && (old.supplier, &old.line.kind) == (self.supplier, &self.line.kind);
        let exact = earlier.iter().position(|old| same_kind(old) && old.line.quantity == self.line.quantity);
        if let Some(place) = exact {
            return Self { line: self.line, ..earlier.remove(place) };
        }
        let larger = earlier.iter().position(|old| same_kind(old) && old.line.quantity > self.line.quantity);
        let own = || all.iter().filter(|old| old.supplier == self.supplier && old.cleared.is_none());
        Self {
            // Less than was signed in time is not late.
            flaw: larger.map_or(self.flaw.clone(), |place| earlier.remove(place).flaw),
            reply: own().find_map(|old| old.reply.clone().filter(|reply| *reply != Reply::Confirmed)),
            withdrawn: own().find_map(|old| old.withdrawn.clone()),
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
        let (mut pickups, old) = (Vec::new(), before.as_ref().map_or(&[][..], |round| &round.pickups));
        let (mut unmatched, is_same_day) =
            (old.to_vec(), before.as_ref().is_some_and(|round| round.date == date));
        for (place, line) in lines.into_iter().enumerate() {
            let pickup = Pickup::read(line, &material, date, entered)
                .map_err(|cause| cause.on_line("pickups", place))?;
            pickups.push(pickup.after(&mut unmatched, old, is_same_day));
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
            round.reception =
                before.reception.clone().map(|reception| Reception { cleared: None, ..reception });
        }
        self.revise(before.as_ref(), round).await
    }
}
