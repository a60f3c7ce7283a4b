//! Dates in any usual order.

use super::ValueError;
use crate::time::{Date, MONTHS, Timestamp};

/// A part of a typed date.
#[derive(Clone, Copy)]
enum Part {
    Year(u32),
    Month(u32),
    DayOrMonth(u32),
}

pub(in crate::product) fn date(typed: &str) -> Result<Date, ValueError> {
    // A date picker may send an instant. Its day is the one written, not the one in UTC.
    let day = typed.split_once('T').filter(|_| Timestamp::parse(typed).is_ok()).map_or(typed, |(day, _)| day);
    let words = day.split(|c: char| c.is_whitespace() || "-/.,".contains(c)).filter(|word| !word.is_empty());
    let parts: Option<Vec<Part>> = words.map(part).collect();
    let date = match parts.as_deref() {
        Some(
            &[Part::Year(year), Part::DayOrMonth(month) | Part::Month(month), Part::DayOrMonth(day)]
            | &[Part::DayOrMonth(day), Part::Month(month), Part::Year(year)]
            | &[Part::Month(month), Part::DayOrMonth(day), Part::Year(year)],
        ) => Date::new(year, month, day),
        Some(&[Part::DayOrMonth(first), Part::DayOrMonth(second), Part::Year(year)]) => {
            match (Date::new(year, second, first), Date::new(year, first, second)) {
                (Some(one), Some(other)) if one != other => {
                    let (one_iso, other_iso) = (one.to_string(), other.to_string());
                    return Err(ValueError::AmbiguousDate {
                        typed: typed.to_owned(),
                        one,
                        one_iso,
                        other,
                        other_iso,
                    });
                }
                (one, other) => one.or(other),
            }
        }
        _ => None,
    };
    date.ok_or(ValueError::NotADate)
}

fn part(word: &str) -> Option<Part> {
    if !word.bytes().all(|byte| byte.is_ascii_digit()) {
        let named = |name: &str| {
            word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        return (1..).zip(MONTHS).find(|(_, name)| named(name)).map(|(month, _)| Part::Month(month));
    }
    match word.len() {
        1 | 2 => word.parse().ok().map(Part::DayOrMonth),
        4 => word.parse().ok().map(Part::Year),
        _ => None,
    }
}
