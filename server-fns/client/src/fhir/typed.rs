//! Measurements as people type them.

use std::ops::RangeInclusive;

use sealmark_verifier::{text, text::Text};
use serde_json::Value;

/// More digits than this, on either side of the mark, are a slip of the finger.
const MAX_DIGITS: usize = 15;

/// Reads a number with either decimal mark, and keeps its precision. `mark` is the one of the reader's language.
///
/// The other mark before exactly three digits could also be one for thousands, so the error then offers both readings.
pub fn number(typed: &str, mark: char) -> Result<Value, Text> {
    let typed = typed.trim().replace(['−', '–'], "-");
    let (sign, digits) = match typed.strip_prefix('-') {
        Some(digits) => ("-", digits),
        None => ("", typed.strip_prefix('+').unwrap_or(&typed)),
    };
    let (whole, decimals) = digits.trim_start().split_once(['.', ',']).unwrap_or((digits.trim_start(), ""));
    let is_digits = |part: &str| part.len() <= MAX_DIGITS && part.bytes().all(|byte| byte.is_ascii_digit());
    let unreadable = || {
        text!(
            "Write only the number, as in {example}, with no mark for thousands.",
            example = format!("6{mark}30")
        )
    };
    if !is_digits(whole) || !is_digits(decimals) || whole.is_empty() && decimals.is_empty() {
        return Err(unreadable());
    }
    let whole = whole.trim_start_matches('0');
    if !typed.contains(mark) && decimals.len() == 3 && (1..=3).contains(&whole.len()) {
        let decimal = typed.strip_suffix('0').map_or_else(|| format!("{typed}0"), str::to_owned);
        return Err(text!(
            "{typed} can be read in two ways. Write {whole} for the whole number, or {decimal} for the one with decimals.",
            typed = typed,
            whole = format!("{sign}{whole}{decimals}"),
            decimal = decimal
        ));
    }
    let whole = if whole.is_empty() { "0" } else { whole };
    format!("{sign}{whole}.{decimals}").trim_end_matches('.').parse().map_err(|_| unreadable())
}

/// How a `dateTime` ends on a clock that is `minutes` ahead of UTC, as in `+02:00`.
pub fn zone(minutes: i32) -> String {
    let (sign, minutes) = (if minutes < 0 { '-' } else { '+' }, minutes.unsigned_abs());
    format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60)
}

/// The values that a living person can have of the measure with this LOINC code, if that is known for `unit`.
///
/// The limits are wide on purpose: they stop slips, and are no clinical judgement.
pub fn possible(loinc: &str, unit: &str) -> Option<RangeInclusive<u32>> {
    Some(match (loinc, unit) {
        ("29463-7", "kg") => 0..=700,
        ("8302-2", "cm") => 10..=300,
        ("8867-4", "/min") | ("8480-6" | "8462-4", "mmHg" | "mm[Hg]") => 0..=500,
        ("8310-5", "°C" | "Cel") => 10..=50,
        ("15074-8" | "14647-2", "mmol/L") => 0..=150,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_as_people_type_it() {
        let typed = [".5", ",5", "5.", "+5", "07", "6,30", " −0,250 ", "1.250", "1234,500"];
        assert_eq!(
            typed.map(|typed| number(typed, '.').unwrap().to_string()),
            ["0.5", "0.5", "5", "5", "7", "6.30", "-0.250", "1.250", "1234.500"]
        );
        for typed in ["", ".", "-", "1.2.3", "1e5", "--1", "5 kg", "١"] {
            assert!(number(typed, '.').is_err(), "{typed}");
        }
    }

    #[test]
    fn a_mark_that_could_be_for_thousands_is_asked_about() {
        let advice = |typed, mark| number(typed, mark).unwrap_err().to_string();
        assert!(advice("12,500", '.').contains("Write 12500 for the whole number, or 12,50 for"));
        assert!(advice("1.234", ',').contains("Write 1234 for the whole number, or 1.2340 for"));
    }
}
