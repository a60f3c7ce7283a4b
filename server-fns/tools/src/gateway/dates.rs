//! [Date parameters](https://hl7.org/fhir/R4/search.html#date).
//!
//! Two times are compared as instants where both have a zone. Where either has none, zones are not considered, and both
//! are taken as they are written. So `2026-03-04` finds `2026-03-04T01:30:00+02:00`.

use std::ops::Range;

use chrono::DateTime;
use sealmark_client::fhir::{self, Period, Resource};
use sealmark_verifier::time::{DAY, MINUTE, Timestamp};

const PREFIXES: [&str; 9] = ["eq", "ne", "gt", "lt", "ge", "le", "sa", "eb", "ap"];

/// The elements that the parameter `name` looks in, if it is offered for `kind`. None at all stands for [`clinical`].
pub(super) fn elements(name: &str, kind: Option<&str>) -> Option<&'static [&'static str]> {
    Some(match (name, kind) {
        ("date", _) => &[],
        ("onset-date", Some("Condition")) => &["onsetDateTime", "onsetPeriod"],
        ("abatement-date", Some("Condition")) => &["abatementDateTime", "abatementPeriod"],
        ("recorded-date", Some("Condition")) => &["recordedDate"],
        ("authoredon", Some("MedicationRequest")) => &["authoredOn"],
        ("issued", Some("DiagnosticReport")) => &["issued"],
        ("birthdate", Some("Patient")) => &["birthDate"],
        _ => return None,
    })
}

/// When it happened. When a result was issued is not when it was taken.
pub(super) fn clinical(resource: &Resource) -> Option<Period<'_>> {
    resource.period().filter(|(element, _)| *element != "issued").map(|(_, period)| period)
}

/// The seconds that a date or time covers on its own clock, and how far that is ahead of UTC if it says so.
struct Written {
    clock: Range<i64>,
    offset: Option<i64>,
}

impl Written {
    fn in_resource(text: &str) -> Option<Self> {
        let offset =
            DateTime::parse_from_rfc3339(text).ok().map(|time| time.offset().local_minus_utc().into());
        let (span, shift) = (fhir::span(text)?, offset.unwrap_or(0));
        Some(Self { clock: span.start + shift..span.end + shift, offset })
    }

    /// A search may leave out the seconds, the zone or both.
    fn in_search(text: &str) -> Option<Self> {
        let Some((day, time)) = text.split_once('T') else { return Self::in_resource(text) };
        let (clock, zone) = time.split_at_checked(time.find(['Z', '+', '-']).unwrap_or(time.len()))?;
        let (seconds, length) = if clock.matches(':').count() == 1 { (":00", MINUTE) } else { ("", 1) };
        let whole = Self::in_resource(&format!(
            "{day}T{clock}{seconds}{}",
            if zone.is_empty() { "Z" } else { zone }
        ))?;
        Some(Self {
            clock: whole.clock.start..whole.clock.start + length,
            offset: whole.offset.filter(|_| !zone.is_empty()),
        })
    }

    /// What it covers on the clock of `other`.
    fn beside(&self, other: &Self) -> Range<i64> {
        let shift = other.offset.zip(self.offset).map_or(0, |(theirs, own)| theirs - own);
        self.clock.start + shift..self.clock.end + shift
    }
}

pub(super) struct DateTest {
    prefix: &'static str,
    wanted: Written,
}

impl DateTest {
    pub fn parse(text: &str, now: Timestamp) -> Option<Self> {
        let prefixed = PREFIXES.into_iter().find_map(|prefix| Some((prefix, text.strip_prefix(prefix)?)));
        let (prefix, date) = prefixed.unwrap_or(("eq", text));
        // A plus that was not escaped arrives as a space.
        let mut wanted = Written::in_search(&date.replace(' ', "+"))?;
        if prefix == "ap" {
            // FHIR recommends a tenth of the gap between the date and now.
            let margin = ((now.unix() - wanted.clock.start).abs() / 10).max(DAY);
            wanted.clock = wanted.clock.start - margin..wanted.clock.end + margin;
        }
        Some(Self { prefix, wanted })
    }

    /// A period without a start began before any date, and one without an end lasts beyond any.
    pub fn holds(&self, period: Period<'_>) -> bool {
        let side = |text: Option<&str>| Some(Written::in_resource(text?)?.beside(&self.wanted));
        let found = side(period.start).map_or(i64::MIN, |start| start.start)
            ..side(period.end).map_or(i64::MAX, |end| end.end);
        let wanted = &self.wanted.clock;
        let (above, below) = (found.end > wanted.end, found.start < wanted.start);
        let (after, before) = (found.start >= wanted.end, found.end <= wanted.start);
        match self.prefix {
            "ne" => above || below,
            "gt" => above,
            "lt" => below,
            "ge" => above || !below,
            "le" => below || !above,
            "sa" => after,
            "eb" => before,
            "ap" => !after && !before,
            _ => !above && !below,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// Those of `searches` that find `value`.
    fn finding(value: Value, searches: &str) -> String {
        let now = Timestamp::parse("2026-12-01T00:00:00Z").unwrap();
        let finds = |search: &&str| DateTest::parse(search, now).unwrap().holds(Period::of(&value).unwrap());
        searches.split(' ').filter(finds).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_day_finds_the_times_that_are_written_on_it() {
        let night = json!("2026-03-04T01:30:00+02:00");
        assert_eq!(
            finding(night, "2026-03-04 2026-03-03 lt2026-03-04 ge2026-03-04 ap2026-03-10 ap2024"),
            "2026-03-04 ge2026-03-04 ap2026-03-10"
        );
        assert_eq!(
            finding(
                json!("2026-03-04"),
                "le2026-03-03T23:59+02:00 le2026-03-04T00:30+02:00 eb2026-03-05T00:00+02:00"
            ),
            "le2026-03-04T00:30+02:00 eb2026-03-05T00:00+02:00"
        );
    }

    #[test]
    fn a_time_needs_neither_seconds_nor_a_zone() {
        let searches = "2026-03-04T01:30 2026-03-04T01:30+02:00 2026-03-03T23:30Z 2026-03-03T18:30:45-05:00";
        assert_eq!(
            finding(
                json!("2026-03-04T01:30:45+02:00"),
                &format!("{searches} 2026-03-04T01:30Z 2026-03-04T01:31")
            ),
            searches
        );
        assert!(DateTest::parse("2026-03-04T01", Timestamp::NEVER).is_none());
    }

    #[test]
    fn an_open_period_has_no_limit_on_that_side() {
        let searches = "2013-01-21 ge2013-03-14 le2013-03-14 sa2013-03-14 eb2013-03-14 lt1990";
        assert_eq!(finding(json!({"start": "2013-01-21"}), searches), "ge2013-03-14 le2013-03-14");
        assert_eq!(finding(json!({"end": "2013-01-21"}), searches), "le2013-03-14 eb2013-03-14 lt1990");
        assert_eq!(
            finding(json!({"event": ["2013-04-01", "2013-01-21"]}), searches),
            "ge2013-03-14 le2013-03-14"
        );
    }
}
