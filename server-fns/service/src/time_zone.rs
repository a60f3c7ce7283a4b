//! Where a deployment's days begin and end.

use jiff::{civil, tz};
use sealmark_verifier::time::{Date, Timestamp, Zone};

/// A zone of the [IANA database](https://www.iana.org/time-zones), with its summer time.
#[derive(Clone, Debug)]
pub struct TimeZone(tz::TimeZone);

impl TimeZone {
    /// The zone with no offset.
    pub fn utc() -> Self {
        Self(tz::TimeZone::UTC)
    }

    /// UTC where the system names none.
    pub fn system() -> Self {
        tz::TimeZone::try_system().map_or_else(|_| Self::utc(), Self)
    }

    /// The zone called `name`.
    pub fn parse(name: &str) -> Result<Self, &'static str> {
        tz::TimeZone::get(name).map(Self).map_err(|_| "name a zone such as Asia/Nicosia or UTC")
    }

    /// How many seconds the zone's clocks are ahead of UTC at `time`.
    pub fn offset(&self, time: Timestamp) -> i32 {
        self.0.to_offset(jiff::Timestamp::from_second(time.unix()).unwrap_or(jiff::Timestamp::MAX)).seconds()
    }

    /// The date on the zone's calendar at `time`.
    pub fn day(&self, time: Timestamp) -> Date {
        time.plus(self.offset(time).into()).date()
    }

    /// When `day` begins in the zone, if that is a time that can be written.
    pub fn start_of(&self, day: Date) -> Option<Timestamp> {
        let seconds = calendar_date(day)?.to_zoned_datetime(self.0.clone()).ok()?.timestamp().as_second();
        (seconds >= 0).then(|| Timestamp::from_unix(seconds))
    }
}

/// `day`, for `jiff` to reckon with.
pub(crate) fn calendar_date(day: Date) -> Option<civil::Date> {
    day.to_string().parse().ok()
}

impl Zone for TimeZone {
    fn offset(&self, time: Timestamp) -> i32 {
        self.offset(time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_begins_at_the_zones_midnight_in_winter_and_in_summer() {
        let cyprus = TimeZone::parse("Asia/Nicosia").unwrap();
        let day = |time| cyprus.day(Timestamp::parse(time).unwrap()).to_string();
        assert_eq!(day("2026-03-04T21:59:59Z"), "2026-03-04");
        assert_eq!(day("2026-03-04T22:03:00Z"), "2026-03-05");
        assert_eq!(day("2026-07-04T21:03:00Z"), "2026-07-05");
        assert!(TimeZone::parse("Cyprus time").is_err());
    }
}
