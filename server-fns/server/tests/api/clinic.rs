//! A patient with a health record, and a doctor who has access to it.

use std::ops::Deref;

use sealmark_client::{
    Problem, calls,
    device::Device,
    fhir::Resource,
    health::{self, Change, Chart, Scope, Written},
};
use sealmark_server::demo::{Inside, Player};
use sealmark_verifier::{bundle, health::Health, private::Grant, time::Timestamp};
use serde_json::{Value, json};

use super::office::{Office, Somebody};

pub const PATIENT: &str = "patient@example.org";

pub struct Clinic {
    pub office: Office,
    pub patient: Player,
    pub doctor: Player,
    /// The same two, for signing in and for raw requests.
    pub accounts: [Somebody; 2],
    pub id: String,
}

impl Deref for Clinic {
    type Target = Office;

    fn deref(&self) -> &Office {
        &self.office
    }
}

pub fn observation(id: &str, measure: &str, value: &str) -> Change {
    let quantity = json!({"value": value.parse::<Value>().unwrap(), "unit": "mmol/L"});
    let json = json!({"resourceType": "Observation", "id": id, "status": "final", "code": {"text": measure}, "valueQuantity": quantity});
    Resource::check(json).unwrap().into()
}

pub async fn add(
    chart: &mut Chart<Inside>,
    changes: impl IntoIterator<Item = Change>,
) -> Result<Written, Problem> {
    chart.write(&Scope::All, changes.into_iter().collect(), |_| Ok(())).await
}

/// The numbers of all its observations, in order.
pub async fn values(chart: &mut Chart<Inside>) -> Result<Vec<String>, Problem> {
    chart.read(&Scope::All).await?;
    let mut values: Vec<String> = chart
        .entries(&Scope::All)
        .iter()
        .flat_map(|version| version.entry.resource.brief().values)
        .map(|value| value.number)
        .collect();
    values.sort();
    Ok(values)
}

impl Clinic {
    pub async fn new() -> Self {
        let office = Office::new().await;
        let accounts = [office.person("patient", "patient").await, office.person("doctor", "doctor").await];
        let (patient, doctor) = (office.device_of(&accounts[0]).await, office.device_of(&accounts[1]).await);
        let mut clinic = Self { office, patient, doctor, accounts, id: String::new() };
        clinic.id = clinic.own().await.record().id.clone();
        clinic.admit(&clinic.doctor, None).await;
        clinic
    }

    pub async fn own(&self) -> Chart<Inside> {
        Chart::open(Device::clone(&self.patient), None).await.unwrap()
    }

    pub async fn open(&self, doctor: &Player) -> Result<Chart<Inside>, Problem> {
        Chart::open(Device::clone(doctor), Some(self.id.clone())).await
    }

    pub async fn grant_of(&self, doctor: &Player) -> Grant {
        self.own().await.record().grant_of(&doctor.me().person).unwrap().clone()
    }

    pub async fn admit(&self, doctor: &Player, until: Option<Timestamp>) {
        health::ask(doctor, PATIENT, "secret purpose").await.unwrap();
        self.own().await.approve(&self.grant_of(doctor).await, until).await.unwrap();
    }

    /// The newest part of the patient's history, oldest first, as its checked bundle tells it.
    pub async fn history(&self, others: bool) -> Vec<String> {
        let view = self.patient.call(calls::RecordHistory { before: None, others }).await.unwrap();
        let record: Health =
            bundle::check(view.bundle.unwrap().as_bytes(), &self.patient.operator.did, Some(&self.id))
                .unwrap()
                .record;
        let lines: Vec<_> = record
            .history
            .iter()
            .filter(|line| view.hashes.contains(&line.hash.unwrap()))
            .map(|line| line.what.to_string())
            .collect();
        assert_eq!(lines.len(), view.hashes.len());
        lines
    }

    pub async fn alerts(&self) -> Vec<(String, u64)> {
        let alerts: Vec<health::Alert> =
            serde_json::from_value(self.manage("audit_alerts", json!({})).await.ok()).unwrap();
        let mut alerts: Vec<_> = alerts.iter().map(|alert| (alert.what.to_string(), alert.times)).collect();
        alerts.sort();
        alerts
    }

    pub async fn log_size(&self) -> u64 {
        self.get("/checkpoint").await.text.lines().nth(1).unwrap().parse().unwrap()
    }
}
