//! What the gateway offers, as a [`CapabilityStatement`](https://hl7.org/fhir/R4/capabilitystatement.html).

use axum::{extract::State, http::StatusCode, response::Response};
use sealmark_client::{device::Wire, fhir::set};
use serde_json::{Value, json};

use super::{Base, Gateway, outcome::answer};

fn resource(kind: &str, creates: bool, parameters: &[(&str, &str)]) -> Value {
    let interactions = ["read", "vread", "history-instance", "update", "search-type"]
        .into_iter()
        .chain(creates.then_some("create"));
    let parameters = [("_id", "token"), ("_lastUpdated", "date"), ("identifier", "token")]
        .iter()
        .chain(parameters)
        .map(|(name, kind)| json!({"name": name, "type": kind}));
    json!({
        "type": kind,
        "interaction": interactions.map(|code| json!({"code": code})).collect::<Value>(),
        "versioning": "versioned-update",
        "readHistory": true,
        "updateCreate": false,
        "searchParam": parameters.collect::<Value>(),
    })
}

pub(super) async fn statement(State(gateway): State<Gateway>, Base(base): Base) -> Response {
    let clinical = |own: &[(&'static str, &'static str)]| {
        let shared = [
            ("patient", "reference"),
            ("subject", "reference"),
            ("code", "token"),
            ("category", "token"),
            ("date", "date"),
        ];
        [&shared, own].concat()
    };
    let mut patient = resource("Patient", false, &[("birthdate", "date")]);
    let everything = json!([{"name": "everything", "definition": "http://hl7.org/fhir/OperationDefinition/Patient-everything"}]);
    set(&mut patient, "operation", Some(everything));
    let resources = [
        patient,
        resource("Practitioner", false, &[("patient", "reference")]),
        resource("Observation", true, &clinical(&[("status", "token")])),
        resource(
            "Condition",
            true,
            &clinical(&[
                ("clinical-status", "token"),
                ("verification-status", "token"),
                ("onset-date", "date"),
                ("abatement-date", "date"),
                ("recorded-date", "date"),
            ]),
        ),
    ];
    let statement = json!({
        "resourceType": "CapabilityStatement",
        "status": "active",
        "date": gateway.device.wire.now(),
        "kind": "instance",
        "software": {"name": "Sealmark", "version": env!("CARGO_PKG_VERSION")},
        "implementation": {"description": "The records of the patients who have given this doctor access", "url": base},
        "fhirVersion": "4.0.1",
        "format": ["json"],
        "rest": [{"mode": "server", "security": {"description": "A bearer token that the clinic sets"}, "resource": resources}],
    });
    answer(StatusCode::OK, &statement)
}
