//! Product definitions. Every version is logged; the table holds the current ones.

pub mod edit;
mod merge;
pub mod sourcing;
mod validate;

use std::collections::{BTreeMap, BTreeSet};

use sealmark_client::product::{EventKeys, ProductView};
use sealmark_store::{
    Error, Result,
    db::{Connection, from_json, sql, to_json},
    log::{self, Log, Writer},
};
use sealmark_verifier::{
    batch::BatchRefusal,
    json,
    log::{Content, Entry},
    name::ProductName,
    product::Product,
    supply::Recipe,
};

use crate::paging::{Page, Paging};

const BUILT_IN: [&str; 2] =
    [include_str!("../../products/koumantaria.json"), include_str!("../../products/halloumi.json")];

/// These came later, so a deployment may have yet to be given them. A product comes after its materials.
const FROM_STORES: [&str; 3] = [
    include_str!("../../products/mint.json"),
    include_str!("../../products/milk.json"),
    include_str!("../../products/halloumi-pdo.json"),
];

/// The product called `name`, if there is one.
pub async fn describe(log: &Log, name: &ProductName) -> Result<Option<ProductView>> {
    Ok(find(&mut log.db.read().await?, name).await?.map(|(_, product)| view(product)))
}

/// The products' names, newest first. Materials are not among them.
pub async fn names(log: &Log, paging: Paging) -> Result<Page<ProductName>> {
    let mut rows = newest(&mut log.db.read().await?, paging.before, u64::MAX).await?;
    rows.retain(|(_, product)| !product.is_material());
    Ok(paging.page(rows.into_iter().map(|(index, product)| (index, product.name().clone())).collect()))
}

fn view(product: Product) -> ProductView {
    let events = product.events().iter();
    ProductView {
        product_name: product.name().clone(),
        required_events: events.clone().map(|event| event.name.clone()).collect(),
        last_in_chain_event: events.clone().find(|event| event.last_in_chain).map(|event| event.name.clone()),
        events_details: events
            .map(|event| EventKeys {
                event: event.name.clone(),
                details: event.details.iter().map(|detail| detail.key.clone()).collect(),
            })
            .collect(),
        dormant_rules: product
            .definition()
            .rules
            .iter()
            .filter(|rule| rule.check(&product).is_err())
            .map(|rule| rule.label.clone())
            .collect(),
        definition: product,
    }
}

async fn newest(db: &mut Connection, before: u64, limit: u64) -> Result<Vec<(i64, Product)>> {
    let query = sql!(
        "SELECT log_index, definition FROM products WHERE log_index < $1 ORDER BY log_index DESC LIMIT $2",
        before,
        limit
    );
    query
        .all::<(i64, String)>(db)
        .await?
        .iter()
        .map(|(index, product)| Ok((*index, from_json(product)?)))
        .collect()
}

/// Every product, by label.
pub async fn all(log: &Log) -> Result<Vec<Product>> {
    in_force(&mut log.db.read().await?).await
}

pub(crate) async fn in_force(db: &mut Connection) -> Result<Vec<Product>> {
    let rows = newest(db, u64::MAX, u64::MAX).await?;
    let mut products: Vec<Product> = rows.into_iter().map(|(_, product)| product).collect();
    products.sort_by_key(|product| product.label().as_str().to_lowercase());
    Ok(products)
}

/// The current definition, and where it is logged.
pub async fn find(db: &mut Connection, name: &ProductName) -> Result<Option<(u64, Product)>> {
    let row =
        sql!("SELECT log_index, definition FROM products WHERE product = $1", name).optional(db).await?;
    row.map(|(index, product): (i64, String)| Ok((index.cast_unsigned(), from_json(&product)?))).transpose()
}

/// The definitions at these log positions, current or not.
pub(crate) async fn logged_at(db: &mut Connection, indexes: BTreeSet<u64>) -> Result<BTreeMap<u64, Product>> {
    let mut products = BTreeMap::new();
    for (index, entry) in log::entries(db, &Vec::from_iter(indexes)).await? {
        if let Content::Product(product) = json::read::<Entry>(&entry)?.content {
            products.insert(index, product);
        }
    }
    Ok(products)
}

/// The current definition, or a refusal that blames `productName`.
pub async fn require(db: &mut Connection, name: &ProductName) -> Result<Product> {
    let unknown = || Error::bad_field("productName", &BatchRefusal::UnknownProduct { product: name.clone() });
    Ok(find(db, name).await?.ok_or_else(unknown)?.1)
}

/// Logs the products that every deployment starts with.
pub async fn define_built_in(write: &mut Writer<'_>) -> Result<()> {
    add_new_built_in(write).await?;
    for definition in BUILT_IN {
        put_in_force(write, &from_json::<Product>(definition)?.stamped(0)).await?;
    }
    Ok(())
}

/// Gives a deployment the built-in materials and their product once, unless it has put their names to other uses.
async fn add_new_built_in(write: &mut Writer<'_>) -> Result<()> {
    for definition in FROM_STORES {
        let product: Product = from_json(definition)?;
        let given = sql!("SELECT product FROM built_in_products WHERE product = $1", product.name());
        if given.optional::<(String,)>(write.db()).await?.is_some() {
            continue;
        }
        let catalogue = in_force(write.db()).await?;
        let is_free = catalogue.iter().all(|other| other.name() != product.name());
        if is_free && Recipe::of(&product).is_none_or(|recipe| recipe.check(&product, &catalogue).is_ok()) {
            write.db().insert(sql!("INSERT INTO built_in_products (product) VALUES …", product.name()));
            define(write, &product).await?;
        }
    }
    Ok(())
}

/// Logs the built-in products that are new, and each one anew that still has an earlier version's rules, unless an admin
/// has changed it.
pub async fn upgrade_built_in(write: &mut Writer<'_>) -> Result<()> {
    add_new_built_in(write).await?;
    for definition in BUILT_IN {
        let built_in: Product = from_json(definition)?;
        let current = find(write.db(), built_in.name()).await?;
        if current
            .is_some_and(|(_, current)| !current.is_strict() && current.definition() == built_in.definition())
        {
            define(write, &built_in).await?;
        }
    }
    Ok(())
}

/// Makes `product` the definition in force, and gives it as logged. A new product starts with no licences.
pub async fn define(write: &mut Writer<'_>, product: &Product) -> Result<Product> {
    let earlier = find(write.db(), product.name()).await?;
    let product =
        product.clone().stamped(earlier.map_or(write.next().index, |(_, earlier)| earlier.licences_from()));
    put_in_force(write, &product).await?;
    Ok(product)
}

async fn put_in_force(write: &mut Writer<'_>, product: &Product) -> Result<()> {
    let index = write.append(Content::Product(product.clone()))?;
    store(write.db(), product, index).await
}

/// Has the definition that is logged at `index` in force.
pub(crate) async fn store(db: &mut Connection, product: &Product, index: u64) -> Result<()> {
    let upsert = sql!(
        "INSERT INTO products (product, log_index, definition, licences_from) VALUES ($1, $2, $3, $4)
         ON CONFLICT (product) DO UPDATE SET log_index = $2, definition = $3, licences_from = $4",
        product.name(),
        index,
        to_json(product)?,
        product.licences_from()
    );
    upsert.run(db).await.map(drop)
}
