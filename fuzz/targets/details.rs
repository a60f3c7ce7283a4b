//! What people type into a form, read as each kind of detail in each language.

#![no_main]

use std::sync::LazyLock;

use sealmark_fuzz::json_or_text;
use sealmark_verifier::{
    product::{Detail, Product},
    text::{Language, Locale, ToText},
};

static DETAILS: LazyLock<Vec<Detail>> = LazyLock::new(|| {
    let products = [
        include_str!("../../server-fns/service/products/halloumi.json"),
        include_str!("../../server-fns/service/products/koumantaria.json"),
    ];
    let products = products.map(|product| serde_json::from_str::<Product>(product).unwrap());
    let mut details: Vec<Detail> = Vec::new();
    for detail in products.iter().flat_map(Product::events).flat_map(|event| &event.details) {
        if details.iter().all(|known| known.kind != detail.kind) {
            details.push(detail.clone());
        }
    }
    details
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (sent, locales) =
        (json_or_text(input), Language::ALL.map(|language| Locale::new(language, Vec::new())));
    for detail in &*DETAILS {
        for locale in locales.iter().map(Some).chain([None]) {
            let shown = locale.cloned().unwrap_or_default();
            match detail.read(&sent, locale) {
                // The wallet signs what it understood, and the server must understand the same from that.
                Ok(value) => {
                    shown.say(&value.to_text());
                    assert_eq!(detail.read(&value.to_json(), None), Ok(value));
                }
                Err(refusal) => assert!(!shown.say(&refusal.to_text()).is_empty()),
            }
        }
    }
});
