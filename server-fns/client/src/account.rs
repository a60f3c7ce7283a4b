//! Portal accounts.

use serde::{Deserialize, Serialize};

/// The fewest characters in a new password, of a portal account or of a wallet.
pub const LEAST_PASSWORD_CHARS: usize = 8;

/// The body of `POST /login`.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Login {
    /// The account's name.
    pub user_id: String,
    /// Its password.
    pub password: String,
    /// The six digits from its authenticator app, if it has one.
    pub code: Option<String>,
}

/// A portal session.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Session {
    /// The bearer token for portal routes.
    pub access_token: String,
    /// The account's name.
    pub user_id: String,
    /// What it may do.
    pub role: Role,
    /// Whether it has an authenticator app.
    pub second_factor: bool,
    /// Whether the token is good for nothing but enrolling one.
    pub must_enrol: bool,
    /// Whether it is that of a person with a role, who signs in at their desk and has no portal account.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_desk: bool,
}

/// What a portal account may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Everything.
    Admin,
    /// Read, revoke and recall.
    Inspector,
}

/// An account, as an admin sees it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AccountView {
    /// Its name.
    pub user_id: String,
    /// What it may do.
    pub role: Role,
    /// Whether it has an authenticator app.
    pub second_factor: bool,
}

/// What an authenticator app needs. Nothing is stored until a code shows that the app has it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Enrolment {
    /// An `otpauth://` link, for a QR code.
    pub link: String,
    /// The seed, for typing.
    pub seed: String,
    /// The seed, encrypted, to send back with the code.
    pub ticket: String,
}
