//! What the server gives of health records. These are public as part of [`health`](crate::health), whose chart makes
//! the calls that give them.

use sealmark_verifier::{
    digest::Digest,
    private::{Grant, Stage},
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use crate::sealed::{Addressee, Recipient};

/// An update's key, for one reader.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wrapped {
    #[doc(hidden)]
    pub person: String,
    /// The digest of the update's summary.
    #[doc(hidden)]
    pub update: Digest,
    #[doc(hidden)]
    pub key: String,
}

/// A record, without any of its ciphertext.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RecordView {
    #[doc(hidden)]
    pub id: String,
    /// Until anything has been signed in it there is none.
    #[doc(hidden)]
    pub bundle: Option<String>,
    /// The keys of its patient, and of the doctors whose grants are open.
    #[doc(hidden)]
    pub people: Vec<Recipient>,
    /// The ids of the readers who lack keys.
    #[doc(hidden)]
    pub waiting: Vec<String>,
}

/// Where a request to an email goes. Every email has one, and none tells whether anybody is behind it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Address {
    #[doc(hidden)]
    pub record: String,
    #[doc(hidden)]
    pub key: Addressee,
}

/// A doctor's latest request to one patient.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Asked {
    /// The record's id.
    pub record: String,
    /// What the doctor typed.
    pub email: String,
    /// The patient's name, once they have said yes.
    pub name: Option<String>,
    /// The request.
    pub grant: Grant,
    /// Where it stands.
    pub stage: Stage,
}

/// Part of a patient's history.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HistoryView {
    /// The record's bundle, with the reads in this part.
    pub bundle: Option<String>,
    /// The hashes of what is in this part, newest first.
    pub hashes: Vec<Digest>,
    /// The cursor for the part before, if there is one.
    pub before: Option<u64>,
}

/// One access, as the server lists it for a doctor or an admin.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Access {
    /// Its log position, which is also a page's cursor.
    pub index: u64,
    /// When.
    pub time: Timestamp,
    /// Who did what.
    pub what: Text,
    /// Whose record it was, as far as the reader may know.
    pub patient: Option<String>,
    /// The digest of what was signed or ordered.
    pub hash: Digest,
}

/// Something for an admin to look into.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alert {
    /// When it last happened.
    pub time: Timestamp,
    /// What.
    pub what: Text,
    /// How often on that day.
    pub times: u64,
}
