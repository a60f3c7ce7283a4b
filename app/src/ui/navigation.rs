//! Where in the app the person is. The address bar holds it, so back and deep links work.

use leptos::prelude::*;
use leptos_router::{
    NavigateOptions,
    hooks::{use_location, use_navigate},
};

use crate::site::{href, site};

#[derive(Clone, Copy)]
pub struct Navigation {
    /// The path below the server's base.
    pub path: Memo<String>,
    query: Memo<String>,
    replace: Callback<String>,
}

impl Navigation {
    pub fn provide() {
        let (location, navigate) = (use_location(), use_navigate());
        let path = Memo::new(move |_| {
            let path = location.pathname.get();
            format!("/{}", path.strip_prefix(&site().base).unwrap_or_default().trim_matches('/'))
        });
        let replace = Callback::new(move |path: String| {
            navigate(
                &href(&path),
                NavigateOptions { resolve: false, replace: true, ..NavigateOptions::default() },
            );
        });
        provide_context(Self { path, query: location.search, replace });
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Goes on without leaving the present screen behind the back button.
    pub fn replace(self, path: &str) {
        self.replace.try_run(path.to_owned());
    }

    pub fn param(self, name: &str) -> Option<String> {
        crate::api::param(&format!("?{}", self.query.get().trim_start_matches('?')), name)
    }
}
