//! A material is raw goods. It is logged and licensed as a product is, and has the events `supply` and `collect`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::DefinitionError;
use crate::{
    json,
    name::{Key, Label},
    product::{Amount, DetailValue, Labelled, MAX_ITEMS, Product},
    text::{Text, ToText},
    time::{Date, MINUTE},
};

/// The events that a material is licensed for.
pub const SUPPLY: &str = "supply";
pub const COLLECT: &str = "collect";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Material {
    pub unit: Label,
    /// How long it may be kept before it is made into something.
    pub keeps_hours: u32,
    pub kinds: Vec<Kind>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Kind {
    /// Its name in statements, and among a business's holdings.
    pub kind: Key,
    pub label: Label,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ceiling: Option<Ceiling>,
    /// For a mixture: the kinds whose ceilings it shares.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mix_of: Vec<Key>,
}

/// The most that one unit of a holding can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ceiling {
    pub most: Amount,
    pub per: Period,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Period {
    Day,
    /// A calendar year.
    Year,
}

/// How much of one kind a supplier's holdings can give.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Allowance {
    /// Names the period, and the kinds that share a ceiling in it.
    pub pool: String,
    /// For all of those kinds together.
    pub shared: Amount,
    /// For this kind. It is nothing if the supplier does not hold it.
    pub own: Amount,
}

impl Material {
    /// The material that `product` defines, if it is one.
    pub fn of(product: &Product) -> Option<Self> {
        let mut material: Self = json::read(product.sourcing().material.as_ref()?).ok()?;
        material.kinds.iter_mut().for_each(|kind| kind.label.mark_own_labels(product.name()));
        Some(material)
    }

    /// In seconds.
    pub fn keeps(&self) -> i64 {
        i64::from(self.keeps_hours) * 60 * MINUTE
    }

    pub fn kind(&self, name: &str) -> Option<&Kind> {
        let name = name.trim().to_lowercase().replace('-', "_");
        self.kinds.iter().find(|kind| kind.kind.key() == name)
    }

    /// A kind that has been taken out of the definition is known only by its name.
    pub fn label_of(&self, name: &str) -> Label {
        self.kind(name).map_or_else(|| Label::from_name(name), |kind| kind.label.clone())
    }

    /// "1,200 L".
    pub fn say(&self, amount: Amount) -> Text {
        self.say_exactly(amount.shown())
    }

    pub fn say_exactly(&self, amount: Amount) -> Text {
        DetailValue::Quantity(amount, self.unit.clone()).to_text()
    }

    /// What `holdings` can give of `kind` on `day`, if that has a ceiling. A mixture needs a holding of each of its kinds.
    pub fn allowance(
        &self,
        kind: &Kind,
        holdings: &BTreeMap<String, Amount>,
        day: Date,
    ) -> Option<Allowance> {
        let mixture = self.kinds.iter().find(|other| other.mix_of.contains(&kind.kind)).unwrap_or(kind);
        let pool = if mixture.mix_of.is_empty() { std::slice::from_ref(&kind.kind) } else { &mixture.mix_of };
        let ceiling = |name: &Key| self.kind(name.as_str())?.ceiling;
        let most = |name: &Key| {
            let held = holdings.iter().find(|(held, _)| held.replace([' ', '-'], "_") == name.key());
            let most = || ceiling(name)?.most.scaled(*held?.1, Amount::whole(1)).or(Some(Amount::MAX));
            most().unwrap_or_default()
        };
        let period = match ceiling(pool.first()?)?.per {
            Period::Day => day.to_string(),
            Period::Year => day.year().to_string(),
        };
        let shared = pool.iter().map(most).sum();
        let own = match kind.mix_of.as_slice() {
            [] => most(&kind.kind),
            parts if parts.iter().all(|part| most(part) > Amount::ZERO) => shared,
            _ => Amount::ZERO,
        };
        Some(Allowance { pool: format!("{} {period}", mixture.kind.key()), shared, own })
    }

    pub fn check(&self) -> Result<(), DefinitionError> {
        if self.keeps_hours == 0 || !(1..=MAX_ITEMS).contains(&self.kinds.len()) {
            return Err(DefinitionError::EmptyMaterial { limit: MAX_ITEMS });
        }
        for one in &self.kinds {
            let kind = one.kind.clone();
            let is_plain = kind.as_str().chars().all(|c| !c.is_uppercase() && !c.is_whitespace());
            if !is_plain || self.kinds.iter().filter(|other| other.kind == kind).count() > 1 {
                return Err(DefinitionError::BadKindName { kind });
            }
            if one.ceiling.is_some_and(|ceiling| ceiling.most <= Amount::ZERO) {
                return Err(DefinitionError::BadCeiling { kind });
            }
            if !one.mix_of.is_empty() && !self.is_sound_mixture(one) {
                return Err(DefinitionError::BadMixture { kind });
            }
        }
        Ok(())
    }

    fn is_sound_mixture(&self, mixture: &Kind) -> bool {
        let period = |name: &Key| Some(self.kind(name.as_str())?.ceiling?.per);
        let uses =
            |name: &Key| self.kinds.iter().flat_map(|kind| &kind.mix_of).filter(|part| *part == name).count();
        let first = mixture.mix_of.first().and_then(period);
        mixture.ceiling.is_none()
            && first.is_some()
            && mixture.mix_of.iter().all(|part| period(part) == first && uses(part) == 1)
    }
}
