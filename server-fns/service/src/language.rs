//! The language of a page or a message that the server writes.

use std::sync::LazyLock;

use sealmark_verifier::text::{Language, Locale};

use crate::time_zone::TimeZone;

macro_rules! translated {
    ($language:expr, $tag:literal) => {
        translated!($language, $tag, "page", "app", "trade", "wallet", "people", "desk", "records", "scheme", "supply", "rest")
    };
    ($language:expr, $tag:literal, $($part:literal),*) => {{
        let files = [$(include_str!(concat!("../../../public/words/", $part, ".", $tag, ".json"))),*];
        Locale::new($language, files.into_iter().flat_map(serde_json::from_str).collect())
    }};
}

static TRANSLATED: LazyLock<[Locale; 2]> =
    LazyLock::new(|| [translated!(Language::Greek, "el"), translated!(Language::Turkish, "tr")]);

/// The first known language in `tags`, or else English, with times in `time_zone`.
pub fn locale(time_zone: &TimeZone, tags: &str) -> Locale {
    let language = Language::first_in(tags);
    let locale = TRANSLATED.iter().find(|locale| locale.language() == language).cloned().unwrap_or_default();
    locale.in_zone(time_zone.clone())
}
