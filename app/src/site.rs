//! The deployment that served this page.

use std::sync::OnceLock;

use leptos::prelude::document;
use sealmark_client::Site;

static SITE: OnceLock<Site> = OnceLock::new();

/// Reads what the server wrote into the page.
pub fn load() -> Option<&'static Site> {
    let site = crate::json::decode(&document().get_element_by_id("site")?.text_content()?).ok()?;
    Some(SITE.get_or_init(|| site))
}

#[expect(clippy::expect_used, reason = "nothing is mounted unless `load` has succeeded")]
pub fn site() -> &'static Site {
    SITE.get().expect("the site is loaded first")
}

/// The address of one of this server's routes or screens.
pub fn href(path: &str) -> String {
    format!("{}{path}", site().base)
}
