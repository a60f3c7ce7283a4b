//! Undoes what a spreadsheet does to a phone number that it takes for a quantity.

use std::cmp::Ordering;

use sealmark_verifier::{errors, json::excerpt, text, text::Text, time::Date};

use super::numbering::{CountryCode, Number, Plausibility};

/// Few countries have national numbers this long, without their leading 0.
const INTERNATIONAL_DIGITS: usize = 11;
/// A spreadsheet shows a long number with this many digits, and saves what it shows.
const SHOWN_DIGITS: usize = 6;

errors! {
    pub(crate) enum PhoneError {
        DigitsLost { value: String } => "The sheet has turned this into {value}, so digits may be lost. Format the column as text, and type the number again with its +.",
        UnclearCountry { value: String, code: String } => "{value} may or may not be a number in +{code}. Begin it with + and its country code.",
        NationalNumber { value: String } => "{value} has no country code. Begin it with + and the code, or give a country code for the whole file.",
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The number as it was typed, with its `+`, and a note if anything had to be assumed. What is no number at all is
/// left for the usual check to refuse.
pub(crate) fn restore(
    cell: &str,
    country: Option<CountryCode>,
) -> Result<(String, Option<Text>), PhoneError> {
    // `'+357…` and `="+357…"` are how people keep a number as text.
    let cell = cell.trim_start_matches(['\'', '=']).trim_matches('"');
    let lost = || PhoneError::DigitsLost { value: excerpt(cell) };
    let digits = match scientific(cell) {
        Some((digits, length)) if digits.len() == length => digits,
        Some(_) => return Err(lost()),
        None => {
            without_zero_decimals(cell).replace(|c: char| c.is_whitespace() || ",.'’-()/".contains(c), "")
        }
    };
    if !is_digits(&digits) {
        Ok((cell.to_owned(), None))
    } else if digits.starts_with("00") {
        Ok((digits, None))
    } else if cell.starts_with('-') || Date::parse(cell).is_ok() {
        // `+357-99-123456` was worked out as a sum, or the number was taken for a date.
        Err(lost())
    } else if digits.len() >= INTERNATIONAL_DIGITS && digits.trim_end_matches('0').len() <= SHOWN_DIGITS {
        Err(lost())
    } else {
        with_country(cell, &digits, country).map(|(number, note)| (number, Some(note)))
    }
}

/// Reads `digits` as a number that lost its `+`, or as one within `country`, whichever is more plausible.
fn with_country(
    cell: &str,
    digits: &str,
    country: Option<CountryCode>,
) -> Result<(String, Text), PhoneError> {
    let (value, is_long) = (excerpt(cell), digits.len() >= INTERNATIONAL_DIGITS && !digits.starts_with('0'));
    let with_plus = (format!("+{digits}"), text!("A + is put before the country code."));
    let Some(code) = country else {
        return if is_long { Ok(with_plus) } else { Err(PhoneError::NationalNumber { value }) };
    };
    let national = Number::national(code, digits).without_trunk_prefix();
    let international = Number::international(digits)
        .filter(|number| is_long || number.country == code)
        .map_or(Plausibility::Impossible, |number| number.without_trunk_prefix().plausibility());
    match international.cmp(&national.plausibility()) {
        Ordering::Greater => Ok(with_plus),
        Ordering::Less => {
            Ok((national.to_string(), text!("The country code +{code} is added.", code = code.to_string())))
        }
        Ordering::Equal => Err(PhoneError::UnclearCountry { value, code: code.to_string() }),
    }
}

/// For `3.57991E+10`, the digits that are there and how many the number has.
fn scientific(cell: &str) -> Option<(String, usize)> {
    let (mantissa, exponent) = cell.split_once(['E', 'e'])?;
    let digits = mantissa.replace(['+', '.', ','], "");
    is_digits(&digits).then_some((digits, exponent.parse::<usize>().ok()?.saturating_add(1)))
}

/// `35799123456.00` less its decimals. `99.12.34.00` has none.
fn without_zero_decimals(cell: &str) -> &str {
    let is_decimal =
        |(whole, zeros): &(&str, &str), mark| matches!(*zeros, "0" | "00") && !whole.contains(mark);
    let split = ['.', ',']
        .into_iter()
        .find_map(|mark| cell.rsplit_once(mark).filter(|parts| is_decimal(parts, mark)));
    split.map_or(cell, |(whole, _)| whole)
}
