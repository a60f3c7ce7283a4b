//! What a screen shows of a resource.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Resource,
    datatype::{self, Style, unit},
    items, text,
};

/// A brief is in every summary, so it has no room for an essay.
const MAX_CHARS: usize = 200;

/// Where each type says what it is.
const SUBJECTS: [&str; 7] = [
    "/code",
    "/vaccineCode",
    "/medicationCodeableConcept",
    "/medication/concept",
    "/type",
    "/type/0",
    "/scope",
];

/// A resource in a line or two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Brief {
    /// Its id.
    pub id: String,
    /// What it is, or nothing.
    pub title: String,
    /// A FHIR `dateTime`, or nothing.
    pub date: String,
    /// The code of its status, or nothing.
    pub status: String,
    /// Its number, and those of its components.
    pub values: Vec<Measured>,
    /// Results that are no number, or else an allergy's reactions, a dosage or a report's conclusion.
    pub words: String,
}

/// A number, exactly as it was written. So are the limits of its reference range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measured {
    /// The component's name, or nothing.
    pub name: String,
    /// As in "< 0.5", or nothing.
    pub comparator: String,
    /// The number.
    pub number: String,
    /// Its unit, or nothing.
    pub unit: String,
    /// The lower limit.
    pub low: Option<String>,
    /// The upper limit.
    pub high: Option<String>,
}

impl Measured {
    /// Whether it is above its reference range, or else below it. `None` if it is not known to be either.
    pub fn is_high(&self) -> Option<bool> {
        let read = |number: &str| number.parse::<f64>().ok();
        let (number, limit) = (read(&self.number)?, |limit: &Option<String>| read(limit.as_ref()?));
        // "< 10" says nothing of being above 5.
        let high = !self.comparator.starts_with('<')
            && limit(&self.high)
                .is_some_and(|high| number > high || number == high && self.comparator == ">");
        let low = !self.comparator.starts_with('>')
            && limit(&self.low).is_some_and(|low| number < low || number == low && self.comparator == "<");
        (high || low).then_some(high)
    }
}

impl Brief {
    /// Whether it has been taken back, and so is listed but not drawn.
    pub fn is_void(&self) -> bool {
        ["entered-in-error", "cancelled", "refuted"].contains(&self.status.as_str())
    }
}

/// `text`, with an ellipsis if it had to be cut.
pub(super) fn short(text: &str) -> String {
    let mut chars = text.trim().chars();
    let mut kept: String = chars.by_ref().take(MAX_CHARS).collect();
    kept.extend(chars.next().map(|_| '…'));
    kept
}

/// The words for the `CodeableConcept` at `pointer`.
pub(super) fn concept(json: &Value, pointer: &str) -> String {
    short(json.pointer(pointer).map(datatype::concept).unwrap_or_default())
}

/// The normal range of a result. With several, such as one for each age, none is known to be this patient's.
fn normal_range(result: &Value) -> Option<&Value> {
    let is_normal = |range: &&Value| {
        range.get("type").is_none()
            || items(range, "/type/coding").any(|kind| text(kind, "/code") == "normal")
    };
    let mut ranges = items(result, "/referenceRange").filter(is_normal);
    ranges.next().filter(|_| ranges.next().is_none())
}

fn measured(result: &Value, name: String) -> Option<Measured> {
    let number = |json: &Value| json.as_number().map(|number| short(number.as_str()));
    let quantity = result.get("valueQuantity").unwrap_or(&Value::Null);
    // A limit in another unit would be drawn in the wrong place.
    let limit = |side| {
        let limit =
            normal_range(result)?.get(side).filter(|limit| ["", unit(quantity)].contains(&unit(limit)))?;
        number(limit.get("value")?)
    };
    Some(Measured {
        name,
        comparator: short(text(quantity, "/comparator")),
        number: number(quantity.get("value").or_else(|| result.get("valueInteger"))?)?,
        unit: short(unit(quantity)),
        low: limit("low"),
        high: limit("high"),
    })
}

/// A result's `value[x]`, unless it is a number.
pub(super) fn unmeasured(result: &Value) -> Option<&Value> {
    let (_, value) = result.as_object()?.iter().find(|(name, _)| name.starts_with("value"))?;
    measured(result, String::new()).is_none().then_some(value)
}

fn result_words(result: &Value) -> Option<String> {
    Style::PLAIN.write(unmeasured(result).or_else(|| result.get("dataAbsentReason"))?)
}

fn dosage(json: &Value) -> Option<String> {
    let parts = ["/doseAndRate/0/doseQuantity", "/doseAndRate/0/doseRange", "/dose", "/timing/code"];
    let dose = || {
        let parts: Vec<_> = parts.iter().filter_map(|part| Style::PLAIN.write(json.pointer(part)?)).collect();
        // The schedule has no short form, and a dose without it must not pass for the whole instruction.
        Some(format!("{} …", parts.join(", ")).trim_start().to_owned())
    };
    json.get("text").and_then(Value::as_str).map(str::to_owned).or_else(dose)
}

impl Resource {
    /// The reference by which it names its medicine, if it does.
    pub(crate) fn medicine(&self) -> &str {
        self.text("/medicationReference/reference")
    }

    /// What it is, or nothing.
    pub(crate) fn title(&self) -> String {
        let contained = items(&self.0, "/contained")
            .find(|inner| self.medicine().strip_prefix('#') == Some(text(inner, "/id")))
            .map(|inner| concept(inner, "/code"));
        let plain = [
            self.text("/medicationReference/display"),
            &self.0.pointer("/name/0").map(datatype::name).unwrap_or_default(),
            self.text("/name"),
            self.text("/title"),
            self.text("/description"),
        ];
        let subjects = SUBJECTS.iter().map(|pointer| concept(&self.0, pointer));
        subjects.chain(contained).chain(plain.map(short)).find(|title| !title.is_empty()).unwrap_or_default()
    }

    /// The code of a status, be it a `code` or a `CodeableConcept`, or nothing.
    pub(super) fn code_of(&self, element: &str) -> &str {
        let Some(status) = self.0.get(element) else { return "" };
        let codings = || items(status, "/coding");
        let coding = codings().find(|coding| text(coding, "/system").contains("hl7.org"));
        let coded = coding.or_else(|| codings().next()).map(|coding| text(coding, "/code"));
        status.as_str().or(coded).unwrap_or_else(|| text(status, "/text"))
    }

    pub(crate) fn status(&self) -> &str {
        let doubt = Some(self.code_of("verificationStatus"))
            .filter(|code| ["entered-in-error", "refuted"].contains(code));
        doubt.or_else(|| self.0.get("status")?.as_str()).unwrap_or_else(|| self.code_of("clinicalStatus"))
    }

    fn words(&self) -> String {
        let json = &self.0;
        let components = items(json, "/component")
            .filter_map(|part| Some(format!("{}: {}", concept(part, "/code"), result_words(part)?)));
        let reactions = items(json, "/reaction").flat_map(|reaction| items(reaction, "/manifestation"));
        let conclusions = json.get("conclusion").into_iter().chain(items(json, "/conclusionCode"));
        let dosages = items(json, "/dosageInstruction")
            .chain(items(json, "/dosage"))
            .chain(json.get("dosage").filter(|one| one.is_object()));
        let all = result_words(json)
            .into_iter()
            .chain(components)
            .chain(reactions.chain(conclusions).filter_map(|value| Style::PLAIN.write(value)))
            .chain(dosages.filter_map(dosage));
        short(&all.collect::<Vec<_>>().join(" · "))
    }

    /// What a list shows of it. Its [`Outline`](super::Outline) adds what qualifies that.
    pub fn brief(&self) -> Brief {
        let components =
            items(&self.0, "/component").filter_map(|part| measured(part, concept(part, "/code")));
        Brief {
            id: self.id().to_owned(),
            title: self.title(),
            date: self.date().to_owned(),
            status: short(self.status()),
            values: measured(&self.0, String::new()).into_iter().chain(components).collect(),
            words: self.words(),
        }
    }
}
