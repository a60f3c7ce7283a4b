//! Phone numbers against each country's numbering plan, as Google's libphonenumber records it.
//!
//! Only the plans are taken from the library. Its parser drops a trunk prefix even where it is part of the number,
//! as the 8 is in +7 812.

use std::fmt;

use phonenumber::{
    Metadata, Type,
    metadata::{DATABASE, Descriptor},
};

/// The kinds of line that a person may be reached on, likeliest first.
const LINES: [Type; 6] =
    [Type::Mobile, Type::FixedLine, Type::Voip, Type::PersonalNumber, Type::Uan, Type::TollFree];

/// A calling code that some country has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CountryCode(u16);

impl CountryCode {
    /// Reads it with or without `+` or `00`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        Self::of(text.trim().trim_start_matches(['+', '0']))
            .ok_or("Give a country's calling code, such as 357.")
    }

    fn of(digits: &str) -> Option<Self> {
        let code: u16 = digits.parse().ok().filter(|_| !digits.starts_with('0'))?;
        DATABASE.by_code(&code).map(|_| Self(code))
    }

    /// Several countries may share a code.
    fn plans(self) -> Vec<&'static Metadata> {
        DATABASE.by_code(&self.0).unwrap_or_default()
    }
}

impl fmt::Display for CountryCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Plausibility {
    /// No number of that country has so many digits, or so few.
    Impossible,
    /// Its range is not known to be in use, but plans change.
    Unallocated,
    InUse,
}

/// `Display` gives its E.164 form.
#[derive(Clone, Copy)]
pub(crate) struct Number<'a> {
    pub country: CountryCode,
    national: &'a str,
}

impl<'a> Number<'a> {
    pub fn national(country: CountryCode, digits: &'a str) -> Self {
        Self { country, national: digits }
    }

    /// `None` if `digits` start with no country's code.
    pub fn international(digits: &'a str) -> Option<Self> {
        (1..=3).find_map(|length| {
            let (code, national) = digits.split_at_checked(length)?;
            Some(Self { country: CountryCode::of(code)?, national })
        })
    }

    pub fn plausibility(self) -> Plausibility {
        let plans = self.country.plans();
        let lines =
            || plans.iter().flat_map(|plan| LINES.iter().filter_map(|line| plan.descriptors().get(*line)));
        let fits = |line: &Descriptor| {
            line.possible_length().iter().any(|length| usize::from(*length) == self.national.len())
        };
        if lines().any(|line| fits(line) && line.is_match(self.national)) {
            Plausibility::InUse
        } else if lines().any(fits) {
            Plausibility::Unallocated
        } else {
            Plausibility::Impossible
        }
    }

    /// Without the 0, or the like, that is dialled only within the country, if the number is more plausible so.
    pub fn without_trunk_prefix(self) -> Self {
        let prefix = self.country.plans().first().and_then(|plan| plan.national_prefix()).unwrap_or("0");
        let shorter = self.national.strip_prefix(prefix).map(|national| Self { national, ..self });
        shorter.filter(|shorter| shorter.plausibility() > self.plausibility()).unwrap_or(self)
    }
}

impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "+{}{}", self.country, self.national)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trunk_prefix_is_dropped_only_where_it_is_not_part_of_the_number() {
        for (typed, right) in [
            ("9005330000001", "+905330000001"),
            ("4402079460000", "+442079460000"),
            ("49015112345678", "+4915112345678"),
            ("357099123456", "+35799123456"),
            ("789123456789", "+79123456789"),
            ("390612345678", "+390612345678"),
            ("78121234567", "+78121234567"),
        ] {
            let number = Number::international(typed).unwrap().without_trunk_prefix();
            assert_eq!((number.to_string().as_str(), number.plausibility()), (right, Plausibility::InUse));
        }
    }
}
