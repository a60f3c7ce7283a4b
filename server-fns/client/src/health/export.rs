//! A record as a FHIR bundle.

use serde_json::{Value, json};

use super::{Chart, Scope, Version};
use crate::{
    device::Wire,
    fhir::{self, Entry},
};

impl<W: Wire> Chart<W> {
    /// The base of the addresses that an export gives to entries that have none.
    pub(super) fn export_base(&self) -> String {
        format!("{}/fhir", self.device.audience)
    }

    /// The address of `version` in an export. No two entries share one, though they may share an id.
    pub(super) fn exported_address(&self, version: &Version) -> String {
        let Entry { full_url, resource } = &version.entry;
        match (full_url, version.key()) {
            (Some(url), _) => url.clone(),
            (None, key) if key == resource.id() => {
                format!("{}/{}/{key}", self.export_base(), resource.kind())
            }
            (None, key) => format!("{}/{key}/{}/{}", self.export_base(), resource.kind(), resource.id()),
        }
    }

    /// The latest version of each entry, all of which must have been read.
    ///
    /// If some updates do not open with this person's keys, the bundle is tagged `SUBSETTED`.
    pub fn export(&self) -> Value {
        let addressed = |version: &Version| Entry {
            full_url: Some(self.exported_address(version)),
            resource: version.entry.resource.clone(),
        };
        let entries: Vec<Entry> =
            self.entries(&Scope::All).iter().map(|version| addressed(version)).collect();
        let mut bundle = fhir::collection(entries.iter(), &self.export_base(), self.device.wire.now());
        let tag = json!({"system": "http://terminology.hl7.org/CodeSystem/v3-ObservationValue", "code": "SUBSETTED"});
        fhir::set(&mut bundle, "meta", (!self.unreadable().is_empty()).then(|| json!({"tag": [tag]})));
        bundle
    }
}
