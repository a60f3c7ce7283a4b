//! All that a resource says, element by element. It goes by the JSON and not by a list, so no element is passed over.

use serde_json::Value;

use super::{Resource, brief::concept, datatype::Style, text};

/// These identify a resource, and say nothing of the patient.
const TECHNICAL: [&str; 3] = ["resourceType", "id", "meta"];

/// One element of a resource.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detail {
    /// The names of the elements that lead to it, as in `reaction`, `severity`.
    pub path: Vec<String>,
    /// Which of several it belongs to: a component's or an extension's name, or a number. Often nothing.
    pub part: String,
    /// Its value, uncut. `None` for what is no text: a narrative in HTML, a file or a waveform.
    pub value: Option<String>,
}

struct Walk<'a> {
    style: Style<'a>,
    details: Vec<Detail>,
}

impl Walk<'_> {
    fn add(&mut self, path: &[&str], part: &str, value: Option<String>) {
        let path = path.iter().map(|name| (*name).to_owned()).collect();
        self.details.push(Detail { path, part: part.to_owned(), value });
    }

    fn members(&mut self, json: &Value, path: &[&str], part: &str, named_by: &str) {
        for (name, value) in json.as_object().into_iter().flatten() {
            if name != named_by && !TECHNICAL.contains(&name.as_str()) {
                self.element(value, &[path, &[name.trim_start_matches('_')]].concat(), part);
            }
        }
    }

    fn element(&mut self, json: &Value, path: &[&str], part: &str) {
        if path.last() == Some(&"data") || json.get("div").is_some() {
            return self.add(path, part, None);
        }
        let values = json.as_array().map_or(std::slice::from_ref(json), Vec::as_slice);
        let lines: Option<Vec<String>> = values.iter().map(|value| self.style.write(value)).collect();
        if let Some(lines) = lines.filter(|lines| !lines.is_empty()) {
            return self.add(path, part, Some(lines.join(", ")));
        }
        for (at, value) in values.iter().enumerate() {
            let (own, named_by) = match path.last().copied() {
                Some("component") => (concept(value, "/code"), "code"),
                Some("extension" | "modifierExtension") => {
                    (text(value, "/url").rsplit('/').next().unwrap_or_default().to_owned(), "url")
                }
                _ => (if values.len() > 1 { (at + 1).to_string() } else { String::new() }, ""),
            };
            let part = format!("{part} {own}");
            match self.style.write(value) {
                Some(line) => self.add(path, part.trim(), Some(line)),
                None if value.is_array() => self.element(value, path, part.trim()),
                None => self.members(value, path, part.trim(), named_by),
            }
        }
    }
}

impl Resource {
    /// Every element but its type, id and `meta`. `resolve` gives the name of what a reference leads to.
    pub(crate) fn details(
        &self,
        decimal_mark: char,
        resolve: &dyn Fn(&str) -> Option<String>,
    ) -> Vec<Detail> {
        let resolve = |reference: &str| match reference.strip_prefix('#') {
            Some(id) => super::items(&self.0, "/contained")
                .find(|inner| text(inner, "/id") == id)
                .map(|inner| Self(inner.clone()).title())
                .filter(|title| !title.is_empty()),
            None => resolve(reference),
        };
        let mut walk = Walk { style: Style { decimal_mark, resolve: &resolve }, details: Vec::new() };
        walk.members(&self.0, &[], "", "");
        walk.details
    }
}
