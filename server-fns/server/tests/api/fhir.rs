//! FHIR files into a health record, and out again.

mod entries;
mod imports;

use std::{cell::RefCell, env, fs, path::PathBuf};

use sealmark_client::{
    Problem, fhir,
    health::{Change, ChartError, Scope, Written},
};
use serde_json::Value;

use super::clinic::{Clinic, add, observation};

fn changes(file: &[u8]) -> Vec<Change> {
    fhir::read_file(file).unwrap().into_iter().map(|entry| Change { entry, base: None }).collect()
}

async fn exported(clinic: &Clinic) -> String {
    let mut chart = clinic.own().await;
    chart.read(&Scope::All).await.unwrap();
    fhir::collection(
        chart.entries(&Scope::All).iter().map(|version| &version.entry),
        "https://a.example/fhir",
        clinic.server.log.now(),
    )
    .to_string()
}

#[tokio::test]
#[ignore = "needs the public vectors"]
async fn the_examples_in_public_vectors_come_out_as_they_went_in() {
    let vectors = env::var_os("SEALMARK_VECTORS")
        .map_or(PathBuf::from_iter([env!("CARGO_MANIFEST_DIR"), "../../../shared/vectors"]), PathBuf::from);
    let files = fs::read_dir(vectors.join("fhir")).unwrap();
    let (clinic, mut originals) = (Clinic::new().await, Vec::new());
    for file in files.map(|entry| fs::read(entry.unwrap().path()).unwrap()) {
        add(&mut clinic.own().await, changes(&file)).await.unwrap();
        let json: Value = serde_json::from_slice(&file).unwrap();
        originals.extend(
            json["entry"].as_array().cloned().unwrap_or_else(|| vec![serde_json::json!({"resource": json})]),
        );
    }
    let export = exported(&clinic).await;
    let entries = export.parse::<Value>().unwrap()["entry"].as_array().unwrap().clone();
    assert_eq!((originals.len(), entries.len()), (10, 11));
    // Numbers are compared as they are written.
    for original in &originals {
        let found = entries.iter().find(|entry| entry["resource"] == original["resource"]).unwrap();
        assert!(original["fullUrl"].is_null() || original["fullUrl"] == found["fullUrl"]);
    }
    assert!(export.contains("\"value\":2.0"));
    let mut chart = clinic.own().await;
    assert_eq!(
        add(&mut chart, changes(export.as_bytes())).await.unwrap(),
        Written { same: 11, ..Written::default() }
    );
    assert!(
        ["Consent", "DiagnosticReport", "Practitioner"]
            .iter()
            .all(|kind| chart.shelves().iter().any(|shelf| shelf.kind() == *kind))
    );
}

#[tokio::test]
async fn decimals_and_unknown_elements_are_kept_exactly() {
    let (clinic, numbers) = (Clinic::new().await, "[6.30,0.10,100,1.000000000000000000000001,-0.0]");
    let file = format!(
        r#"{{"resourceType": "Basic", "id": "a", "x-unknown": {numbers}, "_id": {{"a": [null, "\u0000"]}}}}"#
    );
    add(&mut clinic.own().await, changes(file.as_bytes())).await.unwrap();
    let export = exported(&clinic).await;
    assert!(export.contains(numbers) && export.contains(r#"{"a":[null,"\u0000"]}"#), "{export}");
}

#[tokio::test]
async fn a_large_import_can_be_stopped_and_taken_up_and_opens_from_its_summaries() {
    let clinic = Clinic::new().await;
    let all = || {
        (0..5_000)
            .map(|number| {
                observation(&number.to_string(), &format!("Measure {} {}", number % 5, "m".repeat(90)), "1.0")
            })
            .collect()
    };
    let heard = RefCell::new(Vec::new());
    let stop = |written: Written| {
        heard.borrow_mut().push(written.total());
        if written.total() > 0 { Err(Problem::from(ChartError::Outdated)) } else { Ok(()) }
    };
    assert!(clinic.own().await.write(&Scope::All, all(), stop).await.is_err());
    let kept = heard.borrow()[1];
    assert_eq!(
        add(&mut clinic.own().await, all()).await.unwrap(),
        Written { added: 5_000 - kept, changed: 0, same: kept }
    );

    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    chart.read(&Scope::Shelves(Vec::new())).await.unwrap();
    assert_eq!(
        (chart.shelves().iter().map(|shelf| shelf.count).sum::<usize>(), chart.versions().count()),
        (5_001, 0)
    );
    let one = Scope::Shelves(vec![chart.shelves()[2].key.clone()]);
    chart.read(&one).await.unwrap();
    assert!(chart.entries(&one).len() == 1_000 && chart.versions().count() < 2_500);
}
