//! Exact decimal amounts, so that every device adds and compares them alike.

use std::fmt;

use super::ValueError;
use crate::json::serde_as_string;

const DECIMALS: usize = 6;
const SCALE: i64 = 1_000_000;
/// With the decimals this makes fifteen digits, which survive being signed as a JSON double.
const MAX_WHOLE_DIGITS: usize = 9;

/// A number with up to nine digits before the point and six after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Amount(i64);

impl Amount {
    /// Nothing.
    pub const ZERO: Self = Self(0);
    /// All, as a percentage.
    pub const HUNDRED: Self = Self(100 * SCALE);

    /// Reads plain digits with an optional sign and point, rounding to six decimals.
    pub fn parse(text: &str) -> Result<Self, ValueError> {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
            || whole.len() + fraction.len() == 0
        {
            return Err(ValueError::NotANumber);
        }
        let whole = whole.trim_start_matches('0');
        if whole.len() > MAX_WHOLE_DIGITS {
            return Err(ValueError::TooLarge);
        }
        let decimals = fraction.bytes().chain(std::iter::repeat(b'0')).take(DECIMALS);
        let scaled = whole.bytes().chain(decimals).fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
        let round_up = fraction.as_bytes().get(DECIMALS).is_some_and(|digit| *digit >= b'5');
        let scaled = scaled + i64::from(round_up);
        if scaled >= 1_000_000_000 * SCALE { Err(ValueError::TooLarge) } else { Ok(Self(sign * scaled)) }
    }

    /// With `group` between thousands and `point` before any decimals.
    pub fn written(self, group: Option<char>, point: char) -> String {
        let whole = (self.0 / SCALE).unsigned_abs().to_string();
        let mut text = if self.0 < 0 { "-".to_owned() } else { String::new() };
        for (place, digit) in whole.chars().enumerate() {
            if place > 0 && (whole.len() - place).is_multiple_of(3) {
                text.extend(group);
            }
            text.push(digit);
        }
        let fraction = format!("{:06}", (self.0 % SCALE).unsigned_abs());
        let fraction = fraction.trim_end_matches('0');
        if !fraction.is_empty() {
            text.push(point);
            text.push_str(fraction);
        }
        text
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(None, '.'))
    }
}

serde_as_string!(Amount);
