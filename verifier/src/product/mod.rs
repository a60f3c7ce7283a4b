//! Product definitions. Products are data: no code knows about cheese.

mod detail;
mod judge;
mod loads;
mod logged;
mod read;
mod rule;
mod sourcing;
mod wording;
mod year;

use std::{borrow::Cow, sync::Arc};

pub use detail::{Detail, DetailError, DetailType, DetailValue, Reading};
pub use judge::{Breach, Facts, Judgement, Load, Step};
pub use read::quantity as read_quantity;
pub use rule::{DetailRef, Limit, Rule, RuleError, RuleKind, Slot};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
#[doc(hidden)]
pub use sourcing::Sourcing;
pub use wording::Labelled;
pub use year::{YearError, check_year};

use self::logged::{Logged, Stamp};
pub use crate::value::{Amount, ValueError};
use crate::{
    errors,
    name::{Key, Label, ProductName},
};

/// The most events or rules in a product, details or conditions in an event, or options in a detail.
pub const MAX_ITEMS: usize = 50;

errors! {
    /// Why a product cannot be defined so.
    pub enum ProductError {
        LastInChainCount => "Exactly one of the product's events must be last in chain.",
        RepeatedName { name: Key } => "“{name}” is named twice.",
        TooManyItems { limit: usize } => "No list in a product may have more than {limit} items.",
        BadOptions { detail: Key } => "“{detail}” needs at least one option, and no option twice.",
    }
}

/// One step in making a product.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EventDefinition {
    /// Its name for programs.
    #[serde(rename = "type")]
    pub name: Key,
    /// Its name for people.
    pub label: Label,
    /// Whether it finishes the product.
    #[serde(default)]
    pub last_in_chain: bool,
    /// What its actor must state.
    #[serde(default)]
    pub details: Vec<Detail>,
    /// Whether a batch may have several actors for it. The last in chain never has.
    #[serde(default)]
    pub several_actors: bool,
    /// What only an inspection shows. A licence for this event attests them.
    #[serde(default)]
    pub conditions: Vec<Label>,
}

impl EventDefinition {
    /// Reads every detail from what an actor sent. Further keys are kept in the statement, unread.
    pub fn read(&self, sent: &Map<String, Value>) -> Result<Vec<Reading>, DetailError> {
        self.details.iter().map(|detail| detail.read_from(sent)).collect()
    }
}

/// A product, unchecked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Definition {
    /// Its name for programs.
    pub name: ProductName,
    /// Its name for people.
    pub label: Label,
    /// Its events, in the order that they usually happen.
    pub events: Vec<EventDefinition>,
    /// What every batch must keep to.
    #[serde(default)]
    pub rules: Vec<Rule>,
    /// The quantity in the last event that says how much was made. With it, a batch can be an input to another.
    pub output: Option<Key>,
    /// The date in the last event that a GS1 link gives as the expiry.
    pub expiry: Option<Key>,
}

/// A sound definition: names are distinct, and exactly one event is last in chain.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Logged", into = "Logged")]
pub struct Product(Arc<Definition>, Stamp, Arc<Sourcing>);

impl TryFrom<Definition> for Product {
    type Error = ProductError;

    fn try_from(definition: Definition) -> Result<Self, ProductError> {
        Self::new(definition, Sourcing::default())
    }
}

impl Product {
    /// Checks `definition`. Nothing is made of a material's events, so none of them is last in chain.
    #[doc(hidden)]
    pub fn new(mut definition: Definition, sourcing: Sourcing) -> Result<Self, ProductError> {
        let events = &definition.events;
        distinct(events.iter().map(|event| &event.name))?;
        if events.iter().filter(|event| event.last_in_chain).count()
            != usize::from(sourcing.material.is_none())
        {
            return Err(ProductError::LastInChainCount);
        }
        if events
            .iter()
            .map(|event| event.conditions.len())
            .chain([definition.rules.len()])
            .any(|count| count > MAX_ITEMS)
        {
            return Err(ProductError::TooManyItems { limit: MAX_ITEMS });
        }
        for event in events {
            distinct(event.details.iter().map(|detail| &detail.key))?;
            event.details.iter().try_for_each(Detail::check)?;
        }
        definition.label.mark_own_labels(&definition.name);
        definition.events.mark_own_labels(&definition.name);
        definition.rules.mark_own_labels(&definition.name);
        Ok(Self(definition.into(), Stamp::default(), sourcing.into()))
    }
}

impl From<Product> for Definition {
    fn from(product: Product) -> Self {
        Arc::unwrap_or_clone(product.0)
    }
}

fn distinct<'a>(names: impl ExactSizeIterator<Item = &'a Key>) -> Result<(), ProductError> {
    if names.len() > MAX_ITEMS {
        return Err(ProductError::TooManyItems { limit: MAX_ITEMS });
    }
    let mut seen = Vec::new();
    for name in names {
        if seen.contains(&name) {
            return Err(ProductError::RepeatedName { name: name.clone() });
        }
        seen.push(name);
    }
    Ok(())
}

impl Product {
    /// Its name for programs.
    pub fn name(&self) -> &ProductName {
        &self.0.name
    }

    /// Its name for people.
    pub fn label(&self) -> &Label {
        &self.0.label
    }

    /// Its events.
    pub fn events(&self) -> &[EventDefinition] {
        &self.0.events
    }

    /// All of it.
    pub fn definition(&self) -> &Definition {
        &self.0
    }

    /// The rules that fit its details.
    pub fn rules_in_force(&self) -> Vec<Rule> {
        self.rules_that_fit().into_owned()
    }

    /// What [`Self::rules_in_force`] gives, with no copy if that is all of them.
    pub(crate) fn rules_that_fit(&self) -> Cow<'_, [Rule]> {
        let (rules, fits) = (&self.0.rules, |rule: &Rule| rule.check(self).is_ok());
        if rules.iter().all(fits) {
            rules.into()
        } else {
            rules.iter().filter(|rule| fits(rule)).cloned().collect()
        }
    }

    /// This product as a batch of it is judged once `newer` is in force.
    ///
    /// A batch keeps its steps and details, but a limit is the law of the day. So each of `newer`'s limits
    /// that fits these details applies, in place of any earlier one on the same thing.
    #[must_use]
    pub fn with_limits_of(&self, newer: &Self) -> Self {
        if newer.licences_from() != self.licences_from() {
            return self.clone();
        }
        let same_unit = |named: &DetailRef| self.unit_of(named) == newer.unit_of(named);
        let mut limits = newer.0.rules.clone();
        limits
            .retain(|rule| rule.is_limit() && rule.check(self).is_ok() && rule.details.iter().all(same_unit));
        let mut definition = Definition::clone(&self.0);
        definition.rules.retain(|own| !limits.iter().any(|limit| limit.replaces(own)));
        definition.rules.append(&mut limits);
        let recipe = self.2.recipe.as_ref().map(|own| newer.2.recipe.as_ref().unwrap_or(own).clone());
        Self(definition.into(), newer.1, Sourcing { recipe, ..Sourcing::clone(&self.2) }.into())
    }

    fn unit_of(&self, named: &DetailRef) -> Option<&Label> {
        if let DetailType::Quantity { unit } = &self.detail(named)?.kind { Some(unit) } else { None }
    }

    /// The detail of this name.
    pub fn detail(&self, named: &DetailRef) -> Option<&Detail> {
        self.event(&named.event)?.details.iter().find(|detail| detail.key == named.key)
    }

    /// The event of this name.
    pub fn event(&self, name: &Key) -> Option<&EventDefinition> {
        self.events().iter().find(|event| event.name == *name)
    }
}
