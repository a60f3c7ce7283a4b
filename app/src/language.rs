//! The reader's language and conventions.

use sealmark_verifier::text::{Locale, ToText};

pub fn locale() -> Locale {
    Locale::default().with_utc_offset(-js_sys::Date::new_0().get_timezone_offset() as i32)
}

pub fn say(text: &dyn ToText) -> String {
    locale().say(&text.to_text())
}
