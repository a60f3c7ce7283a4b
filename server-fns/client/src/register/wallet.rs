//! A business's wallets, and what they ask of the register.

use sealmark_verifier::{
    identity::{Did, Jwt, SigningKey},
    json,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use crate::random::{self, RandomError};

/// An invitation's link is this, below the public URL, and then its code. A browser sends no fragment, so no proxy logs it.
pub const INVITATION_PATH: &str = "/wallet/join#";
/// The media type of a signed [`WalletAct`].
pub const REQUEST_TYPE: &str = "sealmark-wallet-request+jwt";

/// One of a business's wallets.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct WalletView {
    /// Its address.
    pub did: Did,
    /// What the owner calls it, or empty.
    pub name: String,
    /// Whether it may invite and remove others.
    pub owner: bool,
    /// When it first collected a licence.
    pub joined_at: Option<Timestamp>,
    /// When it was lost or removed.
    pub removed_at: Option<Timestamp>,
}

/// What a wallet may know of its business.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OwnBusiness {
    /// Whether this wallet is an owner's.
    pub owner: bool,
    /// The business's present wallets, if it is.
    pub wallets: Vec<WalletView>,
}

/// What a wallet asks for, by proving its key.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum WalletAct {
    /// To join a business, with an invitation's code and its PIN.
    Join(String, String),
    /// To see its business.
    Look,
    /// An invitation for another wallet, which is to have this name.
    Invite(String),
    /// That this other wallet sign no more.
    Remove(Did),
}

impl WalletAct {
    /// The request, as a JWT for the server at `audience`.
    pub fn sign(&self, key: &SigningKey, audience: &str, now: Timestamp) -> Result<String, RandomError> {
        let claims = [
            ("iss", json::write(key.did())),
            ("aud", audience.into()),
            ("iat", now.unix().into()),
            ("jti", random::token()?.into()),
            ("act", json::write(self)),
        ];
        Ok(Jwt::sign(key, REQUEST_TYPE, &json::object(claims)))
    }
}
