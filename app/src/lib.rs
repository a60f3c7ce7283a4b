//! What people see: one Leptos app, in wallet, portal or desk mode.
//!
//! Imports point one way. Lowest are the browser, the API and the language, then `ui` and `session`. Each subject's
//! folder holds its screens, and `mode` says which screen is where.

/// A sentence in the reader's language: `t!("Batch {id}", id = batch_id)`.
macro_rules! t {
    ($($template_and_values:tt)*) => {
        $crate::language::say(&sealmark_verifier::text!($($template_and_values)*))
    };
}

mod account;
mod api;
mod approval;
mod batch;
mod browser;
mod chart;
mod control;
mod credential;
mod failure;
mod grant;
mod health;
mod json;
mod language;
mod ledger;
mod licence;
mod locker;
mod mode;
mod notice;
mod outside;
mod person;
mod product;
mod register;
mod retry;
mod sealed;
mod session;
mod site;
mod supply;
mod table;
mod ui;
mod wallet;

use leptos::prelude::*;
pub use mode::{desk::record_screens, portal::scheme_screens, wallet::extra_screens};
use sealmark_client::vault::Kdf;
use session::{Desk, Staff, Wallet};
pub use ui::{LazyScreens, Screens};
use wasm_bindgen_futures::spawn_local;

/// Shows the app in wallet mode. `extra` are [`extra_screens`].
pub fn start_wallet(extra: LazyScreens) {
    spawn_local(start(Wallet::provide, move || mode::wallet::mode(extra), "wallet"));
}

/// Shows the app in portal mode. `scheme` are [`scheme_screens`].
pub fn start_portal(scheme: LazyScreens) {
    spawn_local(start(Staff::provide, move || mode::portal::mode(scheme), "portal"));
}

/// Shows the app in desk mode. `records` are [`record_screens`].
pub fn start_desk(records: LazyScreens) {
    spawn_local(start(Desk::provide, move || mode::desk::mode(records), "desk"));
}

/// Derives a vault's key from its password, given the JSON of its `kdf`.
pub fn derive_key(kdf: &str, password: &str) -> Option<Vec<u8>> {
    let kdf: Kdf = api::decode(kdf).ok()?;
    Some(kdf.derive(password).ok()?.as_bytes().to_vec())
}

/// The session is provided once, and outlasts a change of language.
async fn start(
    provide_session: impl FnOnce() + 'static,
    mode: impl Fn() -> AnyView + Copy + Send + 'static,
    words: &'static str,
) {
    let Some(site) = site::load() else { return };
    let app = move || {
        let changed = Trigger::new();
        provide_context(ui::LanguageChanged(changed));
        ui::Navigation::provide();
        provide_session();
        let everything = move || {
            changed.track();
            let banner = site
                .demo
                .then(|| view! { <aside class="banner">{t!("Demo: everything here is made up.")}</aside> });
            view! { {banner} {untrack(mode)} }
        };
        everything.into_any()
    };
    language::load_preferred(words).await;
    if let Some(placeholder) = document().get_element_by_id("loading") {
        placeholder.remove();
    }
    if let Some(body) = document().body() {
        mount_to(body, app).forget();
    }
}
