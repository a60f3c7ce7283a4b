//! What an import does to what is in a record already.

use sealmark_client::{
    Problem,
    fhir::{File, Resource},
    health::{
        Chart, Plan, Scope,
        Verdict::{self, *},
    },
};
use sealmark_server::demo::Inside;
use serde_json::{Value, json};

use crate::{
    clinic::{Clinic, add, values},
    office::refusal,
};

const A: &str = include_str!("../../../../fixtures/fhir/fhir-clinic-a.json");
const B: &str = include_str!("../../../../fixtures/fhir/fhir-clinic-b.json");
const CHILD: &str = include_str!("../../../../fixtures/fhir/fhir-other-person.json");

async fn read(clinic: &Clinic) -> Chart<Inside> {
    let mut chart = clinic.own().await;
    chart.read(&Scope::All).await.unwrap();
    chart
}

async fn plan(clinic: &Clinic, file: &str) -> Result<Plan, Problem> {
    read(clinic).await.plan_import(&File::read(file.as_bytes(), &|_| 0)?, "file.json")
}

async fn import(clinic: &Clinic, file: &str) -> Vec<Verdict> {
    let plan = plan(clinic, file).await.unwrap();
    clinic.own().await.import(&plan, false, |_| Ok(())).await.unwrap();
    plan.steps.iter().map(|step| step.verdict).collect()
}

async fn numbers(clinic: &Clinic) -> Vec<String> {
    values(&mut clinic.own().await).await.unwrap()
}

/// Gives how many entries were removed, restored and kept.
async fn undo(clinic: &Clinic, from_latest: usize) -> [usize; 3] {
    let mut chart = read(clinic).await;
    let import = chart.imports().remove(from_latest);
    let plan = chart.plan_undo(&import);
    chart.undo(&import, &plan, |_| Ok(())).await.unwrap();
    [plan.removed.len(), plan.restored.len(), plan.kept.len()]
}

async fn correct(clinic: &Clinic, old: &str, new: &str) {
    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    chart.read(&Scope::All).await.unwrap();
    let version = chart
        .entries(&Scope::All)
        .into_iter()
        .find(|version| version.entry.resource.json().to_string().contains(old))
        .unwrap();
    let resource =
        Resource::check(version.entry.resource.json().to_string().replace(old, new).parse().unwrap())
            .unwrap();
    chart.revise(&version, resource, Some(version.number)).await.unwrap();
}

fn alone(file: &str) -> String {
    file.parse::<Value>().unwrap()["entry"][0]["resource"].to_string()
}

fn updated(file: &str, value: &str, year: u32) -> String {
    file.replace("6.9", value)
        .replace(r#""id""#, &format!(r#""meta": {{"lastUpdated": "{year}-01-01T00:00:00Z"}}, "id""#))
}

#[tokio::test]
async fn an_id_means_something_only_within_its_source() {
    for [a, b] in [[A.to_owned(), B.to_owned()], [A, B].map(alone), [alone(A), alone(A).replace("6.9", "81")]]
    {
        let clinic = Clinic::new().await;
        assert_eq!([import(&clinic, &a).await, import(&clinic, &b).await], [[New], [Beside]]);
        correct(&clinic, ":81", ":82").await;
        assert_eq!([import(&clinic, &a).await, import(&clinic, &b).await], [[Same], [Corrected]]);
        assert_eq!(numbers(&clinic).await, ["6.9", "82"]);

        let export = read(&clinic).await.export().to_string();
        assert_eq!(import(&clinic, &export).await, [Same; 3]);
        let elsewhere = Clinic::new().await;
        import(&elsewhere, &export).await;
        assert_eq!(numbers(&elsewhere).await, ["6.9", "82"]);
    }
    let clinic = Clinic::new().await;
    for file in [A, B, B] {
        add(&mut clinic.own().await, super::changes(file.as_bytes())).await.unwrap();
    }
    assert_eq!(numbers(&clinic).await, ["6.9", "81"]);
}

#[tokio::test]
async fn nothing_older_replaces_something_newer() {
    let clinic = Clinic::new().await;
    import(&clinic, &updated(A, "6.9", 2021)).await;
    assert_eq!(import(&clinic, &updated(A, "6.9", 2022)).await, [Same]);
    assert_eq!(import(&clinic, &updated(A, "5.0", 2020)).await, [Older]);
    assert_eq!(import(&clinic, &A.replace("6.9", "5.5")).await, [Differs]);
    assert_eq!(numbers(&clinic).await, ["6.9"]);
    assert_eq!(import(&clinic, &updated(A, "6.1", 2023)).await, [Newer]);

    let stale = plan(&clinic, &updated(A, "7.7", 2024)).await.unwrap();
    correct(&clinic, "6.1", "4.2").await;
    assert_eq!(refusal(clinic.own().await.import(&stale, true, |_| Ok(())).await), "Outdated");
    assert_eq!(import(&clinic, &updated(A, "7.7", 2024)).await, [Corrected]);
    assert_eq!(import(&clinic, &updated(A, "6.9", 2999)).await, [Corrected]);
    assert_eq!(numbers(&clinic).await, ["4.2"]);
}

#[tokio::test]
async fn a_plan_stores_nothing_and_carrying_it_out_twice_stores_once() {
    let clinic = Clinic::new().await;
    let (plan, mut first, mut second) =
        (plan(&clinic, A).await.unwrap(), read(&clinic).await, read(&clinic).await);
    assert_eq!(clinic.own().await.record().updates.len(), 1);
    assert_eq!(first.import(&plan, false, |_| Ok(())).await.unwrap().added, 1);
    assert_eq!(second.import(&plan, false, |_| Ok(())).await.unwrap().same, 1);
    assert_eq!(clinic.own().await.record().updates.len(), 2);
}

#[tokio::test]
async fn an_import_is_undone_but_for_what_has_been_changed_since() {
    let clinic = Clinic::new().await;
    import(&clinic, &format!("{} {B}", updated(A, "6.9", 2021))).await;
    import(&clinic, &updated(A, "6.1", 2022)).await;
    correct(&clinic, ":81", ":82").await;
    assert_eq!(
        (undo(&clinic, 0).await, numbers(&clinic).await),
        ([0, 1, 0], vec!["6.9".to_owned(), "82".to_owned()])
    );
    assert_eq!([undo(&clinic, 1).await, undo(&clinic, 1).await], [[1, 0, 1], [0, 0, 1]]);
    assert_eq!(numbers(&clinic).await, ["82"]);

    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    chart.read_overview().await.unwrap();
    assert_eq!(
        chart.shelves().iter().map(|shelf| shelf.key.as_str()).collect::<Vec<_>>(),
        ["Observation|waist", "Patient"]
    );
    assert!(chart.imports().iter().all(|import| import.is_undone));
    assert_eq!(import(&clinic, A).await, [Beside]);
    assert_eq!(numbers(&clinic).await, ["6.9", "82"]);
}

#[tokio::test]
async fn a_file_says_whose_it_is_and_one_about_several_patients_is_refused() {
    let clinic = Clinic::new().await;
    let child = plan(&clinic, CHILD).await.unwrap();
    assert_eq!((child.people[0].name.as_str(), child.is_about_another), ("Little Other", true));
    let own = CHILD.replace("Little", "TEST").replace("Other", "Patient").replace("child", "me");
    assert!(!plan(&clinic, &own).await.unwrap().is_about_another);
    let both = plan(&clinic, &format!("[{CHILD}, {own}]")).await.unwrap_err();
    assert!(both.detail.contains("2 patients (Little Other, TEST Patient)"), "{both}");

    import(&clinic, &own).await;
    assert!(plan(&clinic, &own.replace("2024", "1990")).await.unwrap().is_about_another);
}

#[tokio::test]
async fn a_medicine_given_by_reference_is_that_of_its_own_file() {
    let clinic = Clinic::new().await;
    for name in ["Warfarin", "Metformin"] {
        let request = json!({"resourceType": "MedicationRequest", "id": name, "medicationReference": {"reference": "Medication/1"}});
        import(
            &clinic,
            &json!([request, {"resourceType": "Medication", "id": "1", "code": {"text": name}}]).to_string(),
        )
        .await;
    }
    let chart = read(&clinic).await;
    let requests = chart.entries(&Scope::Kind("MedicationRequest".to_owned()));
    assert_eq!(
        requests.iter().map(|request| chart.listed(request).outline.brief.title).collect::<Vec<_>>(),
        ["Metformin", "Warfarin"]
    );
}
