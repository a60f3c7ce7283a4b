//! Files as people really have them.

use proptest::{prelude::*, test_runner::RngSeed};
use serde_json::{Value, json};

use crate::fhir::{File, read_file};

const LINES: &str = include_str!("../../../../fixtures/fhir/fhir-lines.ndjson");

fn read(bytes: impl AsRef<[u8]>) -> File {
    File::read(bytes.as_ref(), &|_| 120).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    File::read(bytes.as_ref(), &|_| 0).unwrap_err().detail
}

fn potassium(more: Value) -> Value {
    let mut json =
        json!({"resourceType": "Observation", "id": "1", "status": "final", "code": {"text": "Potassium"}});
    json.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    json
}

fn bundle(entries: &[Value]) -> String {
    json!({"resourceType": "Bundle", "entry": entries}).to_string()
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_entries() {
    let [a, b]: [&str; 2] = LINES.lines().collect::<Vec<_>>().try_into().unwrap();
    let wrapped =
        format!(r#"{{"resourceType": "Bundle", "entry": [{{"resource": {a}}}, {{"resource": {b}}}]}}"#);
    let expected = read_file(wrapped.as_bytes()).unwrap();
    let texts = [
        LINES.to_owned(),
        format!("\u{feff}{a}\r\n\r\n\u{feff}{b}\r\n\u{1a}"),
        format!("[{a}, {b}]"),
        format!(r#"[{{"resource": {a}}}, {{"resource": {b}}}]"#),
        format!(r#"{{"resourceType": "Bundle", "entry": [{{"resource": {wrapped}}}]}}"#),
        format!("{:#}{:#}", a.parse::<Value>().unwrap(), b.parse::<Value>().unwrap()),
    ];
    let utf16 =
        |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for text in texts {
        let marked = format!("\u{feff}{text}");
        for bytes in
            [text.clone().into_bytes(), utf16(&text, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)]
        {
            let file = read(bytes);
            assert_eq!((&file.entries, file.left_out.len(), file.mended.len()), (&expected, 0, 0), "{text}");
        }
    }
}

#[test]
fn another_format_is_named() {
    let files: [(&[u8], &str); 13] = [
        (b"PK\x03\x04\x14\0\0\0record.json", "zip or other compressed archive"),
        (b"PK\x03\x04\x14\0\0\0[Content_Types].xml", "an office document"),
        (b"%PDF-1.7", "a PDF document"),
        (b"<?xml version=\"1.0\"?><ClinicalDocument xmlns=\"urn:hl7-org:v3\">", "a CDA document"),
        (b"\xEF\xBB\xBF<Bundle xmlns=\"http://hl7.org/fhir\"/>", "FHIR in XML"),
        (b"<!DOCTYPE html><HTML>", "a web page"),
        (b"MSH|^~\\&|LAB", "an HL7 version 2 message"),
        (b"date;value\n2026-03-02;6,9", "plain text or a table"),
        (b" \r\n", "is empty"),
        (b"{\"resourceType\": \"Patie", "cut short"),
        (b"{\"resourceType\": \"Basic\"}\n{\"resourceType\" 1}", "damaged at line 2"),
        (b"{\"resourceType\": \"Patient\", \"name\": \"\xC1\xED\xED\xE1\"}", "not saved as UTF-8"),
        (
            br#"{"resourceType": "OperationOutcome", "issue": [{"diagnostics": "Sign in"}]}"#,
            "system: “Sign in”",
        ),
    ];
    for (bytes, words) in files {
        assert!(refusal(bytes).contains(words), "{words}: {}", refusal(bytes));
    }
}

#[test]
fn a_slip_with_one_meaning_is_mended_and_named() {
    let time = |written: &str, meant: &str| {
        (json!({"effectiveDateTime": written}), "/effectiveDateTime", json!(meant))
    };
    let cases = [
        time("2026-03-04T09:30:00", "2026-03-04T09:30:00+02:00"),
        time("2026-03-04 9:30+0100", "2026-03-04T09:30:00+01:00"),
        time("2026-03-04T09:30Z", "2026-03-04T09:30:00Z"),
        time("25/03/2026", "2026-03-25"),
        time("20260304", "2026-03-04"),
        (json!({"valueQuantity": {"value": "6,90"}}), "/valueQuantity/value", "6.90".parse().unwrap()),
        (json!({"status": "Final"}), "/status", json!("final")),
        (json!({"id": "lab_1"}), "/id", json!("lab-1")),
        (json!({"id": 7}), "/id", json!("7")),
        (json!({"issued": null}), "/issued", Value::Null),
        (json!({"category": {"text": "Lab"}}), "/category/0/text", json!("Lab")),
        (
            json!({"resourceType": "Condition", "subject": {"display": "A"}, "clinicalStatus": "Resolved"}),
            "/clinicalStatus/coding/0/code",
            json!("resolved"),
        ),
    ];
    for (slip, pointer, meant) in cases {
        let file = read(potassium(slip.clone()).to_string());
        assert_eq!(file.entries[0].resource.json().pointer(pointer).unwrap_or(&Value::Null), &meant);
        assert_eq!(file.mended.len(), 1, "{slip}");
    }
}

#[test]
fn an_entry_that_cannot_be_read_is_left_out_by_name_and_the_rest_are_taken() {
    let entries = [
        json!({"resource": potassium(json!({"id": "a", "effectiveDateTime": "02/03/2026"}))}),
        json!({"resource": potassium(json!({"id": "b", "valueQuantity": {"value": "1,234"}}))}),
        json!({"request": {"method": "DELETE"}}),
        json!({"resource": potassium(json!({"status": "preliminary"}))}),
        json!({"resource": potassium(json!({}))}),
        json!({"resource": potassium(json!({}))}),
    ];
    let file = read(bundle(&entries));
    let remarks: Vec<_> =
        file.left_out.iter().map(|remark| format!("{} {}", remark.entry, remark.why)).collect();
    let starts = [
        "Entry 1: Potassium Observation.effectiveDateTime must be a date",
        "Entry 2: Potassium Observation.valueQuantity.value must be a number",
        "Entry 3:  It is empty",
        "Entry 4: Potassium The file has a later version",
        "Entry 6: Potassium It is in the file twice",
    ];
    assert!(
        remarks.len() == 5 && remarks.iter().zip(starts).all(|(remark, start)| remark.starts_with(start)),
        "{remarks:#?}"
    );
    assert_eq!(
        file.entries.iter().map(|entry| entry.resource.text("/status")).collect::<Vec<_>>(),
        ["final"]
    );
    assert!(
        read(
            json!({"resourceType": "Bundle", "link": [{"relation": "next"}], "entry": [entries[4]]})
                .to_string()
        )
        .is_partial
    );
}

#[test]
fn a_patient_is_counted_once_however_the_file_refers_to_them() {
    let patient = |id, name| json!({"fullUrl": format!("urn:uuid:{id}"), "resource": {"resourceType": "Patient", "id": id, "name": [{"text": name}]}});
    let about = |subject: &str| json!({"resource": potassium(json!({"id": subject.len().to_string(), "subject": {"reference": subject}}))});
    let names = |entries: &[Value]| {
        read(bundle(entries)).people().into_iter().map(|person| person.name).collect::<Vec<_>>()
    };
    let anna = patient("p_1", "Άννα Γεωργίου");
    assert_eq!(
        names(&[
            anna.clone(),
            patient("q", "ΓΕΩΡΓΙΟΥ, ΑΝΝΑ"),
            about("urn:uuid:p_1"),
            about("Patient/p_1"),
            about("Device/d")
        ]),
        ["Άννα Γεωργίου"]
    );
    assert_eq!(names(&[anna.clone(), patient("q", "Νίκος Γεωργίου")]).len(), 2);
    assert_eq!(names(&[anna, about("Patient/other")]).len(), 2);
    assert_eq!(names(&[about("Patient/1"), about("Patient/22")]).len(), 2);
}

#[test]
fn a_date_in_another_spelling_is_mended_in_every_type() {
    let resources = [("Immunization", "occurrenceDateTime"), ("MedicationRequest", "authoredOn")]
        .map(|(kind, element)| json!({"resource": {"resourceType": kind, element: "2026/01/04"}}));
    let dates: Vec<_> =
        read(bundle(&resources)).entries.iter().map(|entry| entry.resource.brief().date).collect();
    assert_eq!(dates, ["2026-01-04"; 2]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn whatever_an_element_holds_its_entry_is_taken_or_named(
        element in "id|status|code|effectiveDateTime|issued|subject|note|valueQuantity|resourceType",
        written in "[0-9TZ:+./ é-]{0,24}",
    ) {
        let odd = json!({"resource": potassium(json!({element: written}))});
        let file = read(bundle(&[json!({"resource": {"resourceType": "Basic"}}), odd]));
        prop_assert_eq!(file.entries.len() + file.left_out.len(), 2);
    }
}
