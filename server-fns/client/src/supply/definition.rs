//! Materials and recipes on the wire.

use sealmark_verifier::{
    name::{Label, ProductName},
    supply::{Material, Recipe},
};
use serde::{Deserialize, Serialize};

/// The body of `POST /materials`, which defines a material or defines it anew.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct MaterialChange {
    pub name: ProductName,
    pub label: Option<Label>,
    #[cfg_attr(feature = "server", schema(value_type = Object))]
    pub material: Material,
    /// Refuses a name that is in use.
    #[serde(default)]
    pub is_new: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct MaterialView {
    pub name: ProductName,
    pub label: Label,
    #[cfg_attr(feature = "server", schema(value_type = Object))]
    pub material: Material,
}

/// The body of `PUT /productRecipe`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RecipeChange {
    pub product_name: ProductName,
    #[cfg_attr(feature = "server", schema(value_type = Object))]
    pub recipe: Recipe,
}
