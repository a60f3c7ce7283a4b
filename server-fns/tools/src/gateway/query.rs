//! [Search parameters](https://hl7.org/fhir/R4/search.html). An unknown one is refused, since ignoring it would give wrong results.

use axum::http::StatusCode;
use sealmark_client::fhir::{Period, Resource};
use sealmark_verifier::{json::excerpt, time::Timestamp};

use super::{
    dates::{self, DateTest},
    outcome::{Outcome, Result},
    shown::{self, Shown},
    tokens::{self, Token},
};

const MAX_COUNT: usize = 1_000;
/// Names the last resource of the page before. The `next` link sets it.
pub(super) const CURSOR: &str = "_after";

enum Test {
    Id(String),
    Kind(String),
    /// The elements to look in, and what to find.
    Token(&'static [&'static str], Token),
    /// The elements to look in, and the dates to find. With no elements, it is the date that the resource is listed by.
    Date(&'static [&'static str], DateTest),
    /// The time of care. What has none, such as the patient, is within any.
    Care(DateTest),
    LastUpdated(DateTest),
}

/// What a query is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target<'a> {
    /// Resources of this type, or the versions of one.
    Kind(&'a str),
    /// `$everything`.
    Everything,
}

pub(super) struct Query {
    /// As they were given, for links.
    pub pairs: Vec<(String, String)>,
    /// The records to look in, if not all.
    pub records: Option<Vec<String>>,
    /// All must hold, each by one of its tests.
    filters: Vec<Vec<Test>>,
    pub count: usize,
    pub after: Option<String>,
    pub oldest_first: bool,
    /// Whether to sort by when each was written, and not by when it happened.
    pub by_update: bool,
}

fn unusable(name: &str, wanted: &str) -> Outcome {
    Outcome::invalid(format!("The parameter “{name}” must be {wanted}."))
}

impl Query {
    /// `count` is the size of a page unless the query gives one.
    pub fn parse(
        pairs: Vec<(String, String)>,
        target: Target<'_>,
        count: usize,
        now: Timestamp,
    ) -> Result<Self> {
        let mut query = Self {
            pairs: Vec::new(),
            records: None,
            filters: Vec::new(),
            count,
            after: None,
            oldest_first: false,
            by_update: false,
        };
        let mut kinds = Vec::new();
        for (name, value) in pairs.iter().filter(|(_, value)| !value.is_empty()) {
            match name.as_str() {
                // Unlike a search parameter, it widens when it is repeated.
                "_type" if target == Target::Everything => kinds.extend(value.split(',').map(str::trim)),
                _ => query.take(name, value, target, now)?,
            }
        }
        if !kinds.iter().all(|kind| Resource::is_type(kind)) {
            return Err(unusable("_type", "types of FHIR R4, with commas between them"));
        }
        query.filters.extend(
            (!kinds.is_empty()).then(|| kinds.iter().map(|kind| Test::Kind((*kind).to_owned())).collect()),
        );
        Ok(Self { pairs, ..query })
    }

    /// The tests of a parameter that filters by an element, or `None` if `name` is none for `target`.
    fn tests(name: &str, value: &str, target: Target<'_>, now: Timestamp) -> Option<Result<Vec<Test>>> {
        let dates = |prefix: &str, test: &dyn Fn(DateTest) -> Test| {
            let read = |text| DateTest::parse(&format!("{prefix}{text}"), now).map(test);
            let wanted = if prefix.is_empty() {
                "a date or time such as ge2026-03-04 or 2026-03-04T09:30+02:00"
            } else {
                "a date or time such as 2026-03-04"
            };
            value.split(',').map(|text| read(text).ok_or_else(|| unusable(name, wanted))).collect()
        };
        let kind = match target {
            Target::Kind(kind) => Some(kind),
            Target::Everything => None,
        };
        Some(match name {
            "_lastUpdated" => dates("", &Test::LastUpdated),
            "_since" => dates("ge", &Test::LastUpdated),
            "start" if kind.is_none() => dates("ge", &Test::Care),
            "end" if kind.is_none() => dates("le", &Test::Care),
            _ => match (dates::elements(name, kind), tokens::elements(name, kind)) {
                (Some(elements), _) => dates("", &|test| Test::Date(elements, test)),
                (None, elements) => {
                    let elements = elements?;
                    Ok(Token::list(value).into_iter().map(|token| Test::Token(elements, token)).collect())
                }
            },
        })
    }

    fn take(&mut self, name: &str, value: &str, target: Target<'_>, now: Timestamp) -> Result<()> {
        if let Some(tests) = Self::tests(name, value, target, now) {
            return tests.map(|tests| self.filters.push(tests));
        }
        match name {
            "patient" | "subject" | "subject:Patient" | "patient:Patient" => {
                self.narrow(value.split(',').map(|id| shown::patient_in(id).unwrap_or(id)))
            }
            "_id" => {
                self.narrow(value.split(',').map(shown::record_of));
                self.filters.push(value.split(',').map(|id| Test::Id(id.to_owned())).collect());
            }
            "_count" => {
                self.count =
                    value.parse::<usize>().map_err(|_| unusable(name, "a whole number"))?.min(MAX_COUNT)
            }
            "_sort" => {
                let by = value.strip_prefix('-').unwrap_or(value);
                if !["date", "_lastUpdated"].contains(&by) {
                    return Err(unusable(name, "date, -date, _lastUpdated or -_lastUpdated"));
                }
                (self.oldest_first, self.by_update) = (by == value, by == "_lastUpdated");
            }
            CURSOR => self.after = Some(value.to_owned()),
            "_format" | "_pretty" | "_total" => {}
            _ => {
                let cause = format!(
                    "The parameter “{}” is not offered here. /fhir/metadata lists those that are.",
                    excerpt(name)
                );
                return Err(Outcome::new(StatusCode::BAD_REQUEST, "not-supported", cause));
            }
        }
        Ok(())
    }

    fn narrow<'a>(&mut self, records: impl Iterator<Item = &'a str>) {
        let allowed = |record: &String| self.records.as_ref().is_none_or(|earlier| earlier.contains(record));
        let mut records: Vec<String> = records.map(str::to_owned).filter(allowed).collect();
        records.sort();
        records.dedup();
        self.records = Some(records);
    }

    pub fn has_filters(&self) -> bool {
        !self.filters.is_empty()
    }

    pub fn matches(&self, shown: &Shown) -> bool {
        self.filters.iter().all(|tests| tests.iter().any(|test| test.holds(shown)))
    }
}

impl Test {
    fn holds(&self, shown: &Shown) -> bool {
        let resource = shown.resource();
        match self {
            Self::Id(id) => shown.id() == *id,
            Self::Kind(kind) => resource.kind() == kind,
            Self::Token(elements, token) => elements.iter().any(|element| token.is_in(resource, element)),
            Self::Date([], test) => dates::clinical(resource).is_some_and(|period| test.holds(period)),
            Self::Date(elements, test) => elements
                .iter()
                .filter_map(|element| Period::of(resource.json().get(element)?))
                .any(|period| test.holds(period)),
            Self::Care(test) => {
                resource.period().is_none_or(|(element, period)| element == "birthDate" || test.holds(period))
            }
            Self::LastUpdated(test) => {
                let time = shown.version.by.time.to_string();
                test.holds(Period { start: Some(&time), end: Some(&time) })
            }
        }
    }
}
