//! What is sealed in an update: pages of resources, and a summary that says what is on which.
//!
//! A record opens from its summaries alone. Pages are fetched a shelf at a time: one measure, or one type of resource.

use std::cmp::Reverse;

use sealmark_verifier::{
    digest::{Digest, base64url, from_base64url},
    json::{self, Limits},
    private::Signing,
    text::Text,
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{
    fhir::{self, Brief, Entry, Outline},
    sealed::FileLabel,
    vault::{SecretKey, VaultError},
};

pub(super) const SUMMARY: &str = "sealmark-health 1 summary";
pub(super) const PAGE: &str = "sealmark-health 1 page";
/// What new summaries are marked with. The first had no mark, no [`Listed`], and neither imports nor withdrawals.
pub(super) const FORMAT: u32 = 2;
/// A length is a multiple of this, so that it tells little of what was measured.
const BLOCK: usize = 2_048;

/// Which shelves are wanted.
#[derive(Clone, Debug)]
pub enum Scope {
    /// Those with these keys. With none, only the summaries are read.
    Shelves(Vec<String>),
    /// All that hold this type of resource.
    Kind(String),
    /// All.
    All,
}

impl Scope {
    pub(super) fn has(&self, shelf: &str) -> bool {
        match self {
            Self::Shelves(keys) => keys.iter().any(|key| key == shelf),
            Self::Kind(kind) => kind_of(shelf) == kind,
            Self::All => true,
        }
    }
}

fn kind_of(shelf: &str) -> &str {
    shelf.split('|').next().unwrap_or_default()
}

/// A shelf, as an update left it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shelf {
    /// What [`Resource::shelf`](fhir::Resource::shelf) gives for everything on it.
    pub key: String,
    /// How many resources it has.
    pub count: usize,
    /// The newest of them.
    pub recent: Vec<Brief>,
    /// Which of that update's pages bear on it.
    pub(super) pages: Vec<usize>,
    /// `recent` with its qualifiers. A summary of the first format has none.
    #[serde(default)]
    pub(super) listed: Option<Vec<Listed>>,
}

/// An entry as a list shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Listed {
    /// Its [`Version::key`].
    pub key: String,
    /// What it says.
    pub outline: Outline,
    /// Who wrote this version, unless it is the first.
    pub changed_by: Option<Text>,
}

impl Shelf {
    /// The type of its resources.
    pub fn kind(&self) -> &str {
        kind_of(&self.key)
    }
}

/// A sealed file in a record.
#[derive(Clone, Serialize, Deserialize)]
pub struct Attachment {
    /// Its id.
    pub id: String,
    /// Its name and salt.
    pub label: FileLabel,
    pub(super) key: String,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Summary {
    #[serde(default)]
    pub format: u32,
    pub shelves: Vec<Shelf>,
    pub attachments: Vec<Attachment>,
    /// The update before, and its key. So the newest key opens the whole record, and an old one nothing newer.
    pub earlier: Option<(Digest, String)>,
    /// The ids of attachments that are taken back.
    #[serde(default)]
    pub withdrawn: Vec<String>,
    /// The import that the update belongs to, or undoes.
    #[serde(default)]
    pub import: Option<ImportMark>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ImportMark {
    pub id: String,
    /// The file's name.
    pub name: String,
    pub is_undone: bool,
}

/// How a version came about, if nobody wrote it by hand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Origin {
    /// From the import with this id.
    Import(String),
    /// An import was undone, and this is what stood before it.
    Restored,
    /// An import was undone, and nothing stood before it.
    Removed,
}

/// A page is a list of these.
#[derive(Serialize, Deserialize)]
pub(super) struct Line {
    pub version: u32,
    pub entry: Entry,
    /// The entry's key, if that is not its resource's id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
}

/// One version of a resource.
#[derive(Debug)]
pub struct Version {
    /// It counts from 1.
    pub number: u32,
    /// The resource.
    pub entry: Entry,
    /// Who signed the update that it came in.
    pub by: Signing,
    pub(super) shelf: String,
    pub(super) origin: Option<Origin>,
    key: Option<String>,
    /// Its place in a list, the least first: by rank, and then from the newest to those with no date.
    pub(super) order: (u8, Reverse<Option<i64>>),
}

impl Version {
    pub(super) fn new(Line { version, entry, key, origin }: Line, by: Signing) -> Self {
        let order =
            (entry.resource.rank(), Reverse(fhir::span(entry.resource.date()).map(|span| span.start)));
        Self { number: version, shelf: entry.resource.shelf(), order, entry, by, key, origin }
    }

    pub(super) fn line(&self) -> Line {
        Line {
            version: self.number,
            entry: self.entry.clone(),
            key: self.key.clone(),
            origin: self.origin.clone(),
        }
    }

    /// What its entry is known by in this record, among those of its type.
    ///
    /// That is the resource's id, unless another source had used that id first.
    pub fn key(&self) -> &str {
        self.key.as_deref().unwrap_or_else(|| self.entry.resource.id())
    }

    /// Whether it takes its entry out of the record, because the import that added it was undone.
    pub fn is_removal(&self) -> bool {
        self.origin == Some(Origin::Removed)
    }

    /// Whether it came from a file.
    pub fn is_imported(&self) -> bool {
        matches!(self.origin, Some(Origin::Import(_)))
    }

    /// The same for every version of an entry.
    pub(super) fn name(&self) -> (&str, &str) {
        (self.entry.resource.kind(), self.key())
    }
}

pub(super) fn seal(key: &SecretKey, content: &impl Serialize, purpose: &str) -> Result<String, VaultError> {
    let mut plain = json::write(content).to_string().into_bytes();
    plain.resize(plain.len().next_multiple_of(BLOCK), b' ');
    key.encrypt(&plain, purpose)
}

pub(super) fn open<T: DeserializeOwned>(key: &SecretKey, sealed: &str, purpose: &str) -> Option<T> {
    // A page nests a resource more deeply than a file that holds it alone.
    let limits = Limits { depth: fhir::LIMITS.depth + 4, ..fhir::LIMITS };
    json::read(&json::parse(&key.decrypt(sealed, purpose)?, limits).ok()?).ok()
}

pub(super) fn write_key(key: &SecretKey) -> String {
    base64url(key.as_bytes())
}

pub(super) fn read_key(text: &str) -> Option<SecretKey> {
    SecretKey::from_bytes(&from_base64url(text)?)
}
