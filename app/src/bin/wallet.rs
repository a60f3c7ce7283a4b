//! The app in wallet mode. Each mode is a download of its own, so that a farmer never fetches the portal.

use wasm_bindgen::prelude::wasm_bindgen;

fn main() {}

/// Shows the wallet. `public/app.js` calls this.
#[wasm_bindgen]
pub fn start() {
    sealmark_app::start_wallet(sealmark_app::lazy_screens!(extra, sealmark_app::extra_screens));
}

/// Derives a vault's key from its password. `public/kdf-worker.js` calls this.
#[wasm_bindgen]
pub fn derive_key(kdf: &str, password: &str) -> Option<Vec<u8>> {
    sealmark_app::derive_key(kdf, password)
}
