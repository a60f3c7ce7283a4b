//! The order of entries, corrections, and attachments that are withdrawn.

use sealmark_client::{
    fhir::{CLINICAL_STATUS, Resource},
    health::{Change, Listed, Scope},
};
use serde_json::json;

use crate::{
    clinic::{Clinic, add, observation},
    office::refusal,
};

fn temperature(id: &str, value: &str, time: &str) -> Change {
    let mut json = observation(id, "Temperature", value).entry.resource.json().clone();
    json["effectiveDateTime"] = time.into();
    Resource::check(json).unwrap().into()
}

fn condition(number: usize, status: &str) -> Resource {
    let doubt = json!({"coding": [{"system": "http://terminology.hl7.org/CodeSystem/condition-ver-status", "code": "differential"}]});
    Resource::check(json!({
        "resourceType": "Condition",
        "id": number.to_string(),
        "subject": {"reference": "Patient/p"},
        "onsetDateTime": format!("20{number:02}"),
        "clinicalStatus": {"coding": [{"system": CLINICAL_STATUS, "code": status}]},
        "verificationStatus": doubt,
    }))
    .unwrap()
}

/// The first shelf as the overview shows it, and as its own screen does.
async fn first_shelf(clinic: &Clinic) -> (Vec<Listed>, Vec<Listed>) {
    let mut chart = clinic.own().await;
    chart.read_overview().await.unwrap();
    let shelf = chart.shelves()[0].clone();
    let (overview, scope) = (chart.recent(&shelf), Scope::Shelves(vec![shelf.key]));
    chart.read(&scope).await.unwrap();
    (overview, chart.entries(&scope).iter().map(|version| chart.listed(version)).collect())
}

#[tokio::test]
async fn a_correction_keeps_its_place_and_names_who_made_it() {
    let clinic = Clinic::new().await;
    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    add(&mut chart, [temperature("z", "39.5", "2026-03-04")]).await.unwrap();
    add(&mut chart, [temperature("a", "36.8", "2026-03-04"), observation("undated", "Temperature", "37")])
        .await
        .unwrap();
    clinic.server.log.clock.advance(5);
    let correction = || Change { base: Some(1), ..temperature("z", "39.4", "2026-03-04") };
    assert_eq!(add(&mut clinic.own().await, [correction()]).await.unwrap().changed, 1);
    // The first answer may have been lost.
    assert_eq!(add(&mut clinic.own().await, [correction()]).await.unwrap().same, 1);

    let (overview, all) = first_shelf(&clinic).await;
    assert_eq!(all.iter().map(|listed| listed.key.as_str()).collect::<Vec<_>>(), ["a", "z", "undated"]);
    assert_eq!(
        (&overview[0], all[1].changed_by.as_ref().unwrap().to_string()),
        (&all[0], "Test patient".to_owned())
    );
}

#[tokio::test]
async fn an_active_condition_comes_before_newer_resolved_ones_in_summaries_of_either_format() {
    let conditions =
        || (0..10).map(|number| condition(number, if number == 0 { "active" } else { "resolved" }));
    for is_first_format in [false, true] {
        let clinic = Clinic::new().await;
        match is_first_format {
            true => clinic.own().await.write_in_first_format(conditions().rev().collect()).await.unwrap(),
            false => drop(add(&mut clinic.own().await, conditions().map(Change::from)).await.unwrap()),
        }
        let (overview, all) = first_shelf(&clinic).await;
        assert_eq!(
            (overview[0].key.as_str(), overview[1].key.as_str(), overview.as_slice()),
            ("0", "9", &all[..8])
        );
        assert_eq!(overview[0].outline.statuses, ["active", "differential"]);

        // After any write, summaries are enough again.
        add(&mut clinic.own().await, [observation("a", "Glucose", "5")]).await.unwrap();
        let mut chart = clinic.own().await;
        chart.read_overview().await.unwrap();
        assert_eq!((chart.versions().count(), chart.recent(chart.shelves()[0])), (0, overview));
    }
}

#[tokio::test]
async fn a_withdrawn_attachment_is_neither_listed_nor_opened() {
    let clinic = Clinic::new().await;
    let (file, key, label) = clinic.patient.upload(&clinic.id, "wrong.pdf", b"a scan").await.unwrap();
    for _ in 0..2 {
        clinic.own().await.attach(file.clone(), &key, label.clone()).await.unwrap();
    }
    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    chart.read_overview().await.unwrap();
    let attachment = chart.attachments()[0].0.clone();
    for _ in 0..2 {
        clinic.own().await.withdraw(&file.id).await.unwrap();
    }
    assert_eq!(refusal(chart.unlock(&attachment).await), "NoSuchAttachment");
    assert_eq!((chart.attachments().len(), chart.withdrawals().len()), (0, 1));
}

#[tokio::test]
async fn an_export_of_a_record_that_does_not_all_open_is_marked() {
    let mut clinic = Clinic::new().await;
    let id = clinic.accounts[0].id.clone();
    clinic.patient = clinic.device_of(&clinic.join(&id, &clinic.invite(&id, "join").await).await).await;
    let mut chart = clinic.own().await;
    chart.read(&Scope::All).await.unwrap();
    assert_eq!(chart.export()["meta"]["tag"][0]["code"], "SUBSETTED");
}
