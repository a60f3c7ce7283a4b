//! What people see: one Leptos app, in wallet mode or in portal mode.
//!
//! `wallet` and `portal` hold each mode's frame and session. The subject folders hold the screens.

/// A sentence in the reader's language: `t!("Batch {id}", id = batch_id)`.
macro_rules! t {
    ($($template_and_values:tt)*) => {
        $crate::language::say(&sealmark_verifier::text!($($template_and_values)*))
    };
}

mod api;
mod batch;
mod browser;
mod failure;
mod language;
mod licence;
mod portal;
mod product;
mod site;
mod ui;
mod wallet;

use leptos::prelude::*;
use sealmark::vault::Kdf;

/// Shows the app in wallet mode.
pub fn start_wallet() {
    start(|| {
        wallet::Wallet::provide();
        wallet::WalletMode().into_any()
    });
}

/// Shows the app in portal mode.
pub fn start_portal() {
    start(|| portal::Portal().into_any());
}

/// Derives a vault's key from its password, given the JSON of its `kdf`.
pub fn derive_key(kdf: &str, password: &str) -> Option<Vec<u8>> {
    let kdf: Kdf = api::decode(kdf).ok()?;
    Some(kdf.derive(password).ok()?.as_bytes().to_vec())
}

fn start(mode: fn() -> AnyView) {
    let Some(site) = site::load() else { return };
    if let Some(placeholder) = document().get_element_by_id("loading") {
        placeholder.remove();
    }
    let app = move || {
        ui::Navigation::provide();
        product::Catalogue::provide();
        view! {
            {site.demo.then(|| view! { <aside class="banner">{t!("Demo: everything here is made up.")}</aside> })}
            {mode()}
        }
    };
    mount_to_body(app);
}
