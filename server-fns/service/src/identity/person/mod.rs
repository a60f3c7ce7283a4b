//! People: an admin adds and invites them, and they sign in with a password and a code.

pub mod challenge;
mod credential;
mod directory;
mod gateway;
pub mod help;
pub mod import;
pub mod invite;
pub mod lapsed;
pub mod list;
pub mod manage;
mod merge;
pub mod pins;
pub mod profile;
mod review;
pub mod roster;
pub(super) mod session;
pub mod sign_in;
mod table;

use std::sync::Arc;

pub(crate) use credential::renew_misdated;
pub use directory::directory;
pub(crate) use directory::{Directory, Known, bank_agents, by_email};
pub use gateway::gateway_session;
use sealmark_client::{
    notice::Settings,
    person::{Details, Purpose, Standing},
    vault::Kdf,
};
use sealmark_store::log::Log;
use sealmark_verifier::{digest::Digest, identity::Did, time::Timestamp};
use serde::{Deserialize, Serialize};
pub(crate) use table::rekey;

use crate::{alert::Alerts, outbox::Outbox, time_zone::TimeZone};

/// What it takes to invite people, and to sign them in.
pub struct People {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Sends their links and codes.
    pub outbox: Arc<Outbox>,
    /// Where what is suspicious is noted.
    pub alerts: Arc<Alerts>,
    /// Where the deployment's days begin and end.
    pub time_zone: TimeZone,
}

/// All that is kept of a person.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Person {
    id: String,
    details: Details,
    added: Timestamp,
    /// Orders those who were added in the same second.
    row: usize,
    deactivated: bool,
    ever_invited: bool,
    link: Option<Link>,
    wallet: Option<Wallet>,
    /// Whether that has taken the place of another.
    rekeyed: bool,
    credential: Option<credential::Credential>,
    factors: challenge::Factors,
    /// Sessions and challenges last only while this stays the same.
    epoch: String,
    request: Option<(Timestamp, String)>,
    settings: Settings,
    /// The language of their notices outside the app.
    language: String,
}

/// The last link that an admin made for them, until it is used.
#[derive(Clone, Serialize, Deserialize)]
struct Link {
    secret: Digest,
    purpose: Purpose,
    until: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
struct Wallet {
    did: Did,
    kdf: Kdf,
    vault: String,
    password: Digest,
    recovery: Digest,
    sealing_key: String,
    /// The new recovery code, sealed by the wallet, until the person has kept it.
    #[serde(default)]
    reminder: Option<String>,
    /// The recovery code that was used to get these keys, for as long as there is a reminder.
    #[serde(default)]
    spent_recovery: Option<Digest>,
}

impl Person {
    fn live_link(&self, now: Timestamp) -> Option<&Link> {
        self.link.as_ref().filter(|link| now < link.until && !self.deactivated)
    }

    fn standing(&self, now: Timestamp) -> Standing {
        match (self.deactivated, &self.wallet, self.live_link(now)) {
            (true, ..) => Standing::Deactivated,
            (_, Some(_), _) => Standing::Active,
            (_, None, Some(_)) => Standing::Invited,
            (_, None, None) => Standing::NotInvited,
        }
    }
}
