//! The operator's products, from which every screen takes its words for events.

mod details;
mod list;
mod new;
mod quantity;
mod rule_fields;
mod rule_kind;
mod rules;

pub use details::event_details;
use leptos::{prelude::*, server_fn::ServerFn};
pub use list::{named, path, product, products};
pub use new::new_product;
pub use quantity::{for_form, quantity};
pub use rules::rules;
use sealmark_client::calls;
use sealmark_verifier::{
    name::{Key, Label, ProductName},
    product::Product,
};

use crate::{api::Client, language::say, ui::Remote};

#[derive(Clone, Copy)]
pub struct Catalogue(pub Remote<Vec<Product>>, StoredValue<Vec<Product>>);

impl Catalogue {
    pub fn provide(client: Client) {
        let saved = StoredValue::new(client.recall(calls::Catalogue::PATH).unwrap_or_default());
        provide_context(Self(
            Remote::new(move || {
                let client = client.clone();
                async move { client.call(calls::Catalogue {}).await }
            }),
            saved,
        ));
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// The products, fetched again, since an admin may just have changed them.
    pub fn fresh(self) -> Remote<Vec<Product>> {
        self.0.start_over();
        self.0
    }

    /// Until the server has answered, it is as the wallet last saw it.
    pub fn product(self, name: &ProductName) -> Option<Product> {
        self.0.get().unwrap_or_else(|| self.1.get_value()).into_iter().find(|product| product.name() == name)
    }

    pub fn product_label(self, name: &ProductName) -> String {
        self.label(self.product(name).map(|product| product.label().clone()), name.as_str())
    }

    pub fn event_label(self, product: &ProductName, event: &Key) -> String {
        self.label(
            self.product(product).and_then(|product| Some(product.event(event)?.label.clone())),
            event.as_str(),
        )
    }

    /// "Halloumi · Milk delivered".
    pub fn role(self, product: &ProductName, event: &Key) -> String {
        format!("{} · {}", self.product_label(product), self.event_label(product, event))
    }

    /// Another issuer's product, or a deleted one, has only its name to go by.
    fn label(self, known: Option<Label>, name: &str) -> String {
        let label = known.or_else(|| self.0.is_settled().then(|| Label::from_name(name)));
        label.map_or_else(|| "…".to_owned(), |label| say(&label.text()))
    }
}

/// The product to show first: a finished one sooner than an intermediate.
pub fn usual(products: &[Product]) -> Option<String> {
    products
        .iter()
        .min_by_key(|product| (product.is_material(), product.definition().output.is_some()))
        .map(|product| product.name().to_string())
}

/// Products as the options of a field.
pub fn options(products: &[Product]) -> Vec<(String, String)> {
    products.iter().map(|product| (product.name().to_string(), say(&product.label().text()))).collect()
}

/// A name for programs, made from one for people: "Hives opened" gives `hives_opened`.
pub fn key_from(label: &str, joint: &str) -> String {
    let lower = label.to_lowercase();
    let words: Vec<&str> =
        lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join(joint).chars().take(64).collect()
}
