//! FHIR's [data types](https://hl7.org/fhir/R4/datatypes.html) in words. JSON does not name a value's type, so each is
//! known by its members.

use serde_json::Value;

use super::{items, text};

/// How values are written.
#[derive(Clone, Copy)]
pub(super) struct Style<'a> {
    pub decimal_mark: char,
    /// The name of what a reference leads to, if that is known.
    pub resolve: &'a dyn Fn(&str) -> Option<String>,
}

/// The words of a `CodeableConcept`, or nothing.
pub(super) fn concept(json: &Value) -> &str {
    let codings = |member| items(json, "/coding").map(move |coding| text(coding, member));
    let mut words = [text(json, "/text")].into_iter().chain(codings("/display")).chain(codings("/code"));
    words.find(|words| !words.trim().is_empty()).unwrap_or_default()
}

/// A `HumanName`, or nothing.
pub(super) fn name(json: &Value) -> String {
    let parts = items(json, "/given").filter_map(Value::as_str).chain([text(json, "/family")]);
    match text(json, "/text").trim() {
        "" => parts.collect::<Vec<_>>().join(" ").trim().to_owned(),
        whole => whole.to_owned(),
    }
}

/// The unit of a `Quantity`, or nothing.
pub(super) fn unit(quantity: &Value) -> &str {
    let units = ["/unit", "/code", "/currency"].map(|member| text(quantity, member));
    units.into_iter().find(|unit| !unit.is_empty()).unwrap_or_default()
}

impl Style<'_> {
    /// As FHIR writes numbers, with no references resolved.
    pub const PLAIN: Style<'static> = Style { decimal_mark: '.', resolve: &|_| None };

    /// `json` in one line, or `None` if that would leave something out.
    pub fn write(self, json: &Value) -> Option<String> {
        let members = match json {
            Value::String(words) => return Some(words.clone()),
            Value::Bool(flag) => return Some(flag.to_string()),
            Value::Number(number) => {
                return Some(number.as_str().replace('.', &self.decimal_mark.to_string()));
            }
            Value::Null | Value::Array(_) => return None,
            Value::Object(members) => members,
        };
        let has_only = |known: &str| members.keys().all(|key| known.split(' ').any(|name| name == key));
        let part = |name: &str| self.write(members.get(name)?);
        let words = if has_only("coding text") {
            concept(json).to_owned()
        } else if has_only("system version code display userSelected") {
            part("display").or_else(|| part("code"))?
        } else if has_only("value comparator unit system code currency") {
            format!("{} {} {}", text(json, "/comparator"), part("value")?, unit(json))
        } else if has_only("numerator denominator") {
            format!("{} : {}", part("numerator")?, part("denominator")?)
        } else if has_only("low high") {
            match (part("low"), part("high")) {
                (Some(low), Some(high)) => format!("{low} – {high}"),
                _ if members.len() > 1 => return None,
                (Some(low), None) => format!("≥ {low}"),
                (None, high) => format!("≤ {}", high?),
            }
        } else if has_only("start end") {
            let side = |name| part(name).unwrap_or_else(|| "…".to_owned());
            format!("{} – {}", side("start"), side("end"))
        } else if has_only("reference display type") {
            let reference = text(json, "/reference");
            part("display").or_else(|| (self.resolve)(reference)).unwrap_or_else(|| reference.to_owned())
        } else if has_only("use system value") {
            part("value")?
        } else if has_only("use text family given") {
            name(json)
        } else {
            return None;
        };
        Some(words.trim().to_owned()).filter(|words| !words.is_empty())
    }
}
