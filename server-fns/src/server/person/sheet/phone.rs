//! Undoes what a spreadsheet does to a phone number that it takes for a quantity.

use sealmark_verifier::{errors, json::excerpt};

/// Few countries have national numbers this long, without their leading 0.
const INTERNATIONAL_DIGITS: usize = 11;
/// A spreadsheet shows a long number with this many digits, and saves what it shows.
const SHOWN_DIGITS: usize = 6;

/// The length of a national number, for the countries that a list here is likely to be from.
const NATIONAL_DIGITS: [(&str, usize); 4] = [("357", 8), ("30", 10), ("90", 10), ("44", 10)];

errors! {
    pub(super) enum PhoneError {
        DigitsLost { value: String } => "The sheet has turned this into {value}, so digits may be lost. Format the column as text, and type the number again with its +.",
        UnclearCountry { value: String, code: String } => "{value} may or may not be a number in +{code}. Begin it with + and its country code.",
        NationalNumber { value: String } => "{value} has no country code. Begin it with + and the code, or give a country code for the whole file.",
    }
}

/// The code for numbers that have none.
#[derive(Clone)]
pub(crate) struct CountryCode(String);

impl CountryCode {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let digits = text.trim().trim_start_matches(['+', '0']);
        let holds = (1..=3).contains(&digits.len()) && is_digits(digits);
        if holds {
            Ok(Self(digits.to_owned()))
        } else {
            Err("A country code has one to three digits, such as 357.")
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The number as it was typed, with its `+`. What is no number at all is left for the usual check to refuse.
pub(super) fn restore(cell: &str, country: Option<&CountryCode>) -> Result<String, PhoneError> {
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
        Ok(cell.to_owned())
    } else if digits.starts_with("00") {
        Ok(digits)
    } else if cell.starts_with('-') {
        // `+357-99-123456` was worked out as a sum.
        Err(lost())
    } else if digits.len() >= INTERNATIONAL_DIGITS && digits.trim_end_matches('0').len() <= SHOWN_DIGITS {
        Err(lost())
    } else {
        with_country(cell, &digits, country)
    }
}

fn with_country(cell: &str, digits: &str, country: Option<&CountryCode>) -> Result<String, PhoneError> {
    let (value, is_long) = (excerpt(cell), digits.len() >= INTERNATIONAL_DIGITS && !digits.starts_with('0'));
    let Some(CountryCode(code)) = country else {
        return if is_long { Ok(format!("+{digits}")) } else { Err(PhoneError::NationalNumber { value }) };
    };
    let (national, length) =
        (digits.trim_start_matches('0'), NATIONAL_DIGITS.into_iter().find(|(known, _)| known == code));
    match (is_long, length) {
        (true, known) if known.is_some() || digits.starts_with(code) => Ok(format!("+{digits}")),
        (false, known) if known.is_none_or(|(_, length)| length == national.len()) => {
            Ok(format!("+{code}{national}"))
        }
        _ => Err(PhoneError::UnclearCountry { value, code: code.clone() }),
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
