//! [FHIR R4](https://hl7.org/fhir/R4/) resources. Each is kept as the JSON that came, with its unknown elements and
//! the precision of its decimals, and only what the screens use is read out of it.

mod brief;
mod bundle;
mod check;
mod datatype;
mod date;
mod details;
mod elements;
mod file;
mod outline;
#[cfg(test)]
#[cfg(not(target_arch = "wasm32"))]
mod tests;
pub mod typed;

pub use brief::{Brief, Measured};
pub(crate) use bundle::derived_id;
pub use bundle::{Entry, LIMITS, collection, read_file};
#[cfg(feature = "server")]
#[doc(hidden)]
pub use date::Period;
pub use date::span;
pub use details::Detail;
pub use file::{File, Person, Remark};
pub use outline::{Flag, Outline};
use sealmark_verifier::{errors, json::JsonError, text::Text};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::problem;

/// LOINC, whose codes name measures.
pub const LOINC: &str = "http://loinc.org";
/// The codes of `Condition.clinicalStatus`.
pub const CLINICAL_STATUS: &str = "http://terminology.hl7.org/CodeSystem/condition-clinical";
/// How much of a measure's name is in its shelf's key. Stored summaries depend on it.
const SHELF_CHARS: usize = 200;

errors! {
    /// Why something is not taken as FHIR.
    pub enum FhirError {
        Unreadable { cause: JsonError } => "{cause}",
        NotFhir => "This is not a FHIR resource in JSON: it has no “resourceType”.",
        UnknownType { kind: String } => "“resourceType” is “{kind}”, which FHIR R4 does not have.",
        Missing { element: String } => "{element} is required.",
        Malformed { element: String, wanted: Text } => "{element} must be {wanted}.",
        UnknownCode { element: String, found: String, codes: String } => "{element} is “{found}”, but must be one of: {codes}.",
        TwoChoices { element: String } => "{element} is given in more than one type.",
        ResourceTooLarge { megabytes: usize } => "The resource is larger than the limit of {megabytes} MB.",
        Repeated { resource: String } => "{resource} is in the file twice, with different content.",
        NoResources => "This bundle has no resources.",
        InEntry { entry: usize, cause: Box<FhirError> } => "Bundle.entry[{entry}]: {cause}",
    }
}
problem::local!(FhirError);

impl FhirError {
    /// The path of the element at fault.
    pub fn element(&self) -> Option<&str> {
        match self {
            Self::Missing { element }
            | Self::Malformed { element, .. }
            | Self::UnknownCode { element, .. }
            | Self::TwoChoices { element } => Some(element),
            Self::InEntry { cause, .. } => cause.element(),
            _ => None,
        }
    }
}

/// A resource. One is checked when it is written, and never again, so that stricter checks lose nothing stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Resource(Value);

impl Resource {
    /// Checks its type and id, and in the four types with a screen the required elements and the codes.
    pub fn check(json: Value) -> Result<Self, FhirError> {
        check::resource(&json).map(|()| Self(json))
    }

    /// Whether R4 has a type of this name.
    pub fn is_type(name: &str) -> bool {
        elements::TYPES.split_whitespace().any(|known| known == name)
    }

    /// All of it.
    pub fn json(&self) -> &Value {
        &self.0
    }

    /// The text at a JSON pointer, or nothing.
    pub fn text(&self, pointer: &str) -> &str {
        text(&self.0, pointer)
    }

    /// Its type.
    pub fn kind(&self) -> &str {
        self.text("/resourceType")
    }

    /// Its id.
    pub fn id(&self) -> &str {
        self.text("/id")
    }

    /// Whether both say the same. `meta` does not count, since a source changes that by itself.
    pub(crate) fn says_the_same_as(&self, other: &Self) -> bool {
        fn content(resource: &Resource) -> impl Iterator<Item = (&String, &Value)> {
            resource.0.as_object().into_iter().flatten().filter(|(name, _)| *name != "meta")
        }
        content(self).count() == content(other).count()
            && content(self).all(|(name, value)| other.0.get(name) == Some(value))
    }

    /// Whether it is a later version than `other` of one resource, if the two show that.
    pub(crate) fn is_newer_than(&self, other: &Self) -> Option<bool> {
        let time = |resource: &Self, pointer| Some(span(resource.text(pointer))?.start);
        let stage = |resource: &Self| match resource.status() {
            "registered" => Some(0),
            "partial" | "preliminary" => Some(1),
            "final" => Some(2),
            "amended" | "corrected" | "appended" => Some(3),
            "entered-in-error" => Some(4),
            _ => None,
        };
        let signs = |resource: &Self| {
            let version = resource.text("/meta/versionId").parse().ok();
            [time(resource, "/meta/lastUpdated"), version, time(resource, "/issued"), stage(resource)]
        };
        let mut pairs = signs(self).into_iter().zip(signs(other)).filter_map(|(own, other)| own.zip(other));
        pairs.find(|(own, other)| own != other).map(|(own, other)| own > other)
    }

    /// What it is filed under: its measure if it is an observation, and otherwise its type.
    pub fn shelf(&self) -> String {
        if self.kind() != "Observation" {
            return self.kind().to_owned();
        }
        let codings = || items(&self.0, "/code/coding").filter(|coding| !text(coding, "/code").is_empty());
        match codings().find(|coding| text(coding, "/system") == LOINC).or_else(|| codings().next()) {
            Some(coding) => format!("Observation|{}|{}", text(coding, "/system"), text(coding, "/code")),
            None => {
                let name = self.0.get("code").map(datatype::concept).unwrap_or_default().trim();
                format!("Observation|{}", name.chars().take(SHELF_CHARS).collect::<String>().to_lowercase())
            }
        }
    }
}

fn text<'a>(json: &'a Value, pointer: &str) -> &'a str {
    json.pointer(pointer).and_then(Value::as_str).unwrap_or_default()
}

fn items<'a>(json: &'a Value, pointer: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    json.pointer(pointer).and_then(Value::as_array).into_iter().flatten()
}

/// Puts `value` at `name` in `object`, or with `None` takes it out.
pub fn set(object: &mut Value, name: &str, value: Option<Value>) {
    if let Some(members) = object.as_object_mut() {
        match value {
            Some(value) => members.insert(name.to_owned(), value),
            None => members.remove(name),
        };
    }
}
