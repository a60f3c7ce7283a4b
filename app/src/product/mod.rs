//! The operator's products, from which every screen takes its words for events.

use leptos::prelude::*;
use sealmark::calls;
use sealmark_verifier::{
    name::{Key, Label, ProductName},
    product::Product,
};

use crate::{api::Client, language::say, ui::Remote};

#[derive(Clone, Copy)]
pub struct Catalogue(pub Remote<Vec<Product>>);

impl Catalogue {
    pub fn provide() {
        provide_context(Self(Remote::new(async || Client::default().call(calls::Catalogue {}).await)));
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn product(self, name: &ProductName) -> Option<Product> {
        self.0.get()?.into_iter().find(|product| product.name() == name)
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

    /// Another issuer's product, or a deleted one, has only its name to go by.
    fn label(self, known: Option<Label>, name: &str) -> String {
        let label = known.or_else(|| self.0.is_settled().then(|| Label::from_name(name)));
        label.map_or_else(|| "…".to_owned(), |label| say(&label.text()))
    }
}

/// Products as the options of a field.
pub fn options(products: &[Product]) -> Vec<(String, String)> {
    products.iter().map(|product| (product.name().to_string(), say(&product.label().text()))).collect()
}
