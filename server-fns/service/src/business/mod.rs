//! A business: what is licensed, traced and revoked. It has wallets, which come and go.
//!
//! This keeps businesses. `licence` brings their wallets' licences in line with them, and `register` has what staff and
//! wallets do to them.

mod change;
mod directory;
mod entitlement;
mod field;
mod history;
mod merge;
mod standing;
mod table;
mod wallet;

use std::collections::BTreeMap;

pub(crate) use change::Change;
pub(crate) use directory::{Directory, Listing, Snapshot};
pub(crate) use entitlement::{Ending, Entitlement, Products};
pub(crate) use field::{Field, KINDS, kind_name};
pub(crate) use history::{history, record, record_public};
pub(crate) use merge::{absorb, merge};
use sealmark_client::register::{BusinessStatus, Delivery};
use sealmark_store::{Error, ErrorKind, Result};
use sealmark_verifier::{
    errors, identity::Did, name::Label, product::Amount, record::Position, time::Timestamp,
};
use serde::{Deserialize, Serialize};
pub(crate) use standing::{Standing, Standings, addresses_in, addresses_of};
pub(crate) use table::{id_key, next_number};
pub(crate) use wallet::Wallet;

/// Begins the number of a business that was licensed before it was in the register.
const PROVISIONAL: &str = "AUTO-";

errors! {
    pub(crate) enum BusinessError {
        UnknownBusiness { id: String } => "No business has the number “{id}”.",
        UnknownWallet => "No business has this wallet.",
        BusinessSuspended { name: Label } => "{name} is suspended. Contact the ministry.",
        BusinessClosed { name: Label } => "{name} is closed.",
        WalletRemoved => "This wallet has been removed from its business, and signs nothing more.",
    }
}

/// How much a business keeps of each kind. A kind is in lower case.
pub(crate) type Holdings = BTreeMap<String, Amount>;

/// All that the register knows of a business.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Business {
    /// What the tables know it by. It never changes.
    pub number: u64,
    /// The ministry's own number for it.
    pub id: String,
    pub name: Label,
    /// Those of its plain texts that it has.
    pub details: BTreeMap<Field, String>,
    pub gs1_prefixes: Vec<String>,
    /// What it has kept from each time on, oldest first.
    pub holdings: Vec<(Timestamp, Holdings)>,
    pub entitlements: Vec<Entitlement>,
    /// Its status from each time on, with the reason, oldest first. It begins active.
    pub statuses: Vec<(Timestamp, BusinessStatus, String)>,
    pub wallets: Vec<Wallet>,
    /// The DIDs that batches know it by: its first wallet's, and then those of businesses that were merged into it.
    pub addresses: Vec<Did>,
    /// The ministry's invitation, until that is used.
    pub invitation: Option<OpenInvitation>,
    /// The number of the business that it is now a part of.
    pub merged_into: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct OpenInvitation {
    pub id: String,
    pub by: Delivery,
    pub until: Timestamp,
    /// Whether it is a letter that nobody has saved for printing.
    pub awaits_printing: bool,
}

impl Business {
    pub fn new(number: u64, id: String, name: Label) -> Self {
        Self {
            number,
            id,
            name,
            details: BTreeMap::new(),
            gs1_prefixes: Vec::new(),
            holdings: Vec::new(),
            entitlements: Vec::new(),
            statuses: Vec::new(),
            wallets: Vec::new(),
            addresses: Vec::new(),
            invitation: None,
            merged_into: None,
        }
    }

    /// Whether it lacks a number of the ministry's.
    pub fn is_provisional(&self) -> bool {
        id_key(&self.id).starts_with(PROVISIONAL)
    }

    /// Empty if it has none.
    pub fn detail(&self, field: Field) -> &str {
        self.details.get(&field).map_or("", String::as_str)
    }

    pub fn status(&self) -> BusinessStatus {
        self.statuses.last().map_or(BusinessStatus::Active, |(_, status, _)| *status)
    }

    pub fn set_status(&mut self, status: BusinessStatus, reason: &str, at: Position) -> Change {
        self.statuses.push((at.time, status, reason.to_owned()));
        self.invitation.take_if(|_| status == BusinessStatus::Closed);
        if status == BusinessStatus::Active {
            // Nothing was issued in the place of what ended meanwhile.
            self.serve_wallets_anew(at);
        }
        Change::Status(status, reason.to_owned())
    }

    /// What it keeps now.
    pub fn kept(&self) -> &Holdings {
        static NOTHING: Holdings = Holdings::new();
        self.holdings.last().map_or(&NOTHING, |(_, holdings)| holdings)
    }

    /// What it kept just before `time`. Its first count also stands for the days before that was entered.
    pub fn kept_before(&self, time: Timestamp) -> Holdings {
        let then = self.holdings.iter().rfind(|(since, _)| *since < time).or(self.holdings.first());
        then.map(|(_, holdings)| holdings.clone()).unwrap_or_default()
    }

    pub fn live_invitation(&self, now: Timestamp) -> Option<&OpenInvitation> {
        self.invitation.as_ref().filter(|invitation| now < invitation.until)
    }

    /// Whether a wallet that joined it now would get a licence.
    pub fn may_join(&self, products: &Products, now: Timestamp) -> bool {
        self.status() == BusinessStatus::Active && self.licences(products).any(|held| held.is_live(now))
    }

    pub fn require_active(&self) -> Result<()> {
        match self.status() {
            BusinessStatus::Suspended => Err(Error::new(
                ErrorKind::Forbidden,
                &BusinessError::BusinessSuspended { name: self.name.clone() },
            )),
            _ => self.require_open(),
        }
    }

    pub fn require_open(&self) -> Result<()> {
        match self.status() {
            BusinessStatus::Closed => Err(Error::new(
                ErrorKind::Conflict,
                &BusinessError::BusinessClosed { name: self.name.clone() },
            )),
            _ => Ok(()),
        }
    }

    /// Whether `name` differs from its own only in case, accents, spaces or punctuation.
    pub fn is_called(&self, name: &Label) -> bool {
        let letters = |name: &Label| {
            sealmark_store::db::searchable(name.as_str()).replace(|c: char| !c.is_alphanumeric(), "")
        };
        letters(&self.name) == letters(name)
    }
}
