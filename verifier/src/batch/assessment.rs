//! The operator's public account of what went into a batch, made from the confidential parts that only it can read.
//!
//! It is logged as an order with the batch's last step, and anew whenever a correction or a doubt changes it.

use serde::{Deserialize, Serialize};

use super::Batch;
use crate::{
    json,
    name::{Label, ProductName},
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
    /// Why it has no proof, although its own statements have commitments.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unproved: Option<Unproved>,
}

/// Why a batch that keeps to its rules cannot be proved to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Unproved {
    /// A statement that the proof would rest on has no commitments.
    Uncommitted,
    /// The proof would name a seller or a farm, or turn on a confidential date.
    Private,
    /// Its stores' history is more than a phone should fetch and check.
    Long,
    /// Its figures are too large, or staff have allowed more than carriers signed.
    Beyond,
    /// It could not be made after all, as when a restore has lost the openings.
    Lost,
}

/// Each kind's share in whole points. That of no kind is the doubtful one. A kind that is not listed is absent.
pub type Points = Vec<(Option<String>, u32)>;

/// What has gone into and out of a batch's stores of one material, since they were last empty or cleaned.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    pub material: ProductName,
    /// Those of the batch's own draws.
    pub shares: Points,
    pub inflows: Vec<Inflow>,
    /// All that has left but for those draws.
    pub outflows: Vec<Outflow>,
}

/// The log positions of a round's first statement, of its latest, and of its reception.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inflow {
    pub round: u64,
    pub latest: u64,
    pub reception: u64,
}

/// Another draw, a store's event, or the part of a round that went into another store.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outflow {
    /// The log position of its statement, and the name of its commitment there.
    pub statement: u64,
    pub commitment: String,
    pub shares: Points,
}

impl Assessment {
    pub fn accounts(&self) -> impl Iterator<Item = &Account> {
        self.materials.iter().filter_map(|material| material.account.as_ref())
    }

    /// The log positions of the statements that its accounts cite. One may be there twice.
    pub fn exhibits(&self) -> Vec<u64> {
        let mut cited = Vec::new();
        for Account { inflows, outflows, .. } in self.accounts() {
            cited.extend(inflows.iter().flat_map(|inflow| [inflow.round, inflow.latest, inflow.reception]));
            cited.extend(outflows.iter().map(|outflow| outflow.statement));
        }
        cited
    }

    /// The assessment as the operator's word alone.
    #[must_use]
    pub fn without_proof(mut self, cause: Unproved) -> Self {
        self.materials.iter_mut().for_each(|material| material.account = None);
        Self { unproved: Some(cause), ..self }
    }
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
    /// What the bundle's range proof covers. A material that yields nothing and has no limit needs none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub account: Option<Account>,
}

impl Batch {
    /// The latest assessment among `annexes`. A finished batch that draws from stores must have one, made after its last statement.
    #[doc(hidden)]
    pub fn assessment(&self, annexes: &[Annex]) -> Result<Option<Assessment>, Text> {
        self.assessed(annexes)?
            .map(|order| json::read(&order.body).map_err(|cause| cause.to_text()))
            .transpose()
    }

    /// The order that holds that assessment.
    pub(super) fn assessed<'a>(&self, annexes: &'a [Annex]) -> Result<Option<&'a Annex>, Text> {
        if !self.product.has_recipe() || !self.is_complete() {
            return Ok(None);
        }
        let is_mark = |action: &str| super::marks::is_statement(action) || super::marks::is_order(action);
        let latest = annexes
            .iter()
            .rfind(|annex| annex.record == self.document_id.as_str() && !is_mark(&annex.action));
        let latest = latest.filter(|annex| annex.action == ASSESSED);
        latest.map(Some).ok_or_else(|| text!("The operator has not vouched for what went into this batch."))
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
