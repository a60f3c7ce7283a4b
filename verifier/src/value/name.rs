//! Short names, checked once so that they are safe to store, compare and show.

use std::fmt;

use super::case::{capital, upper};
use crate::{
    as_string::serde_as_string,
    errors,
    text::{Text, ToText},
};

errors! {
    /// Why text is not a name.
    pub enum NameError {
        WrongLength { least: usize, most: usize } => "It must have {least} to {most} characters.",
        HiddenCharacter => "It must not contain line breaks or hidden control characters.",
    }
}

/// Trims `text`, and refuses characters that could make it look like something else.
fn checked(text: &str, least: usize, most: usize) -> Result<String, NameError> {
    let text = text.trim();
    let reorders = |c: char| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if text.chars().any(|c| c.is_control() || reorders(c)) {
        return Err(NameError::HiddenCharacter);
    }
    if !(least..=most).contains(&text.chars().count()) {
        return Err(NameError::WrongLength { least, most });
    }
    Ok(text.to_owned())
}

fn in_upper_case(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(capital)
}

fn with_underscores(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| if c == '-' { '_' } else { c })
}

/// `lengths_vary` says whether two spellings of one name can differ in length.
macro_rules! name {
    ($(#[$doc:meta])* $type:ident, $least:literal..=$most:literal, $key:expr, lengths_vary: $lengths_vary:literal $(, $more:ty)?) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Eq)]
        pub struct $type(String $(, $more)?);

        impl $type {
            /// Checks what was typed.
            pub fn parse(text: &str) -> Result<Self, NameError> {
                checked(text, $least, $most).map(|text| Self(text $(, <$more>::default())?))
            }

            /// As it was typed, less surrounding space.
            pub fn as_str(&self) -> &str {
                &self.0
            }

            /// The one spelling shared by all that mean the same. Equality compares this.
            pub fn key(&self) -> String {
                $key(self.as_str()).collect()
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0 || (($lengths_vary || self.0.len() == other.0.len()) && $key(self.as_str()).eq($key(other.as_str())))
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }

        impl ToText for $type {
            fn to_text(&self) -> Text {
                Text::Verbatim(self.0.clone())
            }
        }
    };
}

name! {
    /// A name for people to read: of a business, an event, a detail or a unit.
    Label, 1..=200, str::chars, lengths_vary: false, Wording
}

/// Whose words a label is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Wording {
    /// Sealmark's, which have translations.
    #[default]
    BuiltIn,
    /// An admin's, which are shown as typed.
    Own,
}

name! {
    /// A product's name. It matches in any letter case.
    ProductName, 1..=64, in_upper_case, lengths_vary: true
}

name! {
    /// The name of an event or a detail, for programs. `-` and `_` match each other.
    Key, 1..=64, with_underscores, lengths_vary: false
}

name! {
    /// The producer's own number for a batch.
    BatchId, 8..=64, str::chars, lengths_vary: false
}

serde_as_string!(Label, ProductName, Key);
serde_as_string!(BatchId => parse_lot);

impl BatchId {
    /// Checks the number of a batch that draws from stores, which may be as short as GS1 allows.
    #[doc(hidden)]
    pub fn parse_lot(text: &str) -> Result<Self, NameError> {
        checked(text, 1, 64).map(Self)
    }
}

impl Label {
    /// A readable stand-in for a name that has no label: `milk_delivered` gives "Milk delivered".
    pub fn from_name(name: &str) -> Self {
        let words = name.replace(['_', '-'], " ").to_ascii_lowercase();
        Self::parse(&capitalise(words.trim())).unwrap_or_else(|_| Self("?".to_owned(), Wording::Own))
    }

    /// The label as something to show, with a capital: an option such as `sheep` is shown as "Sheep".
    pub fn capitalised(&self) -> Text {
        Self(capitalise(&self.0), self.1).text()
    }

    /// Whether it is the same option as `other`, which letter case does not decide.
    pub(crate) fn means(&self, other: &Self) -> bool {
        upper(&self.0) == upper(&other.0)
    }

    /// Whether it is a unit in which a quantity can be below nothing.
    pub(crate) fn is_temperature(&self) -> bool {
        self.0.starts_with('°')
    }

    /// The label as something to show, in the reader's language where that is known.
    pub fn text(&self) -> Text {
        match self.1 {
            Wording::BuiltIn => Text::label(&self.0),
            Wording::Own => self.to_text(),
        }
    }

    pub(crate) fn set_wording(&mut self, wording: Wording) {
        self.1 = wording;
    }
}

fn capitalise(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(capital).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_name_are_equal() {
        assert_eq!(ProductName::parse(" Halloumi"), ProductName::parse("HALLOUMI"));
        assert_eq!(Key::parse("milk-type"), Key::parse("milk_type"));
        assert_ne!(BatchId::parse("lot-0001"), BatchId::parse("LOT_0001"));
    }

    #[test]
    fn names_cannot_hide_anything() {
        for name in ["a\nb", "a\0b", "Dairy\u{202E}dtL"] {
            assert_eq!(Label::parse(name), Err(NameError::HiddenCharacter));
        }
        assert_eq!(BatchId::parse("  1234567  "), Err(NameError::WrongLength { least: 8, most: 64 }));
    }
}
