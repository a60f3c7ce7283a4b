//! Licences on the wire.

use sealmark_verifier::{
    identity::Did,
    licence::Status,
    name::{Key, Label, ProductName},
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

/// The name of a licence's format in OpenID4VCI and OpenID4VP.
pub const FORMAT: &str = "jwt_vc_json";
/// The scheme and path of a credential offer.
pub const OFFER_SCHEME: &str = "openid-credential-offer://";
/// The OAuth grant by which a licence is collected.
pub const PRE_AUTHORISED_GRANT: &str = "urn:ietf:params:oauth:grant-type:pre-authorized_code";
/// The media type of a wallet's proof of its key.
pub const PROOF_TYPE: &str = "openid4vci-proof+jwt";

/// The body of `POST /issue_vc`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Issue {
    /// The product.
    pub product_name: ProductName,
    /// The business's wallet.
    #[serde(rename = "actorDID")]
    pub actor_did: Did,
    /// The business's legal name.
    pub legal_name: Label,
    /// The event that it may sign.
    pub allowed_event: Key,
    /// When the licence ends, if not in a year.
    pub valid_until: Option<Timestamp>,
}

/// The answer to `POST /issue_vc`.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Issued {
    /// The six digits with which the business collects its licence.
    pub pin: String,
}

/// The body of `POST /revoke_vc`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Revoke {
    /// The business's wallet.
    #[serde(rename = "actorDID")]
    pub actor_did: Did,
    /// Only its licences for this product.
    pub product_name: Option<ProductName>,
    /// Only its licences for this event.
    pub allowed_event: Option<Key>,
    /// Why. This is public.
    pub reason: Option<String>,
}

/// The answer to `POST /revoke_vc`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Revoked {
    /// How many licences this revoked.
    pub revoked: usize,
}

/// The answer of `/verifyvc`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Standing {
    /// Where the licence stands now.
    pub status: Status,
}

/// A business that a producer can assign, as `GET /active_actors` gives it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ActiveActor {
    /// Its wallet.
    #[serde(rename = "actorDID")]
    pub actor_did: Did,
    /// Its legal name.
    pub legal_name: Label,
    /// The event that it may sign.
    pub allowed_event: Key,
}

/// A licence, as the portal lists it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LicenceView {
    /// The business's wallet.
    #[serde(rename = "actorDID")]
    pub actor_did: Did,
    /// Its legal name.
    pub legal_name: Label,
    /// The product.
    pub product_name: ProductName,
    /// The event that it may sign.
    pub allowed_event: Key,
    /// Whether that event finishes the product.
    pub last_in_chain: bool,
    /// Where the licence stands now.
    pub status: Status,
    /// When it was issued.
    pub issued_at: Timestamp,
    /// When it ends.
    pub valid_until: Timestamp,
    /// Whether its owner has downloaded it.
    pub collected: bool,
    /// Whether its wallet was lost, and the business has been licensed at another.
    pub replaced: bool,
}

/// What an inspector's request to see a licence has come to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Check {
    /// No wallet has answered yet.
    Waiting,
    /// None answered in time.
    Lapsed,
    /// The holder would not show one.
    Declined,
    /// The answer does not hold, for this reason.
    Refused(Text),
    /// A wallet showed this licence, and proved that it is the holder.
    Shown(Box<LicenceView>),
}
