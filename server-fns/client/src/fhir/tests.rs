mod files;
mod meanings;

use serde_json::json;

use super::*;

fn observation(more: &str) -> String {
    format!(r#"{{"resourceType": "Observation", "status": "final", "code": {{"text": "Glucose"}}{more}}}"#)
}

fn refusal(file: &str) -> String {
    read_file(file.as_bytes()).unwrap_err().to_string()
}

#[test]
fn a_wrong_resource_is_refused_by_its_element() {
    let subject = r#""resourceType": "Condition", "subject": {"reference": "Patient/1"}"#;
    let cases = [
        (
            r#"{"resourceType": "Observation", "code": {"text": "a"}}"#.to_owned(),
            "Observation.status is required",
        ),
        (
            r#"{"resourceType": "Observation", "status": "final", "code": {}}"#.to_owned(),
            "Observation.code is required",
        ),
        (
            observation("").replace("final", "done"),
            "Observation.status is “done”, but must be one of: registered, ",
        ),
        (
            observation(r#", "valueQuantity": {"value": "6.3"}"#),
            "Observation.valueQuantity.value must be a number",
        ),
        (
            observation(r#", "valueString": "a", "valueBoolean": true"#),
            "Observation.value[x] is given in more",
        ),
        (observation(r#", "value": 5"#), "Observation.value must be named with its type"),
        (
            observation(r#", "effectiveDateTime": "2026-02-30""#),
            "Observation.effectiveDateTime must be a date",
        ),
        (
            observation(r#", "effectiveDateTime": "2026-02-03T10:00:00""#),
            "Observation.effectiveDateTime must be a date",
        ),
        (
            observation(r#", "component": [{"valueString": "a"}]"#),
            "Observation.component[0].code is required",
        ),
        (observation(r#", "id": "a b""#), "Observation.id must be 1 to 64"),
        (r#"{"resourceType": "Condition"}"#.to_owned(), "Condition.subject is required"),
        (
            format!(r#"{{{subject}, "clinicalStatus": {{"text": "ill"}}}}"#),
            "Condition.clinicalStatus must be coded in http",
        ),
        (r#"{"resourceType": "Patient", "gender": "m"}"#.to_owned(), "Patient.gender is “m”"),
        (
            r#"{"resourceType": "Practitioner", "name": {"family": "A"}}"#.to_owned(),
            "Practitioner.name must be a list",
        ),
        (r#"{"resourceType": "Observations"}"#.to_owned(), "which FHIR R4 does not have"),
        ("{}".to_owned(), "it has no “resourceType”"),
        ("<Bundle/>".to_owned(), "not valid JSON"),
    ];
    for (file, words) in cases {
        assert!(refusal(&file).contains(words), "{}", refusal(&file));
    }
}

#[test]
fn a_bundle_names_the_entry_at_fault() {
    let bundle = |entries: &[String]| {
        let entries: Vec<_> =
            entries.iter().map(|resource| format!(r#"{{"resource": {resource}}}"#)).collect();
        format!(r#"{{"resourceType": "Bundle", "entry": [{}]}}"#, entries.join(","))
    };
    let (good, bad) = (observation(r#", "id": "a""#), observation(r#", "issued": "2026""#));
    assert!(
        refusal(&bundle(&[good.clone(), bad]))
            .starts_with("Bundle.entry[1]: Observation.issued must be a time")
    );
    assert!(
        refusal(&bundle(&[good.clone(), good.replace("final", "amended")]))
            .contains("Observation/a is in the file twice")
    );
    assert_eq!(read_file(bundle(&[good.clone(), good]).as_bytes()).unwrap().len(), 1);
    assert!(refusal(&bundle(&[])).contains("no resources"));
}

#[test]
fn a_brief_keeps_precision_and_leaves_out_a_limit_in_another_unit() {
    let range = r#""referenceRange": [{"low": {"value": 3.90}, "high": {"value": 100, "unit": "mg/dL"}}]"#;
    let file = observation(&format!(r#", "valueQuantity": {{"value": 6.30, "unit": "mmol/L"}}, {range}"#));
    let [entry] = read_file(file.as_bytes()).unwrap().try_into().unwrap();
    let measured = json!({"name": "", "comparator": "", "number": "6.30", "unit": "mmol/L", "low": "3.90", "high": null});
    assert_eq!(json!(entry.resource.brief().values), json!([measured]));
    assert_eq!(entry.resource.id(), read_file(file.as_bytes()).unwrap()[0].resource.id());
}

#[test]
fn a_date_covers_all_that_it_leaves_out() {
    let days = |text| span(text).map(|span| (span.end - span.start) / 86_400);
    assert_eq!(
        ["2024", "2024-02", "1950-12-31", "2024-2", "2024-02-01-01", "+024", ""].map(days),
        [Some(366), Some(29), Some(1), None, None, None, None]
    );
    assert_eq!(span("1970-01-01T02:00:00.5+02:00"), Some(0..1));
}
