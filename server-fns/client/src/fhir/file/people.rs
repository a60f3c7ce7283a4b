//! Whom a file is about.

use serde_json::Value;

use super::File;
use crate::fhir::{Entry, Resource, bundle::normal, datatype, items, text};

/// The elements by which a resource names its patient.
const SUBJECTS: [&str; 3] = ["subject", "patient", "beneficiary"];
/// Any more than this are several all the same, and finding them all would be slow.
const MAX_PEOPLE: usize = 50;

/// A patient, as a file tells of them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Person {
    /// Their name, or nothing.
    pub name: String,
    /// Their date of birth, or nothing.
    pub birth_date: String,
    /// The references and identifiers that stand for them.
    handles: Vec<String>,
}

/// A name's words in lower case, without the accents that Greek and Turkish drop in capitals.
fn words(name: &str) -> Vec<String> {
    let plain = |letter: char| {
        let mut pairs = "άέήίόύώϊϋςçğıöşü".chars().zip("αεηιουωιυσcgiosu".chars());
        pairs.find(|(marked, _)| *marked == letter).map_or(letter, |(_, plain)| plain)
    };
    let name: String = name.to_lowercase().chars().filter(|letter| *letter != '\u{307}').map(plain).collect();
    name.split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn identifier(json: &Value) -> Option<String> {
    Some(format!("{}|{}", text(json, "/system"), json.get("value")?.as_str()?))
}

/// `reference` as the same patient has it everywhere in `entry`'s source.
fn handle(entry: &Entry, reference: &str) -> String {
    let reference = normal(reference);
    match (reference.split_once("://"), entry.source()) {
        (Some((_, absolute)), _) => absolute.to_owned(),
        (None, Some(source)) if !reference.starts_with("urn:") => format!("{source}/{reference}"),
        _ => reference,
    }
}

impl Person {
    pub(crate) fn of(patient: &Resource) -> Self {
        let json = patient.json();
        Self {
            name: json.pointer("/name/0").map(datatype::name).unwrap_or_default(),
            birth_date: text(json, "/birthDate").to_owned(),
            handles: items(json, "/identifier").filter_map(identifier).collect(),
        }
    }

    fn of_entry(entry: &Entry) -> Self {
        let (mut person, own) = (Self::of(&entry.resource), format!("Patient/{}", entry.resource.id()));
        let links = items(entry.resource.json(), "/link").map(|link| text(link, "/other/reference"));
        let references = entry.address().into_iter().chain([own.as_str()]).chain(links);
        person.handles.extend(references.map(|reference| handle(entry, reference)));
        // A resource that names no source can only mean this one.
        person.handles.push(own);
        person
    }

    /// Whom the `subject` of `entry` names, unless that is no patient.
    fn named_in(entry: &Entry, subject: &Value) -> Option<Self> {
        let (reference, name) = (text(subject, "/reference"), text(subject, "/display").to_owned());
        if let Some(id) = reference.strip_prefix('#') {
            let inner = items(entry.resource.json(), "/contained").find(|inner| text(inner, "/id") == id)?;
            return (text(inner, "/resourceType") == "Patient").then(|| Self::of(&Resource(inner.clone())));
        }
        let is_patient =
            reference.is_empty() || reference.starts_with("urn:") || reference.contains("Patient/");
        let own = (!reference.is_empty()).then(|| handle(entry, reference));
        let handles: Vec<_> = own.into_iter().chain(subject.get("identifier").and_then(identifier)).collect();
        Some(Self { name, handles, ..Self::default() })
            .filter(|person| is_patient && *person != Self::default())
    }

    /// Whether they have this name, in any order and with or without middle names.
    pub(crate) fn is_called(&self, name: &str) -> bool {
        let (own, other) = (words(&self.name), words(name));
        let covers = |long: &[String], short: &[String]| {
            short.iter().all(|word| long.contains(word)) && short.len() >= long.len().clamp(1, 2)
        };
        covers(&own, &other) || covers(&other, &own)
    }

    /// Whether both have a date of birth, and not the same.
    pub(crate) fn was_born_apart_from(&self, other: &Self) -> bool {
        !self.birth_date.starts_with(&other.birth_date) && !other.birth_date.starts_with(&self.birth_date)
    }

    fn shares_a_handle(&self, other: &Self) -> bool {
        self.handles.iter().any(|handle| other.handles.contains(handle))
    }

    fn absorb(&mut self, other: Self) {
        for (own, theirs) in [(&mut self.name, other.name), (&mut self.birth_date, other.birth_date)] {
            if own.is_empty() {
                *own = theirs;
            }
        }
        let new: Vec<_> = other.handles.into_iter().filter(|handle| !self.handles.contains(handle)).collect();
        self.handles.extend(new);
    }
}

impl File {
    /// The patients that it has entries about, each once.
    pub fn people(&self) -> Vec<Person> {
        let mut people = Vec::<Person>::new();
        let mut note = |new: Person, is_same: fn(&Person, &Person) -> bool| {
            let has_room = people.len() < MAX_PEOPLE;
            match people.iter_mut().find(|known| is_same(known, &new) && !known.was_born_apart_from(&new)) {
                Some(known) => known.absorb(new),
                None if has_room => people.push(new),
                None => {}
            }
        };
        // Two sources may each have a `Patient/1`, so here a shared handle does not outweigh two names.
        for entry in self.entries.iter().filter(|entry| entry.resource.kind() == "Patient") {
            note(Person::of_entry(entry), |known, new| {
                known.is_called(&new.name)
                    || known.shares_a_handle(new)
                        && (known.name.is_empty()
                            || new.name.is_empty()
                            || !new.birth_date.is_empty() && known.birth_date == new.birth_date)
            });
        }
        for entry in &self.entries {
            let subjects = SUBJECTS.iter().filter_map(|element| entry.resource.json().get(element));
            for person in subjects.filter_map(|subject| Person::named_in(entry, subject)) {
                note(person, |known, new| known.shares_a_handle(new) || known.is_called(&new.name));
            }
        }
        people
    }
}
