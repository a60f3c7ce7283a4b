//! The demo's health record, and the wallet of the doctor who has access to it.

use std::path::Path;

use anyhow::Context;
use sealmark_client::{
    device::Device,
    fhir::{CLINICAL_STATUS, LOINC, Resource},
    health::{self, Change, Chart, Scope},
    vault::{Kdf, SecretKey, Vault},
};
use sealmark_store::log::Log;
use sealmark_system::disk::create_private;
use sealmark_verifier::time::DAY;
use serde_json::{Value, json};

use super::{backup_path, player::Player};

/// The name of the doctor's backup file.
pub const WALLET: &str = "doctor";

/// Each measure's code, name, unit and range, and its values, a month apart.
type Measure<'a> = (&'a str, &'a str, &'a str, Option<[&'a str; 2]>, [&'a str; 6]);
const MEASURES: [Measure<'_>; 2] = [
    (
        "15074-8",
        "Blood glucose",
        "mmol/L",
        Some(["3.9", "5.5"]),
        ["6.80", "6.30", "5.90", "5.60", "5.40", "5.20"],
    ),
    ("29463-7", "Body weight", "kg", None, ["88.0", "86.5", "85.2", "84.6", "83.1", "82.4"]),
];

fn resources(log: &Log, patient: &str) -> anyhow::Result<Vec<Change>> {
    let subject = json!({"reference": format!("Patient/{patient}")});
    let day = |months_ago: usize| log.now().plus(-30 * DAY * months_ago as i64).date();
    let mut resources = vec![json!({
        "resourceType": "Condition",
        "id": "prediabetes",
        "subject": subject,
        "code": {"coding": [{"system": "http://hl7.org/fhir/sid/icd-10", "code": "R73.0"}], "text": "Prediabetes"},
        "clinicalStatus": {"coding": [{"system": CLINICAL_STATUS, "code": "active"}]},
        "onsetDateTime": day(5),
    })];
    for (code, name, unit, range, values) in MEASURES {
        let quantity = |number: &str| {
            anyhow::Ok(
                json!({"value": number.parse::<Value>()?, "unit": unit, "system": "http://unitsofmeasure.org", "code": unit}),
            )
        };
        for (months_ago, value) in values.into_iter().rev().enumerate() {
            let mut observation = json!({
                "resourceType": "Observation",
                "id": format!("{code}-{months_ago}"),
                "status": "final",
                "subject": subject,
                "code": {"coding": [{"system": LOINC, "code": code}], "text": name},
                "effectiveDateTime": day(months_ago),
                "valueQuantity": quantity(value)?,
            });
            if let Some([low, high]) = range {
                sealmark_client::fhir::set(
                    &mut observation,
                    "referenceRange",
                    Some(json!([{"low": quantity(low)?, "high": quantity(high)?}])),
                );
            }
            resources.push(observation);
        }
    }
    resources.into_iter().map(|json| Ok(Resource::check(json)?.into())).collect()
}

pub(super) async fn play(
    log: &Log,
    data: &Path,
    patient: &Player,
    doctor: &Player,
    (kdf, derived): &(Kdf, SecretKey),
) -> anyhow::Result<()> {
    health::ask(doctor, "patient@example.org", "Six-monthly check-up").await?;
    let mut own = Chart::open(Device::clone(patient), None).await?;
    let (id, request) =
        (own.record().id.clone(), own.record().grants.last().context("the doctor has asked")?.clone());
    own.approve(&request, None).await?;
    Chart::open(Device::clone(doctor), Some(id.clone()))
        .await?
        .write(&Scope::All, resources(log, &id)?, |_| Ok(()))
        .await?;
    let (vault, _) = Vault::create(&doctor.wallet, kdf.clone(), derived)?;
    create_private(&backup_path(data, WALLET), vault.to_json().as_bytes())
}
