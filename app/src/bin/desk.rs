//! The app in desk mode, for people whom an admin has invited.

use wasm_bindgen::prelude::wasm_bindgen;

fn main() {}

/// Shows the desk. `public/app.js` calls this.
#[wasm_bindgen]
pub fn start() {
    sealmark_app::start_desk(sealmark_app::lazy_screens!(records, sealmark_app::record_screens));
}

/// Derives a vault's key from its password. `public/kdf-worker.js` calls this.
#[wasm_bindgen]
pub fn derive_key(kdf: &str, password: &str) -> Option<Vec<u8>> {
    sealmark_app::derive_key(kdf, password)
}
