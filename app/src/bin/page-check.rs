//! What `public/page.js` calls. It links none of the app. It is in this package so that it is built with the
//! same features as the app, and their common dependencies are compiled once.

#[path = "../browser/zone.rs"]
mod zone;

use sealmark_page::Visit;
use sealmark_verifier::{
    json::{self, Limits},
    text::{Language, Locale},
};
use wasm_bindgen::prelude::wasm_bindgen;
use zone::DeviceZone;

fn main() {}

#[wasm_bindgen]
extern "C" {
    /// `verifier/range` has it. It is loaded only for a batch that has a range proof.
    pub type RangeChecker;

    #[wasm_bindgen(method)]
    fn verify(this: &RangeChecker, relation: &[u8], proof: &[u8]) -> bool;
}

/// The person who is looking.
#[wasm_bindgen]
pub struct Shopper(Locale);

#[wasm_bindgen]
impl Shopper {
    /// `words` is a JSON array of translations into `language`.
    #[wasm_bindgen(constructor)]
    pub fn new(language: &str, words: &str) -> Self {
        let words = json::parse(words.as_bytes(), Limits::FILE).and_then(|words| json::read(&words));
        let locale = words.map(|words| Locale::new(Language::first_in(language), words));
        Self(locale.unwrap_or_default().in_zone(DeviceZone))
    }

    /// Checks `bundle`, and gives the page's new title and body.
    #[expect(clippy::too_many_arguments, reason = "an object from JavaScript would need code to read it")]
    pub fn check(
        &self,
        bundle: Option<Vec<u8>>,
        ranges: Option<RangeChecker>,
        bundle_url: &str,
        page_url: &str,
        operator: &str,
        demo: bool,
        pack: &str,
    ) -> Vec<String> {
        let verify = |relation: &[u8], proof: &[u8]| {
            ranges.as_ref().is_some_and(|ranges| ranges.verify(relation, proof))
        };
        Visit { bundle_url, page_url, operator, demo }
            .check_pack(bundle.as_deref(), sealmark_page::PackNote::parse(pack), &verify, &self.0)
            .into()
    }
}
