//! Portal accounts.

use serde::{Deserialize, Serialize};

/// The body of `POST /login`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Login {
    /// The account's name.
    pub user_id: String,
    /// Its password.
    pub password: String,
}

/// A portal session.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Session {
    /// The bearer token for portal routes.
    pub access_token: String,
    /// The account's name.
    pub user_id: String,
    /// What it may do.
    pub role: Role,
}

/// What a portal account may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Everything.
    Admin,
    /// Read, revoke and recall.
    Inspector,
}
