//! Reads values as people type them, and refuses to guess.

mod date;
mod number;
#[cfg(test)]
mod tests;

pub(super) use date::date;
use serde_json::Value;

use super::{Amount, ValueError};
use crate::value::case::upper;
pub(super) use crate::value::sent_text as text;
use crate::{json::excerpt, name::Label, order::sorted_by_key};

/// Spellings of one unit. Any other unit must be typed as the product has it.
const UNITS: [&[&str]; 2] = [
    &["L", "LT", "LTR", "LITRE", "LITRES", "LITER", "LITERS", "ΛΊΤΡΑ"],
    &["KG", "KGS", "KILO", "KILOS", "KILOGRAM", "KILOGRAMS", "ΚΙΛΆ"],
];

pub(super) fn option<'a>(typed: &str, options: &'a [Label]) -> Result<&'a Label, ValueError> {
    let wanted = upper(typed.trim());
    let found = options.iter().find(|option| upper(option.as_str()) == wanted);
    found.ok_or_else(|| ValueError::NotAnOption { typed: excerpt(typed.trim()), options: options.to_vec() })
}

/// Reads a number of `unit`.
pub fn quantity(sent: &Value, unit: &Label, decimal_mark: Option<char>) -> Result<Amount, ValueError> {
    let amount = amount(sent, unit.as_str(), decimal_mark, |typed| ValueError::WrongUnit {
        typed,
        unit: unit.clone(),
    })?;
    if amount < Amount::ZERO && !unit.is_temperature() { Err(ValueError::Negative) } else { Ok(amount) }
}

fn amount(
    sent: &Value,
    unit: &str,
    decimal_mark: Option<char>,
    wrong_unit: impl FnOnce(String) -> ValueError,
) -> Result<Amount, ValueError> {
    let typed = text(sent)?;
    if sent.is_number() {
        return Amount::parse(&typed);
    }
    let (digits, suffix) = typed.split_at(typed.find(|c| !number::may_contain(c)).unwrap_or(typed.len()));
    let amount = number::read(digits.trim(), decimal_mark)?;
    let (typed_unit, unit) = (upper(suffix.trim_end_matches('.')), upper(unit));
    let same =
        UNITS.iter().any(|names| names.contains(&typed_unit.as_str()) && names.contains(&unit.as_str()));
    if typed_unit.is_empty() || typed_unit == unit || same {
        Ok(amount)
    } else {
        Err(wrong_unit(excerpt(suffix)))
    }
}

pub(super) fn shares(
    sent: &Value,
    options: &[Label],
    decimal_mark: Option<char>,
) -> Result<Vec<(Label, Amount)>, ValueError> {
    let parts: Vec<(String, Value)> = match sent {
        Value::Object(parts) => parts.iter().map(|(name, share)| (name.clone(), share.clone())).collect(),
        Value::String(_) | Value::Null => split_shares(&text(sent)?)?,
        _ => return Err(ValueError::NotShares),
    };
    let mut shares: Vec<(Label, Amount)> = Vec::new();
    for (name, share) in parts {
        let option = option(&name, options)?;
        let share = match amount(&share, "%", decimal_mark, |_| ValueError::NotShares) {
            Err(ValueError::Empty) => Err(ValueError::NotShares),
            share => share,
        }?;
        if !(Amount::ZERO..=Amount::HUNDRED).contains(&share)
            || shares.iter().any(|(named, _)| named == option)
        {
            return Err(ValueError::NotShares);
        }
        shares.push((option.clone(), share));
    }
    let shares = sorted_by_key(shares, |(option, share)| {
        (std::cmp::Reverse(*share), options.iter().position(|o| o == option))
    });
    if shares.is_empty() { Err(ValueError::Empty) } else { Ok(shares) }
}

/// Splits "sheep 40%, goat: 20,5 %; 39.5% cow" into names and numbers, which alternate.
fn split_shares(typed: &str) -> Result<Vec<(String, Value)>, ValueError> {
    let is_filler = |c: char| c.is_whitespace() || ",;:=%/".contains(c);
    let (mut names, mut numbers) = (Vec::new(), Vec::new());
    let mut rest = typed.trim_end_matches('.');
    while !rest.is_empty() {
        let (name, tail) =
            rest.split_at(rest.find(|c: char| c.is_ascii_digit() || c == '-').unwrap_or(rest.len()));
        let (number, tail) = tail
            .split_at(tail.find(|c: char| !c.is_ascii_digit() && !".,-".contains(c)).unwrap_or(tail.len()));
        names.extend(Some(name.trim_matches(is_filler)).filter(|name| !name.is_empty()).map(str::to_owned));
        numbers
            .extend(Some(number.trim_end_matches(',')).filter(|number| !number.is_empty()).map(Value::from));
        rest = tail;
    }
    if names.len() == numbers.len() {
        Ok(names.into_iter().zip(numbers).collect())
    } else {
        Err(ValueError::NotShares)
    }
}
