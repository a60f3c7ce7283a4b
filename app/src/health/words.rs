//! A resource's facts, in the reader's language and conventions.

use sealmark_client::fhir::{Brief, Measured};
use sealmark_verifier::time::{Date, Timestamp};

use super::measure;
use crate::language::locale;

/// What somebody typed is never translated.
pub(super) fn name(stored: &str) -> String {
    if measure::usual().iter().any(|measure| measure.name == stored) {
        locale().label(stored)
    } else {
        stored.to_owned()
    }
}

pub(super) fn title(brief: &Brief, kind: &str) -> String {
    if brief.title.is_empty() { kind_name(kind) } else { name(&brief.title) }
}

/// The name of a type of resource. Only the usual ones are translated.
pub(super) fn kind_name(kind: &str) -> String {
    match kind {
        "Condition" => t!("Conditions"),
        "Observation" => t!("Observation"),
        "Patient" => t!("Personal details"),
        "Practitioner" => t!("Practitioners"),
        "AllergyIntolerance" => t!("Allergies"),
        "Immunization" => t!("Vaccinations"),
        "MedicationRequest" => t!("Prescriptions"),
        "MedicationStatement" => t!("Medicines"),
        _ => spaced(kind),
    }
}

/// "DiagnosticReport" gives "Diagnostic report", and "bodySite" gives "Body site".
pub(super) fn spaced(name: &str) -> String {
    name.char_indices().fold(String::new(), |mut words, (at, letter)| {
        words.extend((at > 0 && letter.is_uppercase()).then_some(' '));
        words.push(if at > 0 { letter.to_ascii_lowercase() } else { letter.to_ascii_uppercase() });
        words
    })
}

/// With all its digits: 6.30 is not 6.3.
pub(super) fn number(written: &str) -> String {
    written.replace('.', &locale().decimal_mark().to_string())
}

pub(super) fn amount(Measured { comparator, number: written, unit, .. }: &Measured) -> String {
    format!("{comparator} {} {unit}", number(written)).trim().to_owned()
}

pub(super) fn result(brief: &Brief) -> String {
    let part = |value: &Measured| format!("{} {}", name(&value.name), amount(value)).trim().to_owned();
    let words = match brief.words.as_str() {
        "true" => t!("Yes"),
        "false" => t!("No"),
        words => words.to_owned(),
    };
    brief
        .values
        .iter()
        .map(part)
        .chain(Some(words).filter(|words| !words.is_empty()))
        .collect::<Vec<_>>()
        .join(" · ")
}

pub(super) fn range(Measured { low, high, unit, .. }: &Measured) -> Option<String> {
    let limits = match (low.as_deref().map(number), high.as_deref().map(number)) {
        (Some(low), Some(high)) => format!("{low} – {high}"),
        (Some(low), None) => format!("≥ {low}"),
        (None, Some(high)) => format!("≤ {high}"),
        (None, None) => return None,
    };
    Some(format!("{limits} {unit}").trim().to_owned())
}

/// A FHIR `dateTime`. One that stops at the month or the year is left as it is.
pub(super) fn date(written: &str) -> String {
    match (Date::parse(written), Timestamp::parse(written)) {
        (Ok(day), _) => locale().date(day),
        (_, Ok(time)) if time.unix() > 0 => locale().time(time),
        _ => written.split('T').next().unwrap_or_default().to_owned(),
    }
}

/// The day of a FHIR `dateTime`, on the reader's calendar.
pub(super) fn day(written: &str) -> String {
    match Timestamp::parse(written) {
        Ok(time) if time.unix() > 0 => locale().day(time),
        _ => date(written),
    }
}
