//! A resource as the gateway shows it.
//!
//! An id is unique only within a record, so the gateway's ids begin with the record's. That is also its patient's id,
//! and a resource's subject is shown as that patient, whatever it was called where the resource came from.

use std::sync::Arc;

use sealmark_client::{
    fhir::{Resource, set},
    health::Version,
};
use sealmark_verifier::digest::Digest;
use serde_json::{Value, json};

const MAX_ID_CHARS: usize = 64;
/// The elements by which a resource names its patient.
const SUBJECTS: [&str; 2] = ["subject", "patient"];

/// The record that the gateway's `id` is in.
pub(super) fn record_of(id: &str) -> &str {
    id.split('.').next().unwrap_or_default()
}

/// The record that a resource from a client names as its patient's.
pub(super) fn subject_of(resource: &Resource) -> Option<&str> {
    let references = SUBJECTS.map(|element| resource.text(&format!("/{element}/reference")));
    references.into_iter().find_map(patient_in)
}

/// The record in a reference to a patient, relative or absolute.
pub(super) fn patient_in(reference: &str) -> Option<&str> {
    Some(record_of(reference.rsplit_once("Patient/")?.1.split('/').next()?))
}

#[derive(Clone)]
pub(super) struct Shown {
    pub record: String,
    pub version: Arc<Version>,
}

impl Shown {
    pub fn resource(&self) -> &Resource {
        &self.version.entry.resource
    }

    pub fn id(&self) -> String {
        let (record, id) = (&self.record, self.version.key());
        let whole = format!("{record}.{id}");
        match self.resource().kind() {
            "Patient" if id == record => record.clone(),
            _ if whole.len() <= MAX_ID_CHARS => whole,
            _ => format!("{record}.{}", Digest::of(id).to_hex()).chars().take(MAX_ID_CHARS).collect(),
        }
    }

    /// Its address below the base.
    pub fn path(&self) -> String {
        format!("{}/{}", self.resource().kind(), self.id())
    }

    pub fn etag(&self) -> String {
        format!("W/\"{}\"", self.version.number)
    }

    pub fn json(&self) -> Value {
        let mut json = self.resource().json().clone();
        let mut meta = json.get("meta").cloned().unwrap_or_else(|| json!({}));
        set(&mut meta, "versionId", Some(self.version.number.to_string().into()));
        set(&mut meta, "lastUpdated", Some(json!(self.version.by.time)));
        set(&mut json, "meta", Some(meta));
        set(&mut json, "id", Some(self.id().into()));
        if ["Observation", "Condition"].contains(&self.resource().kind()) && json.get("subject").is_none() {
            set(&mut json, "subject", Some(json!({})));
        }
        for element in SUBJECTS {
            let reference = self.resource().text(&format!("/{element}/reference"));
            let is_patient =
                reference.is_empty() || reference.starts_with("urn:") || patient_in(reference).is_some();
            if let Some(subject) = json.get_mut(element).filter(|_| is_patient) {
                set(subject, "reference", Some(format!("Patient/{}", self.record).into()));
            }
        }
        json
    }

    /// Whether `sent` names another patient than this does.
    pub fn is_moved_by(&self, sent: &Resource) -> bool {
        subject_of(sent).is_some_and(|record| record != self.record)
    }

    /// `sent`, with what [`Self::json`] changed put back.
    pub fn restore(&self, sent: Value) -> Value {
        let (mut json, shown) = (stored(sent, self.resource().id()), self.json());
        for element in SUBJECTS {
            if json.get(element) == shown.get(element) {
                set(&mut json, element, self.resource().json().get(element).cloned());
            }
        }
        json
    }
}

/// `sent` under `id`, without what FHIR leaves to the server.
pub(super) fn stored(mut sent: Value, id: &str) -> Value {
    set(&mut sent, "id", Some(id.into()));
    if let Some(meta) = sent.get_mut("meta") {
        set(meta, "versionId", None);
        set(meta, "lastUpdated", None);
    }
    if sent.get("meta") == Some(&json!({})) {
        set(&mut sent, "meta", None);
    }
    sent
}
