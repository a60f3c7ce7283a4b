//! What is said of a batch beside its steps: holds, that its packs are numbered, and published inspections.
//!
//! None of it changes what may be signed next, so it follows from the batch's annexes and is not in its state.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    json,
    name::Label,
    record::Annex,
    text,
    text::{Text, ToText},
    time::{Date, Timestamp},
};

/// The producer's statements. Each may say which it is, in the member [`ACT`].
pub const HOLD: &str = "hold";
pub const RELEASE: &str = "release";
pub const NUMBER: &str = "number";
pub const ACT: &str = "act";

/// The operator's orders.
pub const HELD: &str = "held";
pub const RELEASED: &str = "released";
pub const INSPECTED: &str = "inspected";

pub(super) fn is_statement(action: &str) -> bool {
    [HOLD, RELEASE, NUMBER].contains(&action)
}

pub(super) fn is_order(action: &str) -> bool {
    [HELD, RELEASED, INSPECTED].contains(&action)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Hold {
    /// Its log position.
    pub index: u64,
    pub time: Timestamp,
    pub reason: String,
    pub by_operator: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum InspectionKind {
    Visit,
    Sample,
    /// A laboratory's.
    Result,
}

impl ToText for InspectionKind {
    fn to_text(&self) -> Text {
        match self {
            Self::Visit => text!("Visit"),
            Self::Sample => text!("Sample taken"),
            Self::Result => text!("Laboratory result"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum InspectionOutcome {
    Passed,
    Failed,
    Pending,
}

impl ToText for InspectionOutcome {
    fn to_text(&self) -> Text {
        match self {
            Self::Passed => text!("In order"),
            Self::Failed => text!("Not in order"),
            Self::Pending => text!("Result awaited"),
        }
    }
}

/// What anybody may read of a published inspection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Published {
    pub kind: InspectionKind,
    pub date: Date,
    pub outcome: InspectionOutcome,
    pub finding: String,
    /// The outside body, unless it was the operator's own staff.
    pub certifier: Option<Label>,
}

#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// The hold in force. The operator's comes before the producer's own.
    pub hold: Option<Hold>,
    pub is_numbered: bool,
    pub inspections: Vec<Published>,
}

impl Marks {
    /// Those of the batch `id`, from `annexes` in log order. A producer's release never lifts the operator's hold.
    pub fn of(id: &str, annexes: &[Annex]) -> Self {
        let mut marks = Self::default();
        for Annex { action, at, body, .. } in annexes.iter().filter(|annex| annex.record == id) {
            let is_operators = marks.hold.as_ref().is_some_and(|hold| hold.by_operator);
            match action.as_str() {
                HOLD | RELEASE if is_operators => {}
                HOLD | HELD => {
                    let reason =
                        body.get("reason").and_then(Value::as_str).unwrap_or_default().trim().to_owned();
                    marks.hold =
                        Some(Hold { index: at.index, time: at.time, reason, by_operator: action == HELD });
                }
                RELEASE | RELEASED => marks.hold = None,
                NUMBER => marks.is_numbered = true,
                INSPECTED => marks.inspections.extend(json::read(body).ok()),
                _ => {}
            }
        }
        marks
    }
}

impl Hold {
    pub fn warning(&self, lot: &impl ToText) -> Text {
        text!(
            "Batch {id} has been on hold since {date}: {reason}",
            id = lot,
            date = self.time,
            reason = self.reason
        )
    }
}
