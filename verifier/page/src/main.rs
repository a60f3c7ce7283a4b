//! What `public/page.js` calls.

use sealmark_page::Visit;
use sealmark_verifier::text::Locale;
use wasm_bindgen::prelude::wasm_bindgen;

fn main() {}

/// Checks `bundle`, and gives the page's new title and body.
#[wasm_bindgen]
pub fn check(
    bundle: Option<Vec<u8>>,
    bundle_url: &str,
    page_url: &str,
    operator: &str,
    demo: bool,
    utc_offset_minutes: i32,
) -> Vec<String> {
    let locale = Locale::default().with_utc_offset(utc_offset_minutes);
    Visit { bundle_url, page_url, operator, demo }.check(bundle.as_deref(), &locale).into()
}
