//! What a product draws from stores, how much of a kind it may hold, and how much it can yield.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{DefinitionError, Material, Mix};
use crate::{
    json,
    name::{Key, ProductName},
    product::{Amount, DetailType, Limit, MAX_ITEMS, Product, Slot},
    time::Date,
};

/// A step that is signed more than this many days after its date is late.
pub const DAYS_OF_GRACE: i64 = 2;
/// Mixing is exact to a millionth. That rounding must not refuse a batch which is just at a limit.
pub const ROUNDING: Amount = Amount::thousandths(1);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    /// The quantity in the last event that says how much was made.
    pub weight: Key,
    /// The date in the last event that says when.
    pub date: Key,
    pub draws: Vec<Ingredient>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ingredient {
    pub material: ProductName,
    /// The kind whose share is limited.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limited: Option<Key>,
    /// In per cent, earliest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<Limit>,
    /// The most that 100 units of each kind can make. Any other kind makes nothing.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub yields: BTreeMap<String, Amount>,
}

impl Ingredient {
    /// Whether any rule turns on how much of it there is.
    pub fn counts(&self) -> bool {
        self.limited.is_some() || !self.yields.is_empty()
    }

    /// The limit for a batch that is dated `made` and signed on `signed`. Dating it back gains nothing.
    pub fn limit(&self, made: Date, signed: Date) -> Option<Amount> {
        let on = |day| Some(self.limits.iter().rfind(|limit| limit.from <= Some(day))?.most);
        if signed.days_after(made) > DAYS_OF_GRACE { on(made).min(on(signed)) } else { on(made) }
    }

    /// How much of `mix` counts against the limit.
    pub fn counted(&self, mix: &Mix) -> Amount {
        mix.doubtful + self.limited.as_ref().map_or(Amount::ZERO, |kind| mix.of(&kind.key()))
    }

    /// The percentage of `mix` that counts against the limit, which takes in whatever is doubtful.
    pub fn limited_share(&self, mix: &Mix) -> Amount {
        mix.share(self.counted(mix))
    }

    pub fn is_within(&self, mix: &Mix, limit: Amount) -> bool {
        self.counted(mix) <= mix.total().scaled(limit, Amount::HUNDRED).unwrap_or_default() + ROUNDING
    }

    /// The most that `mix` can make.
    pub fn yield_of(&self, mix: &Mix) -> Amount {
        self.yields.iter().filter_map(|(kind, most)| mix.of(kind).scaled(*most, Amount::HUNDRED)).sum()
    }

    fn check(&self, material: &Material) -> Result<(), DefinitionError> {
        let limited = self.limited.as_ref().map(Key::key);
        let is_known = |name: &&String| material.kinds.iter().any(|kind| kind.kind.key() == **name);
        if let Some(kind) = self.yields.keys().chain(&limited).find(|name| !is_known(name)) {
            return Err(DefinitionError::NoSuchKind {
                kind: json::excerpt(kind),
                material: self.material.clone(),
            });
        }
        let are_limits = self.limits.len() <= MAX_ITEMS
            && self.limits.first().map(|first| first.from) == limited.map(|_| None)
            && self.limits.is_sorted_by(|one, next| one.from < next.from)
            && self.limits.iter().all(|limit| (Amount::ZERO..=Amount::HUNDRED).contains(&limit.most));
        if !are_limits {
            return Err(DefinitionError::BadShareLimits { material: self.material.clone() });
        }
        Ok(())
    }
}

impl Recipe {
    pub fn of(product: &Product) -> Option<Self> {
        json::read(product.sourcing().recipe.as_ref()?).ok()
    }

    pub fn ingredient(&self, material: &ProductName) -> Option<&Ingredient> {
        self.draws.iter().find(|one| one.material == *material)
    }

    /// The most that these goods can make together.
    pub fn yield_of<'a>(&self, drawn: impl IntoIterator<Item = (&'a ProductName, &'a Mix)>) -> Amount {
        drawn.into_iter().filter_map(|(material, mix)| Some(self.ingredient(material)?.yield_of(mix))).sum()
    }

    pub fn allows(weight: Amount, most: Amount) -> bool {
        most > Amount::ZERO && weight <= most + ROUNDING
    }

    /// The unit of `product`'s weight.
    pub fn unit<'a>(&self, product: &'a Product) -> Option<&'a crate::name::Label> {
        let last = product.events().iter().find(|event| event.last_in_chain)?;
        match &last.details.iter().find(|detail| detail.key == self.weight)?.kind {
            DetailType::Quantity { unit } => Some(unit),
            _ => None,
        }
    }

    /// Checks that it fits `product`, and the materials in `catalogue`.
    pub fn check(&self, product: &Product, catalogue: &[Product]) -> Result<(), DefinitionError> {
        let [event] = product.events() else { return Err(DefinitionError::SeveralSteps) };
        let has = |key: &Key, slot: Slot| {
            event.details.iter().any(|detail| detail.key == *key && slot.takes(&detail.kind))
        };
        if !has(&self.weight, Slot::Quantity) || !has(&self.date, Slot::Date) {
            return Err(DefinitionError::NoWeightOrDate);
        }
        let yields = || self.draws.iter().flat_map(|one| one.yields.values());
        if yields().next().is_none() || yields().any(|most| *most <= Amount::ZERO) {
            return Err(DefinitionError::NoYield);
        }
        for one in &self.draws {
            let is_once = self.draws.iter().filter(|other| other.material == one.material).count() == 1;
            let material =
                catalogue.iter().find(|known| *known.name() == one.material).and_then(Material::of);
            let material = material.filter(|_| is_once);
            one.check(
                &material
                    .ok_or_else(|| DefinitionError::NoSuchMaterial { material: one.material.clone() })?,
            )?;
        }
        Ok(())
    }
}
