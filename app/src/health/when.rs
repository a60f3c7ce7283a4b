//! When something happened, as a form asks for it: on the reader's own calendar and clock.

use leptos::prelude::*;
use sealmark_client::fhir::{self, typed};
use sealmark_verifier::time::{DAY, Date, MINUTE, Timestamp, Zone};

use super::form::Doubt;
use crate::{
    browser::{self, zone::DeviceZone},
    ui::{Input, TextField},
};

/// Nobody alive was born before it.
const FIRST_YEAR: u32 = 1900;
/// A measurement older than this more likely has a slip in its year.
const LONG_AGO: i64 = 10 * 365 * DAY;
/// How far the clock that a time was read from may be ahead.
const LEEWAY: i64 = 5 * MINUTE;

/// The minutes by which this device's zone is ahead of UTC when its clocks show `local`, such as `2026-03-04T09:30:00`.
pub(super) fn offset_at(local: &str) -> i32 {
    -js_sys::Date::new(&js_sys::Date::parse(local).into()).get_timezone_offset() as i32
}

/// What a date field and a time field show of a FHIR `dateTime`.
fn fields(stored: &str) -> [String; 2] {
    let local = match Timestamp::parse(stored) {
        Ok(time) if time.unix() > 0 => time.plus(DeviceZone.offset(time).into()).to_string(),
        _ => stored.to_owned(),
    };
    [local.get(..10), local.get(11..16)].map(|part| part.unwrap_or_default().to_owned())
}

/// Whether a FHIR `dateTime` is still to come.
pub(super) fn is_future(written: &str) -> bool {
    match Timestamp::parse(written) {
        Ok(time) => time > browser::now().plus(LEEWAY),
        Err(_) => written > browser::today().to_string().as_str(),
    }
}

#[derive(Clone, Copy)]
pub(super) struct When {
    date: Input,
    time: Input,
    /// What the app last put in the two fields.
    filled: StoredValue<[String; 2]>,
    doubt: Doubt,
}

impl When {
    pub fn of(stored: &str) -> Self {
        let [date, time] = fields(stored).map(Input::new);
        Self { date, time, filled: StoredValue::new(fields(stored)), doubt: Doubt::new() }
    }

    /// The moment at which `value` is typed, until the person gives another. A form may have been open since yesterday.
    pub fn of_typing(value: Input) -> Self {
        let when = Self::of("");
        Effect::new(move || {
            value.value.track();
            if !when.has_moved() {
                let now = fields(&browser::now().to_string());
                when.filled.set_value(now.clone());
                [when.date, when.time].into_iter().zip(now).for_each(|(input, text)| input.set(text));
            }
        });
        // The present time of day says nothing of another day.
        Effect::new(move || {
            let (typed, [date, time]) = (when.date.value.get(), when.filled.get_value());
            if typed != date && when.time.text() == time {
                when.time.set("");
            }
        });
        when
    }

    /// Whether the person has changed it. If not, what is stored keeps its seconds and its zone.
    pub fn has_moved(self) -> bool {
        [self.date.text(), self.time.text()] != self.filled.get_value()
    }

    pub fn is_empty(self) -> bool {
        self.date.text().is_empty()
    }

    /// The FHIR `dateTime`, or `None` after marking a field.
    pub fn read(self) -> Option<String> {
        let day = self.date.parse(Date::parse)?;
        if Some(day) < Date::new(FIRST_YEAR, 1, 1) || day > browser::today() {
            self.date.refuse(t!("Choose a day from {year} up to today.", year = FIRST_YEAR));
            return None;
        }
        let clock = self.time.text();
        let Some(clock) = clock.get(..5) else { return Some(day.to_string()) };
        let local = format!("{day}T{clock}:00");
        let written = format!("{local}{}", typed::zone(offset_at(&local)));
        if is_future(&written) {
            self.time.refuse(t!("This time is still to come."));
            return None;
        }
        Some(written)
    }

    /// [`Self::read`] for a measurement, which is seldom entered many years after it was taken.
    pub fn read_recent(self) -> Option<String> {
        let written = self.read()?;
        let is_old = fhir::span(&written).is_some_and(|span| span.end < browser::now().unix() - LONG_AGO);
        (!is_old || self.doubt.is_settled(self.date, t!("This is more than ten years ago.")))
            .then_some(written)
    }

    pub fn day_view(self, label: String) -> AnyView {
        view! { <TextField label=label input=self.date kind="date" /> }.into_any()
    }

    pub fn view(self) -> AnyView {
        view! { <div class="pair">{self.day_view(t!("Date"))} <TextField label=t!("Time") hint=t!("Leave it empty if it is not known.") input=self.time kind="time" /></div> }.into_any()
    }
}
