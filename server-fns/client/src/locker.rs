//! Lockers on the wire.

use sealmark_verifier::{
    digest::Digest,
    locker::{Locker, State},
    name::Label,
    private::{Grant, Stage},
};
use serde::{Deserialize, Serialize};

use crate::{
    random::{self, RandomError},
    sealed::{Recipient, Sharing},
};

/// Takes a locker's signed statement.
pub const STATEMENTS: &str = "/app/lockers/statements";

/// The id for a new locker.
pub fn new_id() -> Result<String, RandomError> {
    Ok(format!("{}{}", Locker::ID_PREFIX, random::token()?))
}

/// What a person is to a locker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Standing {
    /// They own it, and it is in this state.
    Owner(State),
    /// They are its bank agent.
    Agent(State),
    /// They have asked for access, or been given it.
    ThirdParty(Stage),
}

/// A locker in a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LockerSummary {
    /// Its id.
    pub id: String,
    /// Its log position, which is also a page's cursor.
    pub index: u64,
    /// Its name.
    pub name: Label,
    /// Its owner's.
    pub owner: String,
    /// What the reader is to it.
    pub standing: Standing,
}

/// What somebody with a locker's link is shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum LockerView {
    /// For its owner, its agent, and whoever it is shared with.
    Inside {
        /// Its bundle. The state comes only from checking this.
        bundle: String,
        /// Its people, and its files.
        sharing: Sharing,
        /// Its owner's keys, while they can sign in.
        owner: Option<Recipient>,
    },
    /// For anybody else.
    Outside(Door),
}

/// All that a stranger learns of a locker.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Door {
    /// Its name.
    pub name: Label,
    /// Its owner's.
    pub owner: String,
    /// The stranger's own latest request, and where that stands.
    pub grant: Option<(Box<Grant>, Stage)>,
    /// While access can be asked for: the `previous` to sign, and the owner's keys.
    pub opening: Option<(Digest, Recipient)>,
}
