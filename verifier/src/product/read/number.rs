//! Numbers with either decimal mark, and thousands grouped or not.

use super::{Amount, ValueError};

fn is_spacer(c: char) -> bool {
    c.is_whitespace() || c == '\''
}

pub(super) fn may_contain(c: char) -> bool {
    c.is_ascii_digit() || is_spacer(c) || ".,-".contains(c)
}

/// Tries both marks. Where they give different numbers, only `decimal_mark` can decide.
pub(super) fn read(typed: &str, decimal_mark: Option<char>) -> Result<Amount, ValueError> {
    let (with_point, with_comma) = (read_with(typed, '.', ','), read_with(typed, ',', '.'));
    match (with_point, with_comma, decimal_mark) {
        (Ok(one), Ok(other), None) if one != other => Err(ValueError::AmbiguousNumber {
            typed: typed.to_owned(),
            one: one.max(other).to_string(),
            other: one.min(other).to_string(),
        }),
        (Ok(_), Ok(amount), Some(',')) | (Ok(amount), _, _) | (_, Ok(amount), _) => Ok(amount),
        (Err(ValueError::NotANumber), Err(error), _) | (Err(error), _, _) => Err(error),
    }
}

fn read_with(typed: &str, point: char, group: char) -> Result<Amount, ValueError> {
    let (sign, digits) = typed.strip_prefix('-').map_or(("", typed), |digits| ("-", digits));
    let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split(|c| c == group || is_spacer(c)).collect();
    let in_thousands = match groups.as_slice() {
        [first, rest @ ..] if !rest.is_empty() => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && rest.iter().all(|group| group.len() == 3)
        }
        _ => true,
    };
    if !in_thousands || digits.contains('-') {
        return Err(ValueError::NotANumber);
    }
    Amount::parse(&format!("{sign}{}.{fraction}", groups.concat()))
}
