//! People: who they are, how they sign in, and what an admin sees of them.

mod details;
mod keys;
mod sign_in;

pub use details::{Column, Details, Typed, role_key};
pub use keys::{Keys, RecoveryCode, Unlocker};
use sealmark_verifier::{identity::Did, text::Text, time::Timestamp};
use serde::{Deserialize, Serialize};
pub use sign_in::{Challenge, Code, Invitation, Method, Profile, Proof, SignedIn};

/// The largest spreadsheet of people, in bytes.
pub const MAX_SHEET_BYTES: usize = 16 * 1024 * 1024;

/// Whether a person can sign in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Standing {
    /// They have no wallet, and no invitation that still works.
    NotInvited,
    /// Their invitation waits for them.
    Invited,
    /// They can sign in.
    Active,
    /// An admin has stopped them.
    Deactivated,
}

/// A person, as an admin sees them in a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PersonView {
    /// Their id.
    pub id: String,
    /// Who they are.
    pub details: Details,
    /// Whether they can sign in.
    pub standing: Standing,
    /// When they were added.
    pub added: Timestamp,
    /// Their key, once they have one.
    pub did: Option<Did>,
    /// What they have asked the admin, until that is dealt with.
    pub request: Option<String>,
}

/// What became of a message that has not been delivered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Undelivered {
    /// Why the last try failed, in the other server's words, if there has been one.
    pub cause: Option<String>,
    /// Whether it will not be tried again.
    pub given_up: bool,
}

/// What a link from an admin lets a person do, once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Purpose {
    /// Choose a password, and so get a new key.
    Join,
    /// With their password, set up a second factor in place of a lost one.
    NewFactor,
}

/// A new link. It is shown only now.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Invited {
    /// The link.
    pub link: String,
    /// When it stops working.
    pub until: Timestamp,
    /// Whether it is also on its way by email.
    pub mailed: bool,
}

/// What is above the list of people.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Overview {
    /// Those who have asked for help, longest ago first.
    pub requests: Vec<PersonView>,
    /// Whether some have never been invited, and there is a mail server to do it with.
    pub can_invite_all: bool,
}

/// What a spreadsheet holds, or what importing it did.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ImportReport {
    /// How many of its people are new.
    pub new: usize,
    /// How many are in the list already, just as the file has them.
    pub known: usize,
    /// The first of its people.
    pub first: Vec<Details>,
    /// Each bad row, with its cause. With any, nobody is imported.
    pub faults: Vec<Text>,
    /// What was guessed or left out.
    pub notes: Vec<Text>,
}
