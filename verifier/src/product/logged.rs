//! What the log says of a product besides its definition.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Definition, DetailRef, EventDefinition, Product, ProductError, Rule, Sourcing};
use crate::name::{Key, Label, ProductName};

/// From this version, shares and their limits are held against the loads even if some are mixtures, and a
/// batch's last step cites the definition in force.
const RULES_VERSION: u64 = 2;

/// What the server adds to a definition when it logs one. The earliest definitions have neither member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stamp {
    rules_version: Option<u64>,
    licences_from: Option<u64>,
}

/// A product's definition, as it is logged.
// The members of `Definition` are repeated, since flattening needs serde's buffering, which is large.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub(super) struct Logged {
    name: ProductName,
    label: Label,
    events: Vec<EventDefinition>,
    #[serde(default)]
    rules: Vec<Rule>,
    output: Option<Key>,
    expiry: Option<Key>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rules_version: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    licences_from: Option<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    confidential: Vec<DetailRef>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recipe: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    material: Option<Value>,
}

#[cfg(feature = "openapi")]
impl utoipa::PartialSchema for Product {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        <Logged as utoipa::PartialSchema>::schema()
    }
}

#[cfg(feature = "openapi")]
impl utoipa::ToSchema for Product {
    fn schemas(schemas: &mut Vec<(String, utoipa::openapi::RefOr<utoipa::openapi::Schema>)>) {
        <Logged as utoipa::ToSchema>::schemas(schemas);
    }
}

impl TryFrom<Logged> for Product {
    type Error = ProductError;

    fn try_from(logged: Logged) -> Result<Self, ProductError> {
        let Logged { name, label, events, rules, output, expiry, confidential, recipe, material, .. } =
            logged;
        let definition = Definition { name, label, events, rules, output, expiry };
        let stamp = Stamp { rules_version: logged.rules_version, licences_from: logged.licences_from };
        let Self(definition, _, sourcing) =
            Self::new(definition, Sourcing { confidential, recipe, material })?;
        Ok(Self(definition, stamp, sourcing))
    }
}

impl From<Product> for Logged {
    fn from(product: Product) -> Self {
        let Stamp { rules_version, licences_from } = product.1;
        let Sourcing { confidential, recipe, material } = Sourcing::clone(&product.2);
        let Definition { name, label, events, rules, output, expiry } = product.into();
        Self {
            name,
            label,
            events,
            rules,
            output,
            expiry,
            rules_version,
            licences_from,
            confidential,
            recipe,
            material,
        }
    }
}

impl Product {
    /// This product as it is logged today, for the licences from the log position `licences_from` on.
    #[must_use]
    pub fn stamped(self, licences_from: u64) -> Self {
        Self(self.0, Stamp { rules_version: Some(RULES_VERSION), licences_from: Some(licences_from) }, self.2)
    }

    /// Whether its rules were logged with their present, stricter meaning. If not, a replay keeps to the
    /// meaning that they had, so that its batches keep their verdicts.
    pub fn is_strict(&self) -> bool {
        self.1.rules_version >= Some(RULES_VERSION)
    }

    /// The log position where its licences begin. Any before were for a deleted product of the same name.
    pub fn licences_from(&self) -> u64 {
        self.1.licences_from.unwrap_or_default()
    }
}
