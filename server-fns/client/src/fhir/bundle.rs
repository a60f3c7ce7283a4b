//! Files that hold resources: a [`Bundle`](https://hl7.org/fhir/R4/bundle.html), or one resource alone.

use std::collections::BTreeMap;

use sealmark_verifier::{
    digest::Digest,
    json::{self, Limits},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    FhirError, Resource, check,
    file::{Item, Unpacked},
    items, set, text,
};

/// The most in a file.
pub const LIMITS: Limits = Limits { bytes: 64 * 1024 * 1024, depth: 64, values: 6_000_000 };
/// An id with this many hexadecimal digits, such as a UUID, is no other source's by chance.
const UNIQUE_DIGITS: usize = 24;

/// A resource, with the address that others in its bundle know it by.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    /// That address.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub full_url: Option<String>,
    /// The resource.
    pub resource: Resource,
}

impl Entry {
    /// A resource without an id gets one that it would get again, so that importing a file twice adds nothing.
    pub(super) fn new(full_url: Option<String>, mut json: Value) -> Result<Self, FhirError> {
        if json.get("id").is_none() {
            let named = full_url
                .as_deref()
                .and_then(|url| url.rsplit([':', '/']).next())
                .filter(|id| check::is_id(id));
            let id = named.map_or_else(|| derived_id(&json.to_string()), str::to_owned);
            set(&mut json, "id", Some(id.into()));
        }
        Ok(Self { full_url, resource: Resource::check(json)? })
    }

    /// Its address, without any version.
    pub(crate) fn address(&self) -> Option<&str> {
        self.full_url.as_deref().map(unversioned)
    }

    /// The server that gave it its id, if it names one. An id means something only there.
    pub(crate) fn source(&self) -> Option<&str> {
        let base = self.address().and_then(|url| url.split_once("://")?.1.rsplitn(3, '/').last());
        let declared = self.resource.text("/meta/source").split('#').next().filter(|uri| !uri.is_empty());
        base.or(declared)
    }

    /// Whether it and `other`, which has the same type and id, are versions of one resource.
    ///
    /// Where no source vouches for the id, an identifier must, or the two must tell of the same thing at the same time.
    pub(crate) fn is_version_of(&self, other: &Self) -> bool {
        if let (Some(own), Some(theirs)) = (self.source(), other.source()) {
            return own == theirs;
        }
        let (own, theirs) = (&self.resource, &other.resource);
        let is_shared = |identifier: &Value| {
            let parts = |json: &Value| ["/system", "/value"].map(|part| text(json, part).to_owned());
            !parts(identifier).contains(&String::new())
                && items(&theirs.0, "/identifier").any(|other| parts(other) == parts(identifier))
        };
        let is_unique = own.id().chars().filter(char::is_ascii_hexdigit).count() >= UNIQUE_DIGITS;
        let is_alike = own.title() == theirs.title() && own.date() == theirs.date();
        self.address().is_some_and(|address| other.address() == Some(address))
            || is_unique
            || items(&own.0, "/identifier").any(is_shared)
            || is_alike && own.is_newer_than(theirs).is_some()
    }

    /// Whether `reference`, written in this entry, [resolves](https://hl7.org/fhir/R4/bundle.html#references) to `other`.
    pub(crate) fn refers_to(&self, reference: &str, other: &Self) -> bool {
        let reference = normal(reference);
        other.address().is_some_and(|address| normal(address) == reference)
            || reference.split_once('/') == Some((other.resource.kind(), other.resource.id()))
                && self.source() == other.source()
    }
}

fn unversioned(url: &str) -> &str {
    url.split("/_history/").next().unwrap_or_default()
}

/// `reference` without its version, and with the id that what it leads to is stored under.
pub(super) fn normal(reference: &str) -> String {
    let reference = unversioned(reference);
    reference
        .rsplit_once('/')
        .map_or_else(|| reference.to_owned(), |(path, id)| format!("{path}/{}", valid_id(id)))
}

/// `written` if FHIR allows it as an id, and otherwise one that stands for it.
pub(super) fn valid_id(written: &str) -> String {
    Some(written.replace(['_', ' '], "-"))
        .filter(|id| check::is_id(id))
        .unwrap_or_else(|| derived_id(written))
}

/// An id that stands for `text`.
pub(crate) fn derived_id(text: &str) -> String {
    Digest::of(text).to_hex().chars().take(24).collect()
}

/// Every resource in `file`, each checked and with an id. With one wrong resource, none is given.
///
/// [`File::read`](super::File::read) also takes files with slips in them, and says what it did about each.
pub fn read_file(file: &[u8]) -> Result<Vec<Entry>, FhirError> {
    let json = json::parse(file, LIMITS).map_err(|cause| FhirError::Unreadable { cause })?;
    let (mut entries, mut places) = (Vec::<Entry>::new(), BTreeMap::new());
    for Item { place, full_url, json } in Unpacked::of(vec![json])?.items {
        let within = |cause| match place {
            Some(entry) => FhirError::InEntry { entry, cause: Box::new(cause) },
            None => cause,
        };
        let new = Entry::new(full_url, json?).map_err(within)?;
        let name = format!("{}/{}", new.resource.kind(), new.resource.id());
        let identity = (new.source().map(str::to_owned), name.clone());
        match entries.get(*places.entry(identity).or_insert(entries.len())) {
            None => entries.push(new),
            Some(earlier) if earlier.resource == new.resource => {}
            Some(_) => return Err(within(FhirError::Repeated { resource: name })),
        }
    }
    Ok(entries)
}

/// A bundle of `entries`. One that came without an address is given one under `base`.
pub fn collection<'a>(entries: impl Iterator<Item = &'a Entry>, base: &str, time: Timestamp) -> Value {
    let listed = |Entry { full_url, resource }: &Entry| {
        let own = || format!("{base}/{}/{}", resource.kind(), resource.id());
        json!({"fullUrl": full_url.clone().unwrap_or_else(own), "resource": resource})
    };
    json!({"resourceType": "Bundle", "type": "collection", "timestamp": time, "entry": entries.map(listed).collect::<Value>()})
}
