//! What is shown of a resource must be what it says.

use serde_json::{Value, json};

use crate::fhir::{Outline, Resource, read_file};

fn outline(json: Value) -> Outline {
    Resource::check(json).unwrap().outline()
}

fn result(more: &str) -> Outline {
    outline(
        format!(r#"{{"resourceType": "Observation", "status": "final", "code": {{"text": "A"}}, {more}}}"#)
            .parse()
            .unwrap(),
    )
}

#[test]
fn a_line_has_the_result_and_the_status_that_change_its_meaning() {
    let entries = read_file(include_bytes!("../../../../fixtures/fhir/fhir-meanings.json")).unwrap();
    let line = |Outline { brief, statuses, flags, .. }: Outline| {
        let flags: String = flags.iter().map(|flag| flag.code.as_str()).collect();
        format!("{}|{}|{}|{flags}", brief.title, brief.words, statuses.join(" "))
    };
    assert_eq!(
        entries.iter().map(|entry| line(entry.resource.outline())).collect::<Vec<_>>(),
        [
            "Antibody titre|1 : 128|final|",
            "Urine cells|15 /HPF – 25 /HPF|final|",
            "Dipstick|Protein: Positive|final|",
            "Potassium||final|HH",
            "Gout||active unconfirmed|",
            "Tetanus||not-done|",
            "Warfarin||stopped|",
            "Metformin||active|",
        ]
    );
}

#[test]
fn a_reaction_a_dosage_and_a_conclusion_are_shown_and_a_cut_is_marked() {
    let words = |json| outline(json).brief.words;
    assert_eq!(
        words(
            json!({"resourceType": "AllergyIntolerance", "reaction": [{"manifestation": [{"text": "Hives"}]}]})
        ),
        "Hives"
    );
    assert_eq!(
        words(json!({"resourceType": "MedicationRequest", "dosageInstruction": [{"text": "5 mg daily"}]})),
        "5 mg daily"
    );
    let report =
        Resource::check(json!({"resourceType": "DiagnosticReport", "conclusion": "é".repeat(300)})).unwrap();
    assert_eq!(report.brief().words, "é".repeat(200) + "…");
    assert_eq!(report.details('.', &|_| None)[0].value, Some("é".repeat(300)));
    assert_eq!(
        outline(json!({"resourceType": "MedicationRequest", "status": "active", "doNotPerform": true}))
            .statuses,
        ["do-not-perform"]
    );
}

#[test]
fn what_cannot_be_shown_or_relied_on_is_marked() {
    assert!(
        result(r#""component": [{"code": {"text": "B"}, "modifierExtension": [{"url": "a"}]}]"#).has_modifier
    );
    assert!(result(r#""valueSampledData": {"period": 1, "data": "1 2"}"#).has_unshown_result);
    let is_high = |quantity: &str, ranges: &str| {
        result(&format!(r#""valueQuantity": {{{quantity}}}, "referenceRange": [{ranges}]"#)).brief.values[0]
            .is_high()
    };
    let range = r#"{"high": {"value": 5}}"#;
    assert_eq!(is_high(r#""value": 10"#, range), Some(true));
    assert_eq!(is_high(r#""value": 10, "comparator": "<""#, range), None);
    assert_eq!(is_high(r#""value": 10"#, &format!(r#"{range}, {{"high": {{"value": 12}}}}"#)), None);
}

#[test]
fn every_element_is_among_the_details() {
    let allergy = json!({
        "resourceType": "AllergyIntolerance",
        "text": {"status": "additional", "div": "<div>More</div>"},
        "extension": [{"url": "http://a.example/batch", "valueString": "X1"}],
        "reaction": [{"severity": "severe"}, {"note": [{"text": "Twice"}], "dose": {"value": 2.5, "unit": "mg"}}],
    });
    let details = Resource::check(allergy).unwrap().details(',', &|_| None);
    let mut lines: Vec<_> = details
        .iter()
        .map(|detail| format!("{} {} {:?}", detail.path.join("."), detail.part, detail.value))
        .collect();
    lines.sort();
    assert_eq!(
        lines,
        [
            r#"extension.valueString batch Some("X1")"#,
            r#"reaction.dose 2 Some("2,5 mg")"#,
            r#"reaction.note 2 Some("Twice")"#,
            r#"reaction.severity 1 Some("severe")"#,
            "text  None",
        ]
    );
}
