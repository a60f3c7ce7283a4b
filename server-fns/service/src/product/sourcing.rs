//! Defining materials, what products draw of them, and which details are confidential.

use sealmark_client::{
    product::ProductView,
    supply::{MaterialChange, MaterialView, RecipeChange},
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    log::{Log, Writer},
};
use sealmark_verifier::{
    errors, json,
    name::{Label, ProductName},
    product::{Definition, DetailRef, Product, Sourcing},
    supply::{COLLECT, DefinitionError, Material, Recipe, SUPPLY},
    text::Text,
};
use serde_json::json;

use super::{all, edit::save, find, in_force, require};
use crate::identity::Admin;

errors! {
    enum SourcingError {
        IsAMaterial { name: ProductName } => "{name} is a material, and is changed under “Materials”.",
        MaterialNameInUse { name: ProductName } => "There is already a product or a material called “{name}”.",
        UnitChanged { unit: Label } => "Its stores and rounds are counted in {unit}, so that cannot change. Define another material.",
        MustBePublic { detail: Text } => "“{detail}” goes on labels or into other batches' records, so it cannot be confidential.",
        RecipeBroken { product: Text, cause: DefinitionError } => "That does not fit what {product} draws from stores. {cause}",
    }
}

/// The definition in force of a product that is no material.
pub(super) async fn require_product(db: &mut Connection, name: &ProductName) -> Result<Product> {
    let product = require(db, name).await?;
    let is_a_material =
        || Error::bad_field("productName", &SourcingError::IsAMaterial { name: name.clone() });
    if product.is_material() { Err(is_a_material()) } else { Ok(product) }
}

fn build(definition: Definition, sourcing: Sourcing) -> Result<Product> {
    Product::new(definition, sourcing).map_err(|cause| Error::new(ErrorKind::Invalid, &cause))
}

/// `edited`, with the `sourcing` that it had, and with `marks` saying which details become confidential or public.
pub(super) fn carry_over(
    edited: Product,
    mut sourcing: Sourcing,
    marks: Vec<(DetailRef, bool)>,
) -> Result<Product> {
    for (named, is_confidential) in marks {
        sourcing.confidential.retain(|other| *other != named);
        sourcing.confidential.extend(is_confidential.then_some(named));
    }
    sourcing.confidential.retain(|named| edited.detail(named).is_some());
    let definition = edited.definition();
    let is_last = |named: &DetailRef| edited.event(&named.event).is_some_and(|event| event.last_in_chain);
    let is_needed = |named: &&DetailRef| {
        is_last(named) && [&definition.expiry, &definition.output].contains(&&Some(named.key.clone()))
    };
    if let Some(detail) = sourcing.confidential.iter().find(is_needed).and_then(|named| edited.detail(named))
    {
        return Err(Error::new(
            ErrorKind::Invalid,
            &SourcingError::MustBePublic { detail: detail.label.text() },
        ));
    }
    build(edited.into(), sourcing)
}

/// Checks that every recipe still fits, once the product or the material `name` is `changed` so, or is deleted.
pub(super) async fn check_recipes(
    db: &mut Connection,
    name: &ProductName,
    changed: Option<&Product>,
) -> Result<()> {
    let mut catalogue = in_force(db).await?;
    catalogue.retain(|other| other.name() != name);
    catalogue.extend(changed.cloned());
    for product in &catalogue {
        if let Some(Err(cause)) = Recipe::of(product).map(|recipe| recipe.check(product, &catalogue)) {
            let broken = SourcingError::RecipeBroken { product: product.label().text(), cause };
            return Err(Error::new(ErrorKind::Invalid, &broken));
        }
    }
    Ok(())
}

/// Every material, by label.
pub async fn materials(log: &Log) -> Result<Vec<MaterialView>> {
    let view = |product: &Product| {
        Some(MaterialView {
            name: product.name().clone(),
            label: product.label().clone(),
            material: Material::of(product)?,
        })
    };
    Ok(all(log).await?.iter().filter_map(view).collect())
}

/// Defines a material, or defines it anew. Pickups that are signed keep the ceilings that they were held to.
pub async fn define_material(log: &Log, _: &Admin, change: MaterialChange) -> Result<ProductView> {
    let MaterialChange { name, label, material, is_new } = change;
    material.check().map_err(|cause| Error::bad_field("material", &cause))?;
    let mut write = Writer::begin(log).await?;
    let mut definition: Definition = match find(write.db(), &name)
        .await?
        .map(|(_, current)| (Material::of(&current), current))
    {
        Some((Some(Material { unit, .. }), _)) if !is_new && unit != material.unit => {
            return Err(Error::bad_field("material", &SourcingError::UnitChanged { unit }));
        }
        Some((Some(_), current)) if !is_new => current.into(),
        Some((_, current)) => {
            let taken = SourcingError::MaterialNameInUse { name: current.name().clone() };
            return Err(Error::new(ErrorKind::Conflict, &taken).in_field("name".to_owned()));
        }
        None => {
            let events =
                json!([{"type": SUPPLY, "label": "Supply"}, {"type": COLLECT, "label": "Collection"}]);
            json::read(&json!({"name": name, "label": Label::from_name(name.as_str()), "events": events}))?
        }
    };
    definition.label = label.unwrap_or(definition.label);
    save(
        write,
        &build(definition, Sourcing { material: Some(json::write(&material)), ..Sourcing::default() })?,
    )
    .await
}

/// Has a product draw from stores. The limits and yields apply to every batch that is finished from now on.
pub async fn change_recipe(
    log: &Log,
    _: &Admin,
    RecipeChange { product_name, recipe }: RecipeChange,
) -> Result<ProductView> {
    let mut write = Writer::begin(log).await?;
    let current = require_product(write.db(), &product_name).await?;
    recipe
        .check(&current, &in_force(write.db()).await?)
        .map_err(|cause| Error::bad_field("recipe", &cause))?;
    let sourcing = Sourcing { recipe: Some(json::write(&recipe)), ..current.sourcing().clone() };
    save(write, &build(current.into(), sourcing)?).await
}
