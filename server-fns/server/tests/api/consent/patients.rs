//! Patients who have not joined yet, have lost their role or their account, or have a long history.

use sealmark_client::{
    calls,
    device::Device,
    health::{self, Chart, Scope},
};
use sealmark_store::db::sql;
use sealmark_verifier::{
    bundle::{self, Verdict},
    health::{Act, Health},
    private::Stage,
};
use serde_json::json;

use crate::{
    clinic::{Clinic, values},
    office::{news, refusal, typed},
};

/// How many records and requests there are, and how many log entries have a request in them.
async fn stored(clinic: &Clinic) -> Vec<u64> {
    let (mut db, mut counts) = (clinic.server.log.db.read().await.unwrap(), Vec::new());
    for count in [
        "SELECT COUNT(*) FROM health_records",
        "SELECT COUNT(*) FROM health_requests",
        "SELECT COUNT(CASE WHEN entry LIKE '%\"requested\"%' THEN 1 END) FROM log_entries",
    ] {
        counts.extend(sql!(count).indexes(&mut db).await.unwrap());
    }
    counts
}

#[tokio::test]
async fn a_request_to_an_invited_patient_waits_for_them_with_its_purpose() {
    let clinic = Clinic::new().await;
    let (id, invited) = clinic.add("late", "patient").await;
    health::ask(&clinic.doctor, "late@example.org", "First visit").await.unwrap();
    let late = clinic.device_of(&clinic.join(&id, &invited).await).await;
    assert_eq!(news(&late).await, ["Test doctor asks for access to your health record."]);

    let mut chart = Chart::open(Device::clone(&late), None).await.unwrap();
    let request = chart.record().grants[0].clone();
    assert_eq!(chart.early_purposes().await.unwrap(), [(request.id, "First visit".to_owned())]);
    for _ in 0..2 {
        chart.approve(&request, None).await.unwrap();
    }
    assert_eq!(clinic.doctor.call(calls::MyPatients {}).await.unwrap()[0].stage, Stage::Approved);
    assert!(clinic.doctor.call(calls::StandInKeys {}).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_request_from_before_the_invitation_is_sent_on_once() {
    let clinic = Clinic::new().await;
    health::ask(&clinic.doctor, "late@example.org", "First visit").await.unwrap();
    let late = clinic.player("late", "patient").await;
    for _ in 0..2 {
        health::redirect_requests(&clinic.doctor).await.unwrap();
    }
    let chart = Chart::open(Device::clone(&late), None).await.unwrap();
    let purposes: Vec<_> = chart
        .record()
        .grants
        .iter()
        .map(|grant| late.sealing_key().open_note(&grant.purpose).unwrap())
        .collect();
    assert_eq!(purposes, ["First visit"]);
    assert_eq!(clinic.doctor.call(calls::MyPatients {}).await.unwrap().len(), 2);
}

#[tokio::test]
async fn erasure_reaches_the_requests_from_before_a_patient_joined() {
    let clinic = Clinic::new().await;
    let before = stored(&clinic).await;
    for name in ["leaves", "deleted"] {
        health::ask(&clinic.doctor, &format!("{name}@example.org"), "First visit").await.unwrap();
    }
    let leaves = clinic.player("leaves", "patient").await;
    let mut chart = Chart::open(Device::clone(&leaves), None).await.unwrap();
    chart.create().await.unwrap();
    chart.decide(Act::Erased).await.unwrap();
    let (id, _) = clinic.add("deleted", "patient").await;
    clinic.manage("delete_person", json!({"id": id})).await.ok();
    assert_eq!(stored(&clinic).await, before);
}

#[tokio::test]
async fn no_doctor_reads_a_record_whose_patient_cannot_end_that() {
    let clinic = Clinic::new().await;
    let id = &clinic.accounts[0].id;
    clinic
        .manage("edit_person", json!({"id": id, "typed": typed("patient", ""), "language": "en"}))
        .await
        .ok();
    assert!(clinic.patient.call(calls::HasRecord {}).await.unwrap());
    assert!(!clinic.doctor.call(calls::HasRecord {}).await.unwrap());

    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    clinic.manage("set_active", json!({"id": id, "active": false})).await.ok();
    assert_eq!(
        [refusal(values(&mut chart).await), refusal(clinic.open(&clinic.doctor).await)],
        ["AccessSuspended"; 2]
    );
    clinic.manage("set_active", json!({"id": id, "active": true})).await.ok();
    values(&mut chart).await.unwrap();
}

#[tokio::test]
async fn an_exported_history_has_every_line() {
    let clinic = Clinic::new().await;
    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    for _ in 0..60 {
        chart.read(&Scope::Shelves(Vec::new())).await.unwrap();
    }
    let view = clinic.patient.call(calls::ExportHistory { before: None }).await.unwrap();
    let checked =
        bundle::check::<Health>(view.bundle.unwrap().as_bytes(), &clinic.patient.operator.did, None).unwrap();
    let reads = checked
        .record
        .history
        .iter()
        .filter(|line| line.what.to_string() == "Test doctor opened the record.");
    assert_eq!((reads.count(), checked.record.history.len(), view.before), (60, view.hashes.len(), None));
}

#[tokio::test]
async fn a_history_verifies_again_once_its_doctor_is_reactivated() {
    let clinic = Clinic::new().await;
    let mut verdicts = Vec::new();
    for active in [false, true] {
        let id = &clinic.doctor.me().person;
        clinic.manage("set_active", json!({"id": id, "active": active})).await.ok();
        let file = clinic.patient.call(calls::ExportHistory { before: None }).await.unwrap().bundle.unwrap();
        verdicts.push(
            bundle::check::<Health>(file.as_bytes(), &clinic.patient.operator.did, None).unwrap().verdict(),
        );
    }
    assert_eq!(verdicts, [Verdict::Caution, Verdict::Verified]);
}
