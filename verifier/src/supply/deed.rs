//! The public side of a round, a reception, a store's event, a dispatch or a supplier's answer: who may sign it, and that it is made once.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    COLLECT, Recipe, SUPPLY, SupplyRefusal,
    statement::{ReceiveStatement, RoundStatement, StoreStatement},
};
use crate::{
    batch::DocumentId,
    confidential,
    identity::Did,
    json,
    licence::Subject,
    log::Order,
    name::ProductName,
    record::{Position, Record, Statement},
    text::Text,
};

pub(super) const MAX_CORRECTIONS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Act {
    Round,
    Receive,
    Store,
    Dispatch,
    /// Its signer is a supplier, so its entry is private.
    Answer,
}

impl Act {
    /// It follows from the members that were signed, so the operator cannot log one act as another.
    pub fn of(statement: &Value) -> Self {
        let marks = [
            ("roundId", Self::Round),
            ("round", Self::Receive),
            ("act", Self::Store),
            ("documentId", Self::Dispatch),
        ];
        marks
            .into_iter()
            .find(|(member, _)| statement.get(member).is_some())
            .map_or(Self::Answer, |(_, act)| act)
    }

    /// Its name in the log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Round => "round",
            Self::Receive => "receive",
            Self::Store => "store",
            Self::Dispatch => "dispatch",
            Self::Answer => "answer",
        }
    }
}

/// One statement, and its corrections.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deed {
    pub id: DocumentId,
    pub act: Act,
    /// The address of the business that made it.
    pub signer: Did,
    /// The log positions of its versions, oldest first.
    pub versions: Vec<u64>,
}

/// What a correction adds to the public members.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Correction {
    document_id: DocumentId,
    corrects: u64,
}

impl Deed {
    pub fn id_of_round(round: &RoundStatement, carrier: &Did) -> DocumentId {
        let RoundStatement { material, round_id, date } = round;
        DocumentId::of_round(material, carrier, *date, round_id)
    }

    pub fn id_of_reception(round: &DocumentId) -> DocumentId {
        DocumentId::of("reception", &[round.as_str()])
    }

    /// The id of the deed that `statement` makes or corrects.
    pub fn id_in(statement: &Value, signer: &Did) -> Result<DocumentId, SupplyRefusal> {
        let part = confidential::digest_in(statement).ok_or(SupplyRefusal::MissingPart)?;
        Ok(match Act::of(statement) {
            Act::Receive => Self::id_of_reception(&json::read::<ReceiveStatement>(statement)?.round),
            _ if Self::is_correction(statement) => json::read::<Correction>(statement)?.document_id,
            Act::Round => Self::id_of_round(&json::read(statement)?, signer),
            Act::Store | Act::Dispatch | Act::Answer => {
                DocumentId::of("deed", &[signer.as_str(), &part.to_string()])
            }
        })
    }

    pub fn is_correction(statement: &Value) -> bool {
        statement.get("corrects").is_some()
    }
}

fn check_licence(act: Act, statement: &Statement<'_, Subject>) -> Result<(), SupplyRefusal> {
    let licence = statement.licence.subject();
    let product = statement.basis.product(&licence.product_name).map(|(_, product)| product);
    let product = product.filter(|product| statement.licence.index >= product.licences_from());
    let is_for = |event: &str| {
        product.is_some_and(|product| product.is_material()) && licence.allowed_event.as_str() == event
    };
    let recipe = product.and_then(Recipe::of).filter(|_| licence.last_in_chain);
    let draws =
        |material: &ProductName| recipe.as_ref().is_some_and(|recipe| recipe.ingredient(material).is_some());
    let (is_allowed, refusal) = match act {
        Act::Round => {
            let RoundStatement { material, .. } = json::read(statement.body)?;
            (is_for(COLLECT) && material == licence.product_name, SupplyRefusal::NotACarrier { material })
        }
        Act::Receive => (recipe.is_some(), SupplyRefusal::NotAUser),
        Act::Store => {
            (draws(&json::read::<StoreStatement>(statement.body)?.material), SupplyRefusal::NotAUser)
        }
        Act::Dispatch => (licence.last_in_chain, SupplyRefusal::NotYourBatch),
        Act::Answer => (is_for(SUPPLY) || recipe.is_some(), SupplyRefusal::NotASupplier),
    };
    if is_allowed { Ok(()) } else { Err(refusal) }
}

impl Record for Deed {
    const KIND: &'static str = "supply";
    type Signer = Subject;
    type Refusal = SupplyRefusal;

    fn next(
        state: Option<Self>,
        statement: &Statement<'_, Subject>,
        _: &[Self],
    ) -> Result<Self, SupplyRefusal> {
        let (act, licence) = (Act::of(statement.body), &statement.licence.licence);
        if statement.action != act.name() {
            return Err(json::JsonError::WrongShape {
                cause: "it has the members of another route's statement".to_owned(),
            }
            .into());
        }
        check_licence(act, statement)?;
        let id = Self::id_in(statement.body, licence.business())?;
        let mut deed = match (state, Self::is_correction(statement.body)) {
            (None, false) => Self { id, act, signer: licence.business().clone(), versions: Vec::new() },
            (Some(_), false) if act == Act::Receive => return Err(SupplyRefusal::ReceivedAlready),
            (Some(_), false) => return Err(SupplyRefusal::RecordedOtherwise),
            (state, true) => {
                let Correction { corrects, .. } = json::read(statement.body)?;
                let is_latest = |deed: &Self| {
                    (&deed.id, deed.act, deed.versions.last()) == (&id, act, Some(&corrects))
                        && licence.acts_for(&deed.signer)
                };
                state
                    .filter(|deed| is_latest(deed) && !matches!(act, Act::Answer | Act::Dispatch))
                    .ok_or(SupplyRefusal::NothingToCorrect)?
            }
        };
        if deed.versions.len() > MAX_CORRECTIONS {
            return Err(SupplyRefusal::TooManyCorrections { limit: MAX_CORRECTIONS });
        }
        deed.versions.push(statement.at.index);
        Ok(deed)
    }

    /// What staff decide is confidential, and is for [`Books`](super::Books) alone.
    fn obey(_: Option<Self>, _: &Order, _: Position) -> Result<Self, SupplyRefusal> {
        Err(SupplyRefusal::MissingPart)
    }

    fn id(&self) -> String {
        self.id.to_string()
    }

    fn cautions(&self, _: &[Self]) -> Vec<Text> {
        Vec::new()
    }
}
