//! The operator's public account of what went into a batch, made from the confidential parts that only it can read.
//!
//! It is logged as an order with the batch's last step, and anew whenever a correction or a doubt changes it.

use serde::{Deserialize, Serialize};

use super::Batch;
use crate::{
    json,
    name::Label,
    product::Amount,
    record::Annex,
    text,
    text::{Text, ToText},
    time::Date,
};

/// The action of the order.
pub const ASSESSED: &str = "assessed";

/// What the operator checks of a batch that draws from stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Check {
    /// A limited kind is within its limit.
    Share,
    /// The weight is within the yield, and the packs within the weight.
    Weight,
    /// The goods were fresh, and were collected before it was made.
    Dates,
}

/// It holds no quantity, and no farm's name without that farm's and the producer's consent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assessment {
    pub materials: Vec<Sourced>,
    /// The checks that it no longer passes.
    pub broken: Vec<Check>,
}

/// Where a batch's goods of one material came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sourced {
    pub label: Label,
    /// In whole points and falling order. Empty if the material has only one kind, and none of it is doubtful.
    pub shares: Vec<(Label, Amount)>,
    /// The points that are doubtful, and so of no kind.
    pub doubtful: Amount,
    /// The limited kind, and the limit that the batch was held to.
    pub limit: Option<(Label, Amount)>,
    /// How many licensed farms supplied it.
    pub farms: u64,
    pub named: Vec<Label>,
    pub districts: Vec<Label>,
    pub carriers: Vec<Label>,
    /// The first and the last day of collection.
    pub days: Option<(Date, Date)>,
}

impl Batch {
    /// The latest assessment among `annexes`. A finished batch that draws from stores must have one, made after its last statement.
    #[doc(hidden)]
    pub fn assessment(&self, annexes: &[Annex]) -> Result<Option<Assessment>, Text> {
        if !self.product.has_recipe() || !self.is_complete() {
            return Ok(None);
        }
        let is_mark = |action: &str| super::marks::is_statement(action) || super::marks::is_order(action);
        let latest = annexes
            .iter()
            .rfind(|annex| annex.record == self.document_id.as_str() && !is_mark(&annex.action));
        let latest = latest.filter(|annex| annex.action == ASSESSED);
        let latest =
            latest.ok_or_else(|| text!("The operator has not vouched for what went into this batch."))?;
        json::read(&latest.body).map(Some).map_err(|cause| cause.to_text())
    }

    pub(super) fn caution_in(&self, annexes: &[Annex]) -> Result<Option<Text>, Text> {
        Ok(self.assessment(annexes)?.filter(|assessment| !assessment.broken.is_empty()).map(|_| {
            text!(
                "By the ministry's latest figures, batch {id} does not keep to all of its rules.",
                id = self.batch_id
            )
        }))
    }
}
