//! What people sign in a health record, and what the operator orders.

use serde::{Deserialize, Serialize};

use super::Health;
use crate::{
    digest::Digest,
    private::{Chained, Deed, Note, SealedFile},
    record::Record,
    text,
    text::Text,
    time::Timestamp,
};

/// The order that notes a refused read. Its body is a [`Refused`].
pub const REFUSED: &str = "refused";

/// Who was refused.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Refused {
    /// Their id.
    pub person: String,
    /// Their name.
    pub name: String,
    /// Random, so that the entry's leaf cannot be guessed.
    pub salt: String,
}

impl Refused {
    /// Its line in a history.
    pub fn describe(name: &str) -> Text {
        text!("{name} was refused access.", name = name)
    }
}

/// What a person does in a health record.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Act {
    /// The patient starts it.
    Created(Content),
    /// The patient or a doctor adds to it.
    Updated(Content),
    /// A doctor asks for access.
    Requested {
        /// Why, for the patient.
        purpose: Note,
    },
    /// The patient says yes.
    Granted {
        /// The request's id.
        request: Digest,
        /// Until when, if not until it is revoked.
        until: Option<Timestamp>,
    },
    /// The patient says no.
    Rejected {
        /// The request's id.
        request: Digest,
    },
    /// The patient takes the access away.
    Revoked {
        /// The request's id.
        request: Digest,
    },
    /// The doctor gives it up.
    Released,
    /// The patient or a doctor is about to be given ciphertext.
    Read(Reading),
    /// The patient has it all removed, this statement included.
    Erased,
}

/// What is signed of an update.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Content {
    /// The digest of its sealed summary, which says what is on which page.
    pub summary: Digest,
    /// Those of its sealed pages of resources.
    pub pages: Vec<Digest>,
    /// Its attachments.
    pub files: Vec<SealedFile>,
}

impl Content {
    /// The digest of its summary, and then those of its pages.
    pub fn digests(&self) -> impl Iterator<Item = &Digest> {
        [&self.summary].into_iter().chain(&self.pages)
    }
}

/// What is read. It never says which measure or condition, since the operator sees it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Reading {
    /// Summaries.
    Overview,
    /// Resources.
    Entries,
    /// The attachment with this id.
    File(String),
}

impl Deed for Act {
    fn name(&self) -> &'static str {
        match self {
            Self::Created(_) => "created",
            Self::Updated(_) => "updated",
            Self::Requested { .. } => "requested",
            Self::Granted { .. } => "granted",
            Self::Rejected { .. } => "rejected",
            Self::Revoked { .. } => "revoked",
            Self::Released => "released",
            Self::Read(_) => Self::READ,
            Self::Erased => "erased",
        }
    }
}

impl Act {
    /// The name of a read.
    pub const READ: &str = "read";

    /// The statement by which it comes after `previous` in the record `id`. `salt` is random.
    pub fn after(self, id: &str, previous: Option<Digest>, salt: String) -> Chained<Self> {
        Chained { kind: Health::KIND.to_owned(), record: id.to_owned(), previous, salt, act: self }
    }

    /// Its line in the history of `record`, when signed by `name`.
    pub fn describe(&self, name: &str, record: &Health) -> Text {
        let holder = |request: &Digest| {
            let grant = record.grants.iter().find(|grant| grant.id == *request);
            grant.map(|grant| grant.holder.name.clone()).unwrap_or_default()
        };
        match self {
            Self::Created(_) => text!("{name} created the record.", name = name),
            Self::Updated(_) => text!("{name} updated the record.", name = name),
            Self::Requested { .. } => text!("{name} asked for access.", name = name),
            Self::Granted { request, .. } => {
                text!("{name} gave access to {holder}.", name = name, holder = holder(request))
            }
            Self::Rejected { request } => {
                text!("{name} rejected the request of {holder}.", name = name, holder = holder(request))
            }
            Self::Revoked { request } => {
                text!("{name} revoked the access of {holder}.", name = name, holder = holder(request))
            }
            Self::Released => text!("{name} gave up their access.", name = name),
            Self::Read(Reading::Overview) => text!("{name} opened the record.", name = name),
            Self::Read(Reading::Entries) => text!("{name} read entries.", name = name),
            Self::Read(Reading::File(_)) => text!("{name} read an attachment.", name = name),
            Self::Erased => text!("{name} erased the record.", name = name),
        }
    }
}
