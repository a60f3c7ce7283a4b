//! FHIR's [dates](https://hl7.org/fhir/R4/datatypes.html#dateTime), which may stop at the year, the month or the day.

use std::ops::Range;

use chrono::{DateTime, Days, Months, NaiveDate, NaiveTime};
use serde_json::Value;

use super::{Resource, items, text};

/// Where each type says when it happened, the most telling first.
const DATES: &str = "effectiveDateTime effectiveInstant effectivePeriod effectiveTiming onsetDateTime onsetPeriod \
    performedDateTime performedPeriod occurrenceDateTime occurrencePeriod period authoredOn dateTime date recordedDate \
    issued birthDate whenHandedOver dateAsserted started start created";

/// The elements of `resource` that should say when it happened, and hold words that are no FHIR date.
pub(super) fn misspelt_dates(resource: &Value) -> Vec<&'static str> {
    let is_misspelt =
        |name: &&str| resource.get(name).and_then(Value::as_str).is_some_and(|words| span(words).is_none());
    DATES.split_whitespace().filter(is_misspelt).collect()
}

/// The seconds since 1970 that `text` covers, if it is a `dateTime`. A day is taken in UTC.
pub fn span(text: &str) -> Option<Range<i64>> {
    if text.contains('T') {
        let second = DateTime::parse_from_rfc3339(text).ok().filter(|_| !text.ends_with('z'))?.timestamp();
        return Some(second..second + 1);
    }
    let number = |(digits, length): (&str, usize)| {
        digits
            .parse::<u16>()
            .ok()
            .filter(|_| digits.len() == length && digits.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let parts: Vec<u16> = text.split('-').zip([4, 2, 2, 0]).map(number).collect::<Option<_>>()?;
    let part = |at: usize| parts.get(at).copied().unwrap_or(1);
    let first =
        NaiveDate::from_ymd_opt(part(0).into(), part(1).into(), part(2).into()).filter(|_| part(0) > 0)?;
    let next = match parts.len() {
        1 => first.checked_add_months(Months::new(12)),
        2 => first.checked_add_months(Months::new(1)),
        _ => first.checked_add_days(Days::new(1)),
    };
    let start = |day: NaiveDate| day.and_time(NaiveTime::MIN).and_utc().timestamp();
    Some(start(first)..start(next?))
}

/// A stretch of time between two `dateTime`s, both included. Where one is missing, it is open on that side.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Period<'a> {
    pub start: Option<&'a str>,
    pub end: Option<&'a str>,
}

impl<'a> Period<'a> {
    /// What a `dateTime` or a `Period` covers, or the outer limits of a `Timing`.
    pub fn of(json: &'a Value) -> Option<Self> {
        if let Some(bounds) = json.pointer("/repeat/boundsPeriod") {
            return Self::of(bounds);
        }
        let events = || {
            let written = json.as_str().into_iter().chain(items(json, "/event").filter_map(Value::as_str));
            written.filter_map(|date| Some((span(date)?.start, date)))
        };
        let side = |pointer| Some(text(json, pointer)).filter(|date| span(date).is_some());
        let start = side("/start").or_else(|| Some(events().min()?.1));
        let end = side("/end").or_else(|| Some(events().max()?.1));
        start.or(end).map(|_| Self { start, end })
    }
}

impl Resource {
    /// When it happened, with the name of the element that says so.
    #[doc(hidden)]
    pub fn period(&self) -> Option<(&'static str, Period<'_>)> {
        DATES.split_whitespace().find_map(|name| Some((name, Period::of(self.0.get(name)?)?)))
    }

    /// The one date that it is listed by, as it is written, or nothing.
    #[doc(hidden)]
    pub fn date(&self) -> &str {
        self.period().and_then(|(_, period)| period.start.or(period.end)).unwrap_or_default()
    }

    /// The seconds since 1970 in which it happened. An open period reaches to the limit of `i64`.
    pub fn span(&self) -> Option<Range<i64>> {
        let (_, Period { start, end }) = self.period()?;
        let start = start.and_then(span).map_or(i64::MIN, |span| span.start);
        Some(start..end.and_then(span).map_or(i64::MAX, |span| span.end))
    }
}
