//! Exact decimal amounts, so that every device adds and compares them alike.

use std::{
    fmt,
    iter::Sum,
    ops::{Add, Sub},
};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};
use serde_json::Value;

use super::ValueError;

const DECIMALS: usize = 6;
const SCALE: i64 = 1_000_000;
/// With the decimals this makes fifteen digits, which survive being signed as a JSON double.
const MAX_WHOLE_DIGITS: usize = 9;

/// A number with up to nine digits before the point and six after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(value_type = String))]
pub struct Amount(i64);

impl Amount {
    /// Nothing.
    pub const ZERO: Self = Self(0);
    /// The largest that can be read.
    pub(crate) const MAX: Self = Self(1_000_000_000 * SCALE - 1);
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
        if scaled > Self::MAX.0 { Err(ValueError::TooLarge) } else { Ok(Self(sign * scaled)) }
    }

    /// The least that is more than nothing.
    pub(crate) const LEAST: Self = Self(1);

    pub(crate) const fn thousandths(count: i64) -> Self {
        Self(count.saturating_mul(SCALE / 1000))
    }

    #[doc(hidden)]
    pub const fn whole(count: i64) -> Self {
        Self(count.saturating_mul(SCALE))
    }

    /// For sums that may grow past what can be read.
    #[doc(hidden)]
    pub const fn millionths(self) -> i64 {
        self.0
    }

    #[doc(hidden)]
    pub const fn from_millionths(count: i64) -> Self {
        Self(count)
    }

    /// To two decimals, as a quantity that was worked out is shown.
    #[doc(hidden)]
    #[must_use]
    pub fn shown(self) -> Self {
        if self < Self::ZERO { Self::ZERO - (Self::ZERO - self).rounded() } else { self.rounded() }
    }

    /// It, times `part` over `whole`, rounded down.
    #[doc(hidden)]
    pub fn scaled(self, part: Self, whole: Self) -> Option<Self> {
        (i128::from(self.0) * i128::from(part.0)).checked_div(whole.0.into())?.try_into().ok().map(Self)
    }

    /// To two decimals.
    pub(crate) fn rounded(self) -> Self {
        const STEP: i64 = SCALE / 100;
        Self(self.0.saturating_add(STEP / 2) / STEP * STEP)
    }

    pub(crate) fn times(self, factor: i64) -> i64 {
        self.0.saturating_mul(factor) / SCALE
    }

    /// As a JSON number.
    pub fn to_json(self) -> Value {
        self.to_string().parse().map(Value::Number).unwrap_or_default()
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

impl Add for Amount {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Amount {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

/// It is written as text, which every JSON reader keeps exactly, and is read from a number too.
impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        super::sent_text(&Value::deserialize(deserializer)?)
            .and_then(|digits| Self::parse(&digits))
            .map_err(D::Error::custom)
    }
}
