//! The statements that a file of a business's own records stands for.

use sealmark_verifier::{
    batch::DocumentId,
    json,
    name::{Label, ProductName},
    text,
    text::Text,
    time::Date,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::RoundView;
use crate::{
    Problem,
    register::{Matching, Scope},
};

/// What a person says of their file, where it does not say so itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct SheetOptions {
    pub matched: Vec<Matching>,
    /// `.` or `,`.
    pub decimal_mark: Option<String>,
    /// Whether 03/04/2026 is in April.
    pub day_first: Option<bool>,
}

/// A round that another business has signed, as the file names it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WantedRound {
    pub name: Label,
    pub date: Date,
    pub material: Option<ProductName>,
}

/// One statement to sign. Its confidential part has no salt yet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Planned {
    /// The rows of the file that it is made from. Those of its lines come first, in their order.
    pub rows: Vec<usize>,
    pub title: Text,
    pub route: String,
    pub licence: Scope,
    pub request: Value,
    /// The round that it receives, until that has been found.
    pub wanted: Option<WantedRound>,
}

impl Planned {
    /// What to say of its refusal. One that blames a line is given that line's row.
    pub fn refused(&self, problem: &Problem) -> Text {
        let line = problem.field.as_deref().and_then(|field| field.rsplit('.').next()?.parse::<usize>().ok());
        let row = self.rows.get(line.unwrap_or(0)).copied().unwrap_or_default();
        text!("Row {row}: {cause}", row = row, cause = problem)
    }
}

/// With any fault, nothing of it is sent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// In the order that they are to be sent.
    pub steps: Vec<Planned>,
    pub faults: Vec<Text>,
    /// Whatever was left out, filled in or guessed.
    pub notes: Vec<Text>,
    /// The file's columns, each with what it is read as.
    pub columns: Vec<Matching>,
    /// All that a column can be read as, with its name for people.
    pub fields: Vec<(String, Text)>,
}

impl Plan {
    /// The first and the last day of the rounds that it has yet to find.
    pub fn wanted_days(&self) -> Option<(Date, Date)> {
        let days = || self.steps.iter().filter_map(|step| Some(step.wanted.as_ref()?.date));
        days().min().zip(days().max())
    }

    /// Finds those rounds among `rounds`, which are for the business.
    pub fn find_rounds(&mut self, rounds: &[RoundView]) {
        for step in &mut self.steps {
            let Some(WantedRound { name, date, material }) = step.wanted.take() else { continue };
            let is_it = |round: &&RoundView| {
                DocumentId::parse(name.as_str()).is_ok_and(|id| id == round.document_id)
                    || round.date == date
                        && round
                            .round_id
                            .as_ref()
                            .is_some_and(|id| id.as_str().to_uppercase() == name.as_str().to_uppercase())
                        && material.as_ref().is_none_or(|material| *material == round.material)
            };
            let cause = match (
                Vec::from_iter(rounds.iter().filter(is_it)).as_slice(),
                step.request.as_object_mut(),
            ) {
                ([round], Some(request)) => {
                    request.insert("round".to_owned(), json::write(&round.document_id));
                    continue;
                }
                ([], _) => {
                    text!("No round “{name}” of {date} has been signed for you.", name = name, date = date)
                }
                _ => text!(
                    "Several rounds of {date} are called “{name}”. Name the material, or receive them in the wallet.",
                    name = name,
                    date = date
                ),
            };
            let row = step.rows.first().copied().unwrap_or_default();
            self.faults.push(text!("Row {row}: {cause}", row = row, cause = cause));
        }
    }
}
