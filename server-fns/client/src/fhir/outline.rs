//! A resource in a list, with everything that changes what that line means.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Brief, Resource,
    brief::{concept, short, unmeasured},
    datatype::Style,
    items, text,
};

/// A [`Brief`] with its qualifiers. A title alone would show a vaccine that was refused as one that was given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outline {
    /// What it is, when, and its result.
    pub brief: Brief,
    /// The codes of its statuses, and `do-not-perform`, `subpotent`, `high-risk`, `proposal` or `plan` where they apply.
    pub statuses: Vec<String>,
    /// What its source made of each result.
    pub flags: Vec<Flag>,
    /// Whether it has a [modifier extension](https://hl7.org/fhir/R4/extensibility.html#modifierExtension) or
    /// implicit rules. Either can reverse its meaning, so nothing may be drawn or concluded from it.
    pub has_modifier: bool,
    /// Whether it has a result that no line can show, such as a waveform.
    pub has_unshown_result: bool,
}

/// An `interpretation`, such as "critically high".
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flag {
    /// The component that it is about, or nothing.
    pub part: String,
    /// HL7's code for it, or nothing.
    pub code: String,
    /// Its source's words, or failing those a code.
    pub words: String,
}

fn has_modifier(json: &Value) -> bool {
    match json {
        Value::Object(members) => members.iter().any(|(name, value)| {
            let is_modifier = ["modifierExtension", "implicitRules"].contains(&name.as_str());
            is_modifier && !value.is_null() && !value.as_array().is_some_and(Vec::is_empty)
                || has_modifier(value)
        }),
        Value::Array(values) => values.iter().any(has_modifier),
        _ => false,
    }
}

fn flags(result: &Value, part: String) -> impl Iterator<Item = Flag> {
    let alone = result.get("interpretation").filter(|one| one.is_object());
    items(result, "/interpretation").chain(alone).map(move |flag| {
        let coding = items(flag, "/coding").find(|coding| text(coding, "/system").contains("hl7.org"));
        Flag {
            part: part.clone(),
            code: short(coding.map_or("", |coding| text(coding, "/code"))),
            words: concept(flag, ""),
        }
    })
}

impl Resource {
    fn statuses(&self) -> Vec<String> {
        let is_set = |name| self.0.get(name).is_some_and(|flag| *flag == true);
        // The last four are how versions before R4 say it, and their files are still handed out.
        let is_negated =
            ["notGiven", "wasNotGiven", "notDone"].into_iter().any(is_set) || self.text("/taken") == "n";
        let has_abated = self.0.as_object().is_some_and(|members| {
            members.iter().any(|(name, value)| name.starts_with("abatement") && *value != false)
        });
        let derived = [
            (is_negated, "not-done"),
            (has_abated && self.code_of("clinicalStatus").is_empty(), "inactive"),
            (is_set("doNotPerform"), "do-not-perform"),
            (is_set("isSubpotent"), "subpotent"),
            (self.text("/criticality") == "high", "high-risk"),
            (["proposal", "plan"].contains(&self.text("/intent")), self.text("/intent")),
        ];
        let stated = ["status", "lifecycleStatus", "clinicalStatus", "verificationStatus"]
            .map(|name| self.code_of(name));
        let is_overridden =
            |code: &str| (is_negated || is_set("doNotPerform")) && ["completed", "active"].contains(&code);
        let stated = stated.into_iter().filter(|code| !code.is_empty() && !is_overridden(code));
        stated
            .chain(derived.into_iter().filter_map(|(holds, code)| holds.then_some(code)))
            .map(short)
            .collect()
    }

    /// Where it comes among its kind before dates count: what still holds, then what is over, then what never held.
    pub(crate) fn rank(&self) -> u8 {
        let statuses = match self.kind() {
            "Condition" | "AllergyIntolerance" | "MedicationRequest" | "MedicationStatement" => {
                self.statuses()
            }
            _ => return 0,
        };
        let rank = |code: &String| match code.as_str() {
            "entered-in-error" | "cancelled" | "refuted" => 2,
            "inactive" | "remission" | "resolved" | "stopped" | "completed" | "not-taken" | "not-done" => 1,
            _ => 0,
        };
        statuses.iter().map(rank).max().unwrap_or(0)
    }

    /// What a list shows of it.
    pub fn outline(&self) -> Outline {
        let components = || items(&self.0, "/component");
        let mut results = [&self.0].into_iter().chain(components()).filter_map(unmeasured);
        Outline {
            brief: self.brief(),
            statuses: self.statuses(),
            flags: flags(&self.0, String::new())
                .chain(components().flat_map(|part| flags(part, concept(part, "/code"))))
                .collect(),
            has_modifier: has_modifier(&self.0),
            has_unshown_result: results.any(|value| Style::PLAIN.write(value).is_none()),
        }
    }
}
