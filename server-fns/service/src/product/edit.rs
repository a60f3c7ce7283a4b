//! Creating, changing and deleting a product. Batches keep the definition they were opened under,
//! but for its limits.

use sealmark_client::product::{DetailsChange, EventChange, NewProduct, ProductView, RulesChange};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::sql,
    log::{Log, Writer},
};
use sealmark_verifier::{
    errors,
    json::{self, JsonError},
    log::Content,
    name::{Key, Label, ProductName},
    product::{Definition, Detail, DetailRef, EventDefinition, Product, Sourcing},
};
use serde::Deserialize;
use serde_json::Value;

use super::{
    define, find,
    merge::merge,
    require,
    sourcing::{self, require_product},
    validate, view,
};
use crate::identity::Admin;

errors! {
    enum EditError {
        ProductNameInUse { name: ProductName } => "There is already a product called “{name}”.",
        NoSuchEvent { event: Key } => "“{event}” is not one of the product's events.",
        BadDetailDefinition { event: Key, cause: JsonError } => "A detail of “{event}” is not usable. {cause}",
    }
}

/// Defines a product.
pub async fn create(log: &Log, _: &Admin, new: NewProduct) -> Result<ProductView> {
    let last = new.last_in_chain_event;
    if !new.required_events.contains(&last) {
        return Err(Error::bad_field("lastInChainEvent", &EditError::NoSuchEvent { event: last }));
    }
    let events = new.required_events.into_iter().map(|name| EventDefinition {
        label: Label::from_name(name.as_str()),
        last_in_chain: name == last,
        details: Vec::new(),
        several_actors: false,
        conditions: Vec::new(),
        name,
    });
    let label = new.label.unwrap_or_else(|| Label::from_name(new.product_name.as_str()));
    let marks = marks_in(&new.events_details);
    let product = changed(
        Definition {
            name: new.product_name,
            label,
            events: events.collect(),
            rules: Vec::new(),
            output: None,
            expiry: None,
        },
        new.events_details,
    )?;
    let product = sourcing::carry_over(product, Sourcing::default(), marks)?;

    let mut write = Writer::begin(log).await?;
    if let Some((_, existing)) = find(write.db(), product.name()).await? {
        let taken = EditError::ProductNameInUse { name: existing.name().clone() };
        return Err(Error::new(ErrorKind::Conflict, &taken).in_field("productName".to_owned()));
    }
    save(write, &product).await
}

/// Changes the details of a product's events.
///
/// With the `definition` that the edit began from as the member `seen`, others' changes since then are kept.
pub async fn change_details(log: &Log, _: &Admin, body: &Value) -> Result<ProductView> {
    let change: DetailsChange = json::read(body).map_err(Error::bad_json)?;
    let mut write = Writer::begin(log).await?;
    let (current, marks) =
        (require_product(write.db(), &change.product_name).await?, marks_in(&change.events_details));
    let product = edited(&current, body, |seen| changed(seen, change.events_details))?;
    let product = sourcing::carry_over(product, current.sourcing().clone(), marks)?;
    validate::check_details(&current, &product)?;
    save(write, &product).await
}

/// Replaces a product's rules, and says which details are its output and its expiry.
///
/// With the `definition` that the edit began from as the member `seen`, others' changes since then are kept.
pub async fn change_rules(log: &Log, _: &Admin, body: &Value) -> Result<ProductView> {
    let RulesChange { product_name, rules, output, expiry } = json::read(body).map_err(Error::bad_json)?;
    let mut write = Writer::begin(log).await?;
    let current = require_product(write.db(), &product_name).await?;
    let product = edited(&current, body, |seen| checked(Definition { rules, output, expiry, ..seen }))?;
    let product = sourcing::carry_over(product, current.sourcing().clone(), Vec::new())?;
    validate::check_rules(&product)?;
    save(write, &product).await
}

/// Makes `edit` to the definition that `body` says its sender saw, and carries it over to `current`.
fn edited(
    current: &Product,
    body: &Value,
    edit: impl FnOnce(Definition) -> Result<Product>,
) -> Result<Product> {
    #[derive(Deserialize)]
    struct Based {
        seen: Option<Product>,
    }
    let Based { seen } = json::read(body).map_err(Error::bad_json)?;
    let seen = seen.as_ref().unwrap_or(current).definition();
    let merged = merge(seen, edit(seen.clone())?.definition(), current.definition());
    checked(merged.map_err(|cause| Error::new(ErrorKind::Conflict, &cause))?)
}

/// Whether each detail that says so is to be confidential.
fn marks_in(changes: &[EventChange]) -> Vec<(DetailRef, bool)> {
    let mark = |event: &Key, sent: &Value| {
        let named = DetailRef { event: event.clone(), key: json::read(sent.get("key")?).ok()? };
        Some((named, sent.get("confidential")?.as_bool()?))
    };
    changes
        .iter()
        .flat_map(|change| change.details.iter().filter_map(|sent| mark(&change.event, sent)))
        .collect()
}

pub(super) async fn save(mut write: Writer<'_>, product: &Product) -> Result<ProductView> {
    sourcing::check_recipes(write.db(), product.name(), Some(product)).await?;
    let logged = define(&mut write, product).await?;
    write.commit().await?;
    Ok(view(logged))
}

fn checked(definition: Definition) -> Result<Product> {
    Product::try_from(definition).map_err(|cause| Error::new(ErrorKind::Invalid, &cause))
}

fn changed(mut definition: Definition, changes: Vec<EventChange>) -> Result<Product> {
    let refuse = |cause: EditError| Error::bad_field("eventsDetails", &cause);
    for change in changes {
        let event = definition.events.iter_mut().find(|event| event.name == change.event);
        let event = event.ok_or_else(|| refuse(EditError::NoSuchEvent { event: change.event.clone() }))?;
        let details: Result<_, _> = change.details.iter().map(|sent| detail(sent, &event.details)).collect();
        event.details =
            details.map_err(|cause| refuse(EditError::BadDetailDefinition { event: change.event, cause }))?;
        if let Some(label) = change.label {
            event.label = label;
        }
        if let Some(conditions) = change.conditions {
            event.conditions = conditions;
        }
        event.several_actors = change.several_actors.unwrap_or(event.several_actors) && !event.last_in_chain;
    }
    checked(definition)
}

/// A bare key is text. One that the event already has keeps its type, so that a client which knows
/// only keys can add one without wiping the types of the rest.
fn detail(sent: &Value, existing: &[Detail]) -> Result<Detail, JsonError> {
    let Value::Object(given) = sent else {
        let key: Key = json::read(sent)?;
        return Ok(existing
            .iter()
            .find(|detail| detail.key == key)
            .cloned()
            .unwrap_or_else(|| Detail::text(key)));
    };
    let label = Label::from_name(given.get("key").and_then(Value::as_str).unwrap_or_default());
    let defaults = [("label".to_owned(), json::write(&label)), ("type".to_owned(), "text".into())];
    json::read(&defaults.into_iter().chain(given.clone()).collect())
}

/// Deletes a product, and gives its own spelling of its name.
pub async fn delete(log: &Log, _: &Admin, name: &ProductName) -> Result<ProductName> {
    let mut write = Writer::begin(log).await?;
    let name = require(write.db(), name).await?.name().clone();
    sourcing::check_recipes(write.db(), &name, None).await?;
    write.append(Content::ProductDeleted(name.clone()))?;
    sql!("DELETE FROM products WHERE product = $1", name).run(write.db()).await?;
    write.commit().await.map(|()| name)
}
