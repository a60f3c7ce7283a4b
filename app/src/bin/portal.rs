//! The app in portal mode.

use wasm_bindgen::prelude::wasm_bindgen;

fn main() {}

/// Shows the portal. `public/app.js` calls this.
#[wasm_bindgen]
pub fn start() {
    sealmark_app::start_portal(sealmark_app::lazy_screens!(scheme, sealmark_app::scheme_screens));
}
