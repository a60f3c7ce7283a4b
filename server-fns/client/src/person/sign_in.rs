//! Signing in: a proof earns a challenge, and its code earns a session and the vault.

use sealmark_verifier::{identity::Did, person::Role};
use serde::{Deserialize, Serialize};

use super::{Details, Purpose};
use crate::{account::Session, notice::Settings};

/// Shows that a person knows a secret, without giving it away. An [`Unlocker`](super::Unlocker) makes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Proof {
    /// Of their password.
    Password(String),
    /// Of their recovery code.
    Recovery(String),
}

/// The ways in which a person can get a code.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Challenge {
    /// To send back with the code.
    pub ticket: String,
    /// Whether an authenticator app will do.
    pub app: bool,
    /// If that app is yet to be set up: its `otpauth://` link, and its seed for typing.
    pub new_app: Option<(String, String)>,
    /// The last digits of their phone, if a text message will do.
    pub phone: Option<String>,
}

/// Where a code came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Method {
    /// An authenticator app.
    App,
    /// A text message.
    Sms,
}

/// The answer to a [`Challenge`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Code {
    /// The challenge's ticket.
    pub ticket: String,
    /// Where the digits came from.
    pub method: Method,
    /// The six digits.
    pub digits: String,
}

/// What a link from an admin is for.
#[derive(Clone, Serialize, Deserialize)]
pub struct Invitation {
    /// Whom it is for.
    pub name: String,
    /// What they sign in with.
    pub email: String,
    /// What it lets them do.
    pub purpose: Purpose,
    /// Whether they have a key already.
    pub has_key: bool,
}

/// A person, as they see themselves.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Profile {
    /// Their id.
    pub id: String,
    /// Who they are, less the admin's description.
    pub details: Details,
    /// Their key.
    pub did: Did,
    /// Their role credential, a JWT.
    pub credential: String,
    /// How they can get a code.
    pub methods: Vec<Method>,
    /// How they hear of notices.
    pub settings: Settings,
    /// Which of those ways this deployment can offer them.
    pub offered: Settings,
    /// Their way into the portal, if a role gives them one.
    pub portal: Option<Session>,
}

/// A session, which takes a proof and a code.
#[derive(Clone, Serialize, Deserialize)]
pub struct SignedIn {
    /// The bearer token.
    pub token: String,
    /// Whose it is.
    pub name: String,
    /// Their vault, as JSON.
    pub vault: String,
    /// Their roles then, which decide their menu.
    pub roles: Vec<Role>,
}
