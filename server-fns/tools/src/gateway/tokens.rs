//! [Token parameters](https://hl7.org/fhir/R4/search.html#token).

use std::slice;

use sealmark_client::fhir::Resource;
use serde_json::Value;

/// The types whose state is in `clinicalStatus`, and that have no `status`.
const CLINICAL: [&str; 2] = ["Condition", "AllergyIntolerance"];

/// The elements that the parameter `name` looks in, if it is offered for `kind`.
pub(super) fn elements(name: &str, kind: Option<&str>) -> Option<&'static [&'static str]> {
    let is_clinical = kind.map(|kind| CLINICAL.contains(&kind));
    Some(match name {
        "code" => &["code", "medicationCodeableConcept", "vaccineCode"],
        "vaccine-code" if kind == Some("Immunization") => &["vaccineCode"],
        "category" => &["category"],
        "identifier" => &["identifier"],
        "status" if is_clinical != Some(true) => &["status"],
        "clinical-status" if is_clinical != Some(false) => &["clinicalStatus"],
        "verification-status" if is_clinical != Some(false) => &["verificationStatus"],
        _ => return None,
    })
}

/// An element of the type `code` has a system too, though only its definition names it.
fn is_implied(system: &str, kind: &str, element: &str) -> bool {
    let name = match (kind, element) {
        ("Observation", "status") => "observation-status",
        ("DiagnosticReport", "status") => "diagnostic-report-status",
        ("Immunization" | "Procedure", "status") => "event-status",
        ("Encounter", "status") => "encounter-status",
        ("MedicationRequest", "status") => "CodeSystem/medicationrequest-status",
        ("MedicationStatement", "status") => "CodeSystem/medication-statement-status",
        _ => return system.contains("hl7.org/"),
    };
    system.strip_prefix("http://hl7.org/fhir/") == Some(name)
}

#[derive(Default)]
pub(super) struct Token {
    /// `None` for any, and empty for none.
    system: Option<String>,
    /// Empty for any.
    code: String,
}

impl Token {
    /// The alternatives in `text`. A backslash takes the meaning from a comma or a bar.
    pub fn list(text: &str) -> Vec<Self> {
        let (mut all, mut token, mut letters) = (Vec::new(), Self::default(), text.chars());
        while let Some(letter) = letters.next() {
            match letter {
                '\\' => token.code.extend(letters.next()),
                ',' => all.push(std::mem::take(&mut token)),
                '|' if token.system.is_none() => token.system = Some(std::mem::take(&mut token.code)),
                _ => token.code.push(letter),
            }
        }
        all.push(token);
        all.retain(|token| token.system.is_some() || !token.code.is_empty());
        all
    }

    pub fn is_in(&self, resource: &Resource, element: &str) -> bool {
        fn each(json: &Value) -> &[Value] {
            json.as_array().map_or(slice::from_ref(json), Vec::as_slice)
        }
        let values = resource.json().get(element).into_iter().flat_map(each);
        values.flat_map(|value| each(value.get("coding").unwrap_or(value))).any(|coding| {
            let text = |member| coding.get(member).and_then(Value::as_str);
            let has_system = |system: &String| match coding.is_string() {
                true => system.is_empty() || is_implied(system, resource.kind(), element),
                false => text("system").unwrap_or_default() == system,
            };
            let code = coding.as_str().or(text("code")).or(text("value"));
            self.system.as_ref().is_none_or(has_system)
                && code.is_some_and(|code| self.code.is_empty() || code == self.code)
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_status_is_found_with_its_system_and_a_code_with_an_escaped_comma() {
        let code = json!({"coding": [{"system": "s", "code": "a,b"}]});
        let resource =
            Resource::check(json!({"resourceType": "Observation", "status": "final", "code": code})).unwrap();
        let finds = |element, text| Token::list(text).iter().any(|token| token.is_in(&resource, element));
        let statuses = [
            "final",
            "http://hl7.org/fhir/observation-status|final",
            "amended,final",
            "other|final",
            "amended,",
        ];
        assert_eq!(statuses.map(|text| finds("status", text)), [true, true, true, false, false]);
        assert_eq!(
            ["s|a\\,b", "s|", "a,b", "|a\\,b"].map(|text| finds("code", text)),
            [true, true, false, false]
        );
    }
}
