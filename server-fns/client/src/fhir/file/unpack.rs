//! Finds the resources in a file's JSON, however bundles and lists wrap them.

use sealmark_verifier::text;
use serde_json::Value;

use crate::fhir::{self, FhirError, check};

/// What stands where a file should have a resource. It is not checked yet.
pub(in crate::fhir) struct Item {
    /// Its index in `Bundle.entry`, if it is in a bundle.
    pub place: Option<usize>,
    pub full_url: Option<String>,
    pub json: Result<Value, FhirError>,
}

#[derive(Default)]
pub(in crate::fhir) struct Unpacked {
    pub items: Vec<Item>,
    /// Whether a bundle links to a next page.
    pub is_partial: bool,
}

impl Unpacked {
    /// It has at least one item.
    pub fn of(values: Vec<Value>) -> Result<Self, FhirError> {
        let mut unpacked = Self::default();
        values.into_iter().try_for_each(|value| unpacked.add(value, None, None))?;
        if unpacked.items.is_empty() { Err(FhirError::NoResources) } else { Ok(unpacked) }
    }

    fn add(
        &mut self,
        mut json: Value,
        place: Option<usize>,
        full_url: Option<String>,
    ) -> Result<(), FhirError> {
        match (fhir::text(&json, "/resourceType"), json.get("resource"), json.get("entry")) {
            ("Bundle", ..) | ("", _, Some(_)) => {
                self.is_partial |=
                    fhir::items(&json, "/link").any(|link| fhir::text(link, "/relation") == "next");
                let entries = match json.get_mut("entry").map(Value::take) {
                    Some(Value::Array(entries)) => entries,
                    Some(alone @ Value::Object(_)) => vec![alone],
                    None | Some(Value::Null) => Vec::new(),
                    Some(_) => return Err(check::malformed("Bundle.entry", text!("a list"))),
                };
                entries.into_iter().enumerate().try_for_each(|(at, entry)| self.add_entry(entry, Some(at)))
            }
            ("", Some(_), _) => self.add_entry(json, place),
            _ => {
                match json {
                    Value::Array(values) => {
                        values.into_iter().try_for_each(|value| self.add(value, place, None))?
                    }
                    json => self.items.push(Item { place, full_url, json: Ok(json) }),
                }
                Ok(())
            }
        }
    }

    fn add_entry(&mut self, mut entry: Value, place: Option<usize>) -> Result<(), FhirError> {
        let full_url = entry.get("fullUrl").and_then(Value::as_str).map(str::to_owned);
        match entry.get_mut("resource").map(Value::take) {
            Some(resource) => self.add(resource, place, full_url),
            None if entry.get("resourceType").is_some() => self.add(entry, place, None),
            None => {
                let element = format!("Bundle.entry[{}].resource", place.unwrap_or_default());
                self.items.push(Item { place, full_url, json: Err(FhirError::Missing { element }) });
                Ok(())
            }
        }
    }
}
