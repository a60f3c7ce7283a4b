//! Licences on the wire.

use sealmark_verifier::{
    identity::Did,
    json::{self, JsonError},
    licence::Status,
    name::{Key, Label, ProductName},
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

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

/// When and why a licence was revoked. Both are public.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Withdrawal {
    /// When.
    pub time: Timestamp,
    /// Why, or empty.
    pub reason: String,
}

/// A licence with what tells it from its duplicates, and with its revocation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(try_from = "Value")]
pub struct LicenceRecord {
    /// What it allows, and where it stands.
    #[serde(flatten)]
    pub licence: LicenceView,
    /// The position of the log entry that issued it.
    pub index: u64,
    /// Its revocation, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revocation: Option<Withdrawal>,
}

/// Serde's own reader of a flattened field would add to the portal's download.
impl TryFrom<Value> for LicenceRecord {
    type Error = JsonError;

    fn try_from(record: Value) -> Result<Self, JsonError> {
        let member = |name| record.get(name).unwrap_or(&Value::Null);
        Ok(Self {
            licence: json::read(&record)?,
            index: json::read(member("index"))?,
            revocation: json::read(member("revocation"))?,
        })
    }
}

impl LicenceView {
    /// Whether `other` is for the same event of the same product.
    pub fn has_role_of(&self, other: &Self) -> bool {
        self.product_name == other.product_name && self.allowed_event == other.allowed_event
    }
}

impl LicenceRecord {
    /// Of one wallet's `records`, newest first, the one whose name the business goes by.
    ///
    /// A licence issued to the wrong address must not rename that address's business, so a name counts
    /// first if its licence was collected and stands.
    pub fn naming(records: &[Self]) -> Option<&LicenceView> {
        let doubt = |licence: &&LicenceView| (!licence.collected, licence.status == Status::Revoked);
        records.iter().map(|record| &record.licence).min_by_key(doubt)
    }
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

/// The id of a licence's configuration as an SD-JWT VC.
#[doc(hidden)]
pub const SD_JWT_CONFIGURATION: &str = "LicenseToOperateSdJwt";
/// The media type of a DPoP proof.
#[doc(hidden)]
pub const DPOP_TYPE: &str = "dpop+jwt";
