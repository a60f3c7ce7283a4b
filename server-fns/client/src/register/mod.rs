//! The register of businesses, on the wire.

mod import;
mod table;
mod wallet;

pub use import::{ImportReport, Matching, SheetOptions};
use sealmark_verifier::{
    batch::Gtin,
    name::{Key, Label, ProductName},
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
pub use table::{BatchRow, BusinessRow, LicenceRow, LicenceState, MOST_AT_ONCE, PAGE_ROWS, Query, Table};
pub use wallet::{INVITATION_PATH, OwnBusiness, REQUEST_TYPE, WalletAct, WalletView};

use crate::{licence::LicenceRecord, person::Undelivered};

/// Whether a business may sign and supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum BusinessStatus {
    /// It may.
    Active,
    /// It may not, until this is lifted.
    Suspended,
    /// It may not, for good.
    Closed,
}

/// One event of one product: what a licence is for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Scope {
    /// The product.
    pub product_name: ProductName,
    /// The event.
    pub allowed_event: Key,
}

/// A licence as the register has it, whether or not any wallet holds it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EntitlementView {
    /// The product.
    pub product_name: ProductName,
    /// The event that the business may sign.
    pub allowed_event: Key,
    /// When it was first licensed for that.
    pub valid_from: Timestamp,
    /// When the licence ends.
    pub valid_until: Timestamp,
}

impl EntitlementView {
    /// What it is for.
    pub fn scope(&self) -> Scope {
        Scope { product_name: self.product_name.clone(), allowed_event: self.allowed_event.clone() }
    }
}

/// A business, as `GET /businesses` gives it and `POST /businesses` takes it again.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct BusinessView {
    /// The ministry's own number for it.
    pub business_id: String,
    /// The name on its licences.
    pub legal_name: Label,
    /// Only one that was licensed before it was in the register has none.
    pub district: Option<String>,
    /// Where its letters go.
    pub address: Option<String>,
    /// Its email address.
    pub email: Option<String>,
    /// Its phone number, with `+` and the country code.
    pub phone: Option<String>,
    /// The language of its messages: `en`, `el` or `tr`.
    pub language: Option<String>,
    /// Its Global Location Number.
    pub gln: Option<String>,
    /// A GTIN under one of these is this business's alone.
    pub gs1_prefixes: Vec<String>,
    /// How much it keeps of each kind.
    pub holdings: Map<String, Value>,
    /// Its licences, expired ones too.
    pub licences: Vec<EntitlementView>,
    /// Those that were revoked for cause.
    pub revoked_licences: Vec<EntitlementView>,
    /// Whether it may sign.
    pub status: BusinessStatus,
    /// Every wallet that it has had.
    pub wallets: Vec<WalletView>,
}

/// How an invitation reaches a business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum Delivery {
    /// By email.
    Email,
    /// By text message.
    Sms,
    /// In a letter that an officer prints.
    Letter,
    /// Whoever made it passes it on.
    Hand,
}

/// The answer to `POST /invite_business`.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Invitation {
    /// Opens it in Sealmark's wallet.
    pub link: String,
    /// The same offer, for any OpenID4VCI wallet.
    pub offer: String,
    /// The six digits that go with either.
    pub pin: String,
    /// When it stops working.
    pub valid_until: Timestamp,
    /// The way that it goes out.
    pub by: Delivery,
}

/// How far a business is from having a wallet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Onboarding {
    /// It has no wallet, and no invitation that still works.
    NotInvited,
    /// Its invitation could not be sent.
    Undelivered,
    /// Its invitation is a letter that has not been printed.
    ToPrint,
    /// Its invitation waits for it.
    Invited,
    /// It has a wallet.
    Joined,
}

/// What came of inviting some businesses.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Invited {
    /// Emails on their way.
    pub emails: usize,
    /// Text messages on their way.
    pub texts: usize,
    /// Letters to print.
    pub letters: usize,
    /// Those that had a wallet or an invitation already.
    pub earlier: usize,
    /// Those that are suspended or closed, or have no licence.
    pub unlicensed: usize,
}

/// All that is known of a business.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BusinessPage {
    /// Its line of the register.
    pub business: BusinessView,
    /// Why it is suspended or closed.
    pub reason: String,
    /// Its invitation's way and end, while that still works.
    pub invitation: Option<(Delivery, Timestamp)>,
    /// Why that has not gone, if it has not.
    pub undelivered: Option<Undelivered>,
    /// The ways by which a message can reach it.
    pub reachable: Vec<Delivery>,
    /// Its wallets' licences, newest first.
    pub issued: Vec<LicenceRecord>,
    /// The GTINs that it has used or been given.
    pub gtins: Vec<Gtin>,
    /// Its latest changes, newest first: when, by whom, and what.
    pub history: Vec<(Timestamp, String, Vec<Text>)>,
}

/// What the register asks of the ministry.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RegisterConcerns {
    /// How many businesses there are.
    pub businesses: usize,
    /// Invitations that could not be sent.
    pub undelivered: usize,
    /// Letters that have not been printed.
    pub to_print: usize,
    /// Licences near their end.
    pub ending: usize,
}
