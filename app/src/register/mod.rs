//! The register of businesses, in the portal.

mod actions;
mod edit;
mod import;
mod invite;
mod page;
mod picker;
mod revoke;
mod tables;

pub use edit::edit;
pub use import::import;
pub use invite::invite_all;
use leptos::prelude::*;
pub use page::business;
pub use picker::picker;
pub use revoke::revoke;
use sealmark_client::register::{BusinessStatus, Scope};
use sealmark_verifier::name::{Key, ProductName};
pub use tables::{businesses, licences};

use crate::{product::Catalogue, ui::Tone};

const LIST: &str = "/portal/businesses";
/// The kinds that every business is asked for.
const KINDS: [&str; 3] = ["sheep", "goat", "cow"];

fn kind_name(kind: &str) -> String {
    match kind {
        "sheep" => t!("Head of sheep"),
        "goat" => t!("Head of goats"),
        "cow" => t!("Head of cows"),
        other => other.to_owned(),
    }
}

/// The members of a business that are plain texts, with their labels.
fn detail_names() -> [(&'static str, String); 9] {
    [
        ("businessId", t!("Business ID")),
        ("legalName", t!("Legal name")),
        ("district", t!("District")),
        ("address", t!("Postal address")),
        ("email", t!("Email")),
        ("phone", t!("Phone")),
        ("language", t!("Language")),
        ("gln", "GLN".to_owned()),
        ("gs1Prefixes", t!("GS1 prefixes")),
    ]
}

fn status_name(status: BusinessStatus) -> (Tone, String) {
    match status {
        BusinessStatus::Active => (Tone::Good, t!("Active")),
        BusinessStatus::Suspended => (Tone::Warn, t!("Suspended")),
        BusinessStatus::Closed => (Tone::Plain, t!("Closed")),
    }
}

fn scope_name(scope: &Scope) -> String {
    Catalogue::get().role(&scope.product_name, &scope.allowed_event)
}

/// `scope` as the value of a field or a filter.
fn scope_key(scope: &Scope) -> String {
    format!("{}\t{}", scope.product_name, scope.allowed_event)
}

fn scope_in(key: &str) -> Option<Scope> {
    let (product, event) = key.split_once('\t')?;
    Some(Scope { product_name: ProductName::parse(product).ok()?, allowed_event: Key::parse(event).ok()? })
}

/// Every step of every product, as the options of a field.
fn scope_options() -> Signal<Vec<(String, String)>> {
    let catalogue = Catalogue::get();
    Signal::derive(move || {
        let mut options = Vec::new();
        for product in catalogue.0.get().unwrap_or_default() {
            for event in product.events() {
                let scope = Scope { product_name: product.name().clone(), allowed_event: event.name.clone() };
                options.push((scope_key(&scope), catalogue.role(&scope.product_name, &scope.allowed_event)));
            }
        }
        options
    })
}
