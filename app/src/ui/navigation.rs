//! Where in the app the person is. The address bar holds it, so back and deep links work.

use leptos::{ev, prelude::*};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, MouseEvent};

use crate::site::{href, site};

#[derive(Clone, Copy)]
pub struct Navigation {
    /// The path below the server's base, without a final slash.
    pub path: Memo<String>,
    address: RwSignal<String>,
}

fn address() -> String {
    let location = window().location();
    location.pathname().unwrap_or_default() + &location.search().unwrap_or_default()
}

impl Navigation {
    /// From now on, links to the app's own screens are followed without loading a page, which
    /// would lock the wallet.
    pub fn provide() {
        let address = RwSignal::new(address());
        let path = Memo::new(move |_| {
            let address = address.get();
            let path = address.split('?').next().and_then(|path| path.strip_prefix(&site().base));
            format!("/{}", path.unwrap_or_default().trim_matches('/'))
        });
        let navigation = Self { path, address };
        window_event_listener(ev::popstate, move |_| address.set(self::address()));
        window_event_listener(ev::click, move |click| {
            if let Some(to) = screen_link(&click) {
                click.prevent_default();
                navigation.visit(&to, to == address.get_untracked());
            }
        });
        provide_context(navigation);
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Goes on without leaving the present screen behind the back button.
    pub fn replace(self, path: &str) {
        self.visit(&href(path), true);
    }

    fn visit(self, to: &str, replace: bool) {
        let Ok(history) = window().history() else { return };
        let change = if replace {
            web_sys::History::replace_state_with_url
        } else {
            web_sys::History::push_state_with_url
        };
        drop(change(&history, &JsValue::NULL, "", Some(to)));
        self.address.set(address());
    }

    pub fn param(self, name: &str) -> Option<String> {
        crate::api::param(&self.address.get_untracked(), name)
    }
}

/// The address of the clicked link, unless the click or the link asks for the browser's own handling.
fn screen_link(click: &MouseEvent) -> Option<String> {
    if click.button() != 0 || click.ctrl_key() || click.meta_key() || click.shift_key() || click.alt_key() {
        return None;
    }
    let link = click
        .target()?
        .dyn_into::<Element>()
        .ok()?
        .closest("a[href^='/']:not([target], [download], [rel=external])");
    link.ok()??.get_attribute("href")
}
