//! FHIR files as clinics and health apps hand them out.
//!
//! A patient cannot mend a file, so what has one meaning is taken, and whatever is changed or left out gets a remark.

mod format;
mod people;
mod repair;
mod unpack;

use std::collections::BTreeMap;

pub use people::Person;
use sealmark_verifier::{
    errors,
    json::excerpt,
    text,
    text::{Text, ToText},
};
use serde_json::Value;
pub(super) use unpack::{Item, Unpacked};

use super::{Entry, Resource, derived_id, set};
use crate::{Problem, problem};

errors! {
    /// Why a file gives nothing.
    enum FileError {
        OtherFormat { cause: Text } => "{cause}",
        NothingUsable { cause: Text } => "No entry in this file can be read. {cause}",
    }
}
problem::local!(FileError);

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// Its resources, each checked and with an id.
    pub entries: Vec<Entry>,
    /// What is in the file but not among `entries`.
    pub left_out: Vec<Remark>,
    /// The slips that were mended in `entries`.
    pub mended: Vec<Remark>,
    /// Whether it says that it is one page of a longer list.
    pub is_partial: bool,
}

/// What was done about one entry of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    /// Which entry: its number in the file, and its title and date as far as it has them.
    pub entry: Text,
    /// What, and why.
    pub why: Text,
}

fn describe(number: usize, json: &Value) -> Text {
    let resource = Resource(json.clone());
    let title =
        Some(resource.title()).filter(|title| !title.is_empty()).unwrap_or_else(|| excerpt(resource.kind()));
    let day = resource.date().split('T').next().unwrap_or_default();
    text!("Entry {number}: {title}", number = number, title = format!("{title} {day}").trim())
}

impl File {
    /// Reads a `Bundle`, one resource, a list of either, or one to a line (NDJSON). Any other format is named.
    ///
    /// `offset_at` gives the minutes by which the reader's clock was ahead of UTC at a local time such as
    /// `2026-03-04T09:30:00`. It is used for times that name no zone.
    pub fn read(bytes: &[u8], offset_at: &dyn Fn(&str) -> i32) -> Result<Self, Problem> {
        let values = format::json_values(bytes).map_err(|cause| FileError::OtherFormat { cause })?;
        let Unpacked { items, is_partial } = Unpacked::of(values)?;
        let mut file = Self { entries: Vec::new(), left_out: Vec::new(), mended: Vec::new(), is_partial };
        let mut places = BTreeMap::new();
        for (Item { full_url, json, .. }, number) in items.into_iter().zip(1..) {
            let name = describe(number, json.as_ref().unwrap_or(&Value::Null));
            let remark = |why| Remark { entry: name.clone(), why };
            let json = json.map_err(|_| text!("It is empty, or only says that something was deleted."));
            match json.and_then(|json| take(full_url, json, offset_at)) {
                Ok((entry, mends)) => {
                    file.mended.extend(mends.into_iter().map(remark));
                    file.add(entry, name, &mut places);
                }
                Err(why) => file.left_out.push(remark(why)),
            }
        }
        match file.left_out.first().filter(|_| file.entries.is_empty()) {
            Some(first) => Err(FileError::NothingUsable { cause: first.why.clone() }.into()),
            None => Ok(file),
        }
    }

    /// Adds `new`, unless the file has it already or has a later version. `places` finds an entry by its identity.
    fn add(&mut self, new: Entry, name: Text, places: &mut BTreeMap<String, (usize, Text)>) {
        let origin = new.source().or(new.address()).unwrap_or_default();
        let identity = format!("{origin} {}/{}", new.resource.kind(), new.resource.id());
        let (place, earlier_name) = places.entry(identity).or_insert((self.entries.len(), name.clone()));
        let Some(earlier) = self.entries.get_mut(*place) else { return self.entries.push(new) };
        if earlier.resource.says_the_same_as(&new.resource) {
            return self
                .left_out
                .push(Remark { entry: name, why: text!("It is in the file twice, and is taken once.") });
        }
        let outdated = match new.resource.is_newer_than(&earlier.resource) {
            Some(true) if new.is_version_of(earlier) => {
                *earlier = new;
                std::mem::replace(earlier_name, name)
            }
            Some(false) if new.is_version_of(earlier) => name,
            _ => return self.entries.push(new),
        };
        self.left_out.push(Remark { entry: outdated, why: text!("The file has a later version of it.") });
    }
}

/// The entry, with what had to be mended in it, or why it cannot be taken.
fn take(
    full_url: Option<String>,
    mut json: Value,
    offset_at: &dyn Fn(&str) -> i32,
) -> Result<(Entry, Vec<Text>), Text> {
    if super::text(&json, "/resourceType") == "OperationOutcome" {
        let message = ["/issue/0/diagnostics", "/issue/0/details/text", "/issue/0/code"]
            .map(|at| super::text(&json, at));
        let message = message.into_iter().find(|words| !words.is_empty()).unwrap_or_default();
        return Err(text!(
            "It is only a message from the clinic's system: “{message}”",
            message = excerpt(message)
        ));
    }
    if super::date::misspelt_dates(&json).is_empty()
        && let Ok(entry) = Entry::new(full_url.clone(), json.clone())
    {
        return Ok((entry, Vec::new()));
    }
    // Mending can depend on the reader's clock, and the id must not.
    let id = derived_id(&json.to_string());
    let mends = repair::resource(&mut json, offset_at);
    if json.get("id").is_none() && full_url.is_none() {
        set(&mut json, "id", Some(id.into()));
    }
    Entry::new(full_url, json).map(|entry| (entry, mends)).map_err(|cause| cause.to_text())
}
