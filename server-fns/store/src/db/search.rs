//! Finding rows by a part of a name, whatever its case and accents.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// What a `search` column holds. Upper case is what makes ς one with σ, and ı with i.
pub fn searchable(text: &str) -> String {
    text.nfkd().filter(|c| !is_combining_mark(*c) && !c.is_control()).flat_map(char::to_uppercase).collect()
}

/// The pattern for `search LIKE $1 ESCAPE '!'` that finds `typed` anywhere.
pub fn containing(typed: Option<&str>) -> String {
    let typed: String = searchable(typed.unwrap_or_default().trim()).chars().take(200).collect();
    format!("%{}%", typed.replace('!', "!!").replace('%', "!%").replace('_', "!_"))
}
