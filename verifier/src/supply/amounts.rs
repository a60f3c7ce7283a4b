//! The hidden amounts that a statement commits to. Its signer makes the commitments, and the books check them.

use sealmark_range::{Blinding, Commitment};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{
    Act, Material, Mix, Recipe, SupplyRefusal,
    statement::{DrawPart, EventPart, Packs, ReceivePart, RoundPart, StorePart},
};
use crate::{
    batch::proof::commitments::{self, PACKS, WEIGHT, of_goods, of_product},
    confidential,
    digest::{base64url, from_base64url},
    json,
    product::Product,
};

/// The member of a confidential part that opens its statement's commitments.
pub const OPENINGS: &str = "openings";
/// The commitment of a store's event.
pub(super) const QUANTITY: &str = "quantity";
/// More than any statement has kinds or lines.
const MOST: usize = 200;

/// What a statement gives amounts of.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Round,
    Reception,
    Event,
    Draws,
    Finish,
}

/// What a commitment was made from.
#[derive(Clone, Serialize, Deserialize)]
pub struct Opening {
    /// In thousandths.
    pub amount: u64,
    /// In base64url.
    blinding: String,
}

impl Opening {
    pub fn blinding(&self) -> Option<Blinding> {
        Blinding::from_bytes(from_base64url(&self.blinding)?.try_into().ok()?)
    }
}

impl Subject {
    /// What the members of a signer's own `request` show.
    fn of(request: &Value, part: &Value) -> Option<Self> {
        match Act::of(request) {
            Act::Round => Some(Self::Round),
            Act::Receive => Some(Self::Reception),
            Act::Store => Some(Self::Event),
            _ if part.get("draws").is_some() => Some(Self::Draws),
            _ => request.get("eventDetails").map(|_| Self::Finish),
        }
    }

    /// Each amount by its name. `licensed` is the product or the material that the signer's licence is for.
    fn amounts(self, statement: &Value, part: &Value, licensed: &Product) -> Option<Vec<(String, i64)>> {
        Some(match self {
            Self::Round => {
                let (material, mut mix) = (Material::of(licensed)?, Mix::default());
                for line in json::read::<RoundPart>(part).ok()?.pickups {
                    mix.put(&material.kind(&line.kind)?.kind.key(), line.quantity);
                }
                // Every kind, so that nobody can tell which the round carried.
                material
                    .kinds
                    .iter()
                    .map(|kind| (kind.kind.key(), of_goods(mix.of(&kind.kind.key()))))
                    .collect()
            }
            Self::Reception => {
                let lines = json::read::<ReceivePart>(part).ok()?.into.into_iter().enumerate();
                lines.map(|(place, line)| (place.to_string(), of_goods(line.quantity))).collect()
            }
            Self::Event => {
                vec![(QUANTITY.to_owned(), of_goods(json::read::<StorePart>(part).ok()?.quantity?))]
            }
            Self::Draws => {
                let lines = json::read::<DrawPart>(part).ok()?.draws.into_iter().enumerate();
                lines
                    .map(|(place, draw)| {
                        (commitments::of_draw(place, &draw.material), of_goods(draw.quantity))
                    })
                    .collect()
            }
            Self::Finish => {
                let (EventPart { event_details, packs }, key) =
                    (json::read(part).ok()?, Recipe::of(licensed)?.weight);
                let event = licensed.events().first()?;
                let sent = match licensed.is_confidential(&event.name, &key) {
                    true => &event_details,
                    false => statement.get("eventDetails")?.as_object()?,
                };
                let reading = event.details.iter().find(|detail| detail.key == key)?.read_from(sent).ok()?;
                let (weight, _) = reading.value.quantity()?;
                vec![
                    (WEIGHT.to_owned(), of_product(weight)),
                    (PACKS.to_owned(), of_product(Packs::weight(&packs))),
                ]
            }
        })
    }

    /// The commitments of `statement` with their openings, if it has any. Each must open to what `part` says, and no
    /// amount may lack one.
    pub(super) fn opened(
        self,
        statement: &Value,
        part: &Value,
        licensed: &Product,
    ) -> Result<Option<Vec<(String, Opening)>>, SupplyRefusal> {
        if statement.get(commitments::MEMBER).is_none() {
            return Ok(None);
        }
        let signed = commitments::read(statement)
            .filter(|all| all.len() <= MOST)
            .ok_or(SupplyRefusal::UnreadableCommitments)?;
        let amounts = self.amounts(statement, part, licensed).unwrap_or_default();
        let is_missing = |(name, amount): &&(String, i64)| {
            signed.iter().all(|(known, _)| known != name) && (*amount != 0 || !matches!(self, Self::Round))
        };
        if let Some((name, _)) = amounts.iter().find(is_missing) {
            return Err(SupplyRefusal::MissingCommitment { name: name.clone() });
        }
        let open = |(name, commitment): (String, Commitment)| {
            // A kind may have been taken out of the definition while a round waited for a signal.
            let stated = amounts.iter().find(|(known, _)| *known == name).map(|(_, amount)| *amount);
            let amount = i128::from(stated.or(matches!(self, Self::Round).then_some(0)).unwrap_or(-1));
            let opens = |opening: &Opening| {
                i128::from(opening.amount) == amount
                    && opening
                        .blinding()
                        .is_some_and(|blinding| Commitment::new(amount, blinding) == commitment)
            };
            match part.get(OPENINGS).and_then(|all| json::read(all.get(&name)?).ok()).filter(opens) {
                Some(opening) => Ok((name, opening)),
                None => Err(SupplyRefusal::WrongCommitment { name: json::excerpt(&name) }),
            }
        };
        signed.into_iter().map(open).collect::<Result<_, _>>().map(Some)
    }
}

/// Gives `request` commitments to its amounts, and its confidential part their openings. `licensed` is the product or the
/// material of the licence that will sign it, and `random` gives secret bytes.
///
/// A request with no such amounts is left as it is, and so is one that cannot be read: the server says what is wrong with that.
pub fn commit<E>(
    request: &mut Value,
    licensed: &Product,
    random: impl Fn() -> Result<[u8; 64], E>,
) -> Result<(), E> {
    let part = request.get(confidential::MEMBER);
    let Some(amounts) = part.and_then(|part| Subject::of(request, part)?.amounts(request, part, licensed))
    else {
        return Ok(());
    };
    let (mut public, mut openings) = (Map::new(), Map::new());
    for (name, amount) in amounts {
        let blinding = Blinding::new(&random()?);
        public.insert(name.clone(), base64url(Commitment::new(amount.into(), blinding).0).into());
        let opening = [("amount", Value::from(amount)), ("blinding", base64url(blinding.to_bytes()).into())];
        openings.insert(name, json::object(opening));
    }
    let set = |object: Option<&mut Value>, name: &str, members: Map<String, Value>| {
        drop(
            object
                .and_then(Value::as_object_mut)
                .map(|object| object.insert(name.to_owned(), members.into())),
        );
    };
    set(request.get_mut(confidential::MEMBER), OPENINGS, openings);
    set(Some(request), commitments::MEMBER, public);
    Ok(())
}
