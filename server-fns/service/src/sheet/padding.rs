//! Numbers that a cell's format shows with leading zeros, such as 00123. Those are a part of an identifier.

use std::collections::HashMap;

/// The width that each padded cell is shown in, by its row and its column, which both count from 0.
#[derive(Default)]
pub(super) struct Padding(HashMap<(usize, usize), Picture>);

/// A number format that is only digits' places and fixed characters, such as `00000` or `"CY"000\-00`.
#[derive(Clone)]
pub(super) struct Picture(Vec<Option<char>>);

impl Picture {
    pub fn of(format: &str) -> Option<Self> {
        let (mut places, mut characters, mut is_quoted) =
            (Vec::new(), format.split(';').next()?.chars(), false);
        while let Some(character) = characters.next() {
            match character {
                '"' => is_quoted = !is_quoted,
                _ if is_quoted => places.push(Some(character)),
                '\\' => places.push(Some(characters.next()?)),
                '0' => places.push(None),
                '-' | ' ' => places.push(Some(character)),
                _ => return None,
            }
        }
        (places.len() <= 64 && places.iter().filter(|place| place.is_none()).count() > 1)
            .then_some(Self(places))
    }

    /// `digits` as they are shown. Any that have no place go before the first.
    fn show(&self, digits: &str) -> String {
        let room = self.0.iter().filter(|place| place.is_none()).count();
        let padded = format!("{digits:0>room$}");
        let (mut rest, mut extra, mut shown) = (padded.chars(), padded.len() - room, String::new());
        for place in &self.0 {
            match place {
                Some(fixed) => shown.push(*fixed),
                None => shown.extend(rest.by_ref().take(1 + std::mem::take(&mut extra))),
            }
        }
        shown
    }
}

impl Padding {
    pub fn add(&mut self, row: usize, column: usize, picture: Option<&Picture>) {
        self.0.extend(
            picture
                .filter(|_| self.0.len() < super::MAX_CELLS)
                .map(|picture| ((row, column), picture.clone())),
        );
    }

    /// What the cell of a number that is written `text` shows.
    pub fn apply(&self, row: usize, column: usize, text: String) -> String {
        let picture = self.0.get(&(row, column)).filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()));
        picture.map(|picture| picture.show(&text)).unwrap_or(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_as_its_format_shows_it() {
        let shown = |format, digits| Picture::of(format).map(|picture| picture.show(digits));
        assert_eq!(shown("00000", "123").as_deref(), Some("00123"));
        assert_eq!(shown("000", "12345").as_deref(), Some("12345"));
        assert_eq!(shown("\"CY\"000\\-00", "1234").as_deref(), Some("CY012-34"));
        assert_eq!(
            ["0", "0.00", "#,##0", "General"].map(|format| shown(format, "7")),
            [None, None, None, None]
        );
    }
}
