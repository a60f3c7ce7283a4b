//! What a definition says of confidential details and of raw goods.

use serde_json::{Map, Value};

use super::{DetailError, DetailRef, EventDefinition, Product, Reading, Rule, RuleKind, Slot};
use crate::name::Key;

/// The recipe and the material are read by `supply`, which a shopper's phone has no use for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sourcing {
    /// The details that are stated in the confidential part.
    pub confidential: Vec<DetailRef>,
    /// What its batches draw from stores.
    pub recipe: Option<Value>,
    /// Present if it is no product but raw goods.
    pub material: Option<Value>,
}

#[doc(hidden)]
impl Product {
    pub fn sourcing(&self) -> &Sourcing {
        &self.2
    }

    /// Whether its batches draw from stores.
    pub fn has_recipe(&self) -> bool {
        self.2.recipe.is_some()
    }

    pub fn is_material(&self) -> bool {
        self.2.material.is_some()
    }

    pub fn is_confidential(&self, event: &Key, detail: &Key) -> bool {
        self.2.confidential.iter().any(|named| named.event == *event && named.key == *detail)
    }

    /// Whether a statement of `event` must have a confidential part: it has such details, or a rule holds its own to some.
    pub fn needs_confidential_part(&self, event: &EventDefinition) -> bool {
        let (hidden, is_own) = (&self.2.confidential, |named: &DetailRef| named.event == event.name);
        let links = |rule: &Rule| {
            rule.details.iter().any(is_own) && rule.details.iter().any(|named| hidden.contains(named))
        };
        self.has_recipe() || hidden.iter().any(is_own) || self.0.rules.iter().any(links)
    }

    /// Reads the details of `event` that anybody may see.
    pub fn read_public(
        &self,
        event: &EventDefinition,
        sent: &Map<String, Value>,
    ) -> Result<Vec<Reading>, DetailError> {
        let public = event.details.iter().filter(|detail| !self.is_confidential(&event.name, &detail.key));
        public.map(|detail| detail.read_from(sent)).collect()
    }

    /// Whether `rule` is about any value that only the operator sees.
    pub fn is_operators_rule(&self, rule: &Rule) -> bool {
        let is_a = |slot: Slot, named| self.detail(named).is_some_and(|detail| slot.takes(&detail.kind));
        self.2.confidential.iter().any(|named| match rule.kind {
            RuleKind::Positive => is_a(Slot::Quantity, named),
            RuleKind::NotFuture => is_a(Slot::Date, named),
            _ => rule.details.contains(named),
        })
    }
}
