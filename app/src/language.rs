//! The reader's language and conventions.

use std::cell::RefCell;

use leptos::prelude::*;
use sealmark_verifier::text::{Language, Locale, ToText};

use crate::{
    api::Client,
    browser::{storage::Storage, zone::DeviceZone},
    failure::Result,
};

const KEY: &str = "sealmark.language";

thread_local! {
    static LOCALE: RefCell<Locale> = RefCell::default();
    /// The files of words that are fetched: the mode's, and those of any screens that came later.
    static FILES: RefCell<Vec<&'static str>> = RefCell::default();
}

pub fn locale() -> Locale {
    LOCALE.with_borrow(Locale::clone).in_zone(DeviceZone)
}

pub fn say(text: &dyn ToText) -> String {
    locale().say(&text.to_text())
}

/// Loads the language that was chosen here before, or else the browser's. Failing that, it stays English.
pub async fn load_preferred(mode: &'static str) {
    FILES.set(vec![mode]);
    let chosen = Storage::local().ok().and_then(|storage| storage.get(KEY));
    let tags = chosen.or_else(|| window().navigator().languages().join(",").as_string());
    drop(load(Language::first_in(&tags.unwrap_or_default())).await);
}

/// Adds the words in `file`, in this language and in any that is chosen later.
pub async fn add_words(file: &'static str) -> Result<()> {
    FILES.with_borrow_mut(|files| files.extend((!files.contains(&file)).then_some(file)));
    load(locale().language()).await
}

async fn load(language: Language) -> Result<()> {
    let site = crate::site::site();
    let mut translations = Vec::new();
    if language != Language::English {
        let folder = site.assets.strip_prefix(&site.base).unwrap_or_default();
        for file in FILES.with_borrow(Vec::clone) {
            let parts: Vec<_> =
                Client::default().get(&format!("{folder}/{file}.{}.json", language.tag())).await?;
            translations.extend(parts);
        }
    }
    LOCALE.set(Locale::new(language, translations));
    document().document_element().map(|html| html.set_attribute("lang", language.tag()));
    Ok(())
}

/// Changes the language, and keeps the choice where storage allows.
pub async fn choose(language: Language) -> Result<()> {
    load(language).await?;
    drop(Storage::local().and_then(|storage| storage.set(KEY, language.tag())));
    Ok(())
}
