//! Instants and calendar dates. Nothing here reads a clock.

use std::{fmt, panic::RefUnwindSafe};

use chrono::{DateTime, Datelike, NaiveDate, Timelike, Utc};

use crate::{
    as_string::serde_as_string,
    errors,
    text::{Text, ToText},
};

/// Seconds in a minute.
pub const MINUTE: i64 = 60;
/// Seconds in a day.
pub const DAY: i64 = 24 * 60 * MINUTE;

/// The last second of the year 9999, which is as far as RFC 3339 can write.
const LATEST: i64 = 253_402_300_799;

pub(crate) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

errors! {
    /// Why text is not an instant or a date.
    pub enum TimeError {
        NotAnInstant => "Write the time as 2026-03-04T09:30:00Z.",
        NotADate => "Write the date as 2026-03-04.",
    }
}

/// An instant, to the second, written in RFC 3339.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp(i64);

impl Timestamp {
    /// The last that can be written, which stands for no end.
    pub const NEVER: Self = Self(LATEST);

    /// From seconds since 1970, clamped to the years that can be written.
    pub fn from_unix(seconds: i64) -> Self {
        Self(seconds.clamp(0, LATEST))
    }

    /// Reads RFC 3339.
    pub fn parse(text: &str) -> Result<Self, TimeError> {
        let time = DateTime::parse_from_rfc3339(text).map_err(|_| TimeError::NotAnInstant)?;
        Ok(Self::from_unix(time.timestamp()))
    }

    /// Seconds since 1970.
    pub fn unix(self) -> i64 {
        self.0
    }

    /// This many seconds later.
    #[must_use]
    pub fn plus(self, seconds: i64) -> Self {
        Self::from_unix(self.0.saturating_add(seconds))
    }

    /// The calendar date in UTC, which near midnight is not the reader's: `Locale::day` gives that.
    pub fn date(self) -> Date {
        Date(self.utc().date_naive())
    }

    pub(crate) fn hour_and_minute(self) -> (u32, u32) {
        (self.utc().hour(), self.utc().minute())
    }

    fn utc(self) -> DateTime<Utc> {
        DateTime::from_timestamp(self.0, 0).unwrap_or_default()
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = self.utc();
        write!(f, "{}T{:02}:{:02}:{:02}Z", self.date(), time.hour(), time.minute(), time.second())
    }
}

impl ToText for Timestamp {
    fn to_text(&self) -> Text {
        Text::Time(*self)
    }
}

/// The clocks of some place. Whoever has a database of zones implements it.
pub trait Zone: fmt::Debug + Send + Sync + RefUnwindSafe {
    /// How many seconds they are ahead of UTC at `time`.
    fn offset(&self, time: Timestamp) -> i32;
}

/// A calendar date, written as `2026-03-04`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date(NaiveDate);

impl Date {
    /// The date, if the calendar has it and its year has four digits.
    pub fn new(year: u32, month: u32, day: u32) -> Option<Self> {
        let year = i32::try_from(year).ok().filter(|year| (1000..=9999).contains(year))?;
        NaiveDate::from_ymd_opt(year, month, day).map(Self)
    }

    /// Reads `2026-03-04`.
    pub fn parse(text: &str) -> Result<Self, TimeError> {
        let parts: Option<Vec<u32>> = text.split('-').map(|part| part.parse().ok()).collect();
        match parts.as_deref() {
            Some(&[year, month, day]) => Self::new(year, month, day).ok_or(TimeError::NotADate),
            _ => Err(TimeError::NotADate),
        }
    }

    /// When it begins in UTC.
    #[doc(hidden)]
    pub fn start(self) -> Timestamp {
        Timestamp::from_unix(self.0.and_time(chrono::NaiveTime::MIN).and_utc().timestamp())
    }

    /// How many days it comes after `earlier`.
    #[doc(hidden)]
    pub fn days_after(self, earlier: Self) -> i64 {
        (self.0 - earlier.0).num_days()
    }

    #[doc(hidden)]
    pub fn year(self) -> i32 {
        self.0.year()
    }

    #[doc(hidden)]
    pub fn month_name(self) -> &'static str {
        MONTHS.get(self.0.month0() as usize).copied().unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn day(self) -> u32 {
        self.0.day()
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.0.year(), self.0.month(), self.0.day())
    }
}

impl ToText for Date {
    fn to_text(&self) -> Text {
        Text::Date(*self)
    }
}

serde_as_string!(Timestamp, Date);
