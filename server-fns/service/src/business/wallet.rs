//! A business's wallets.

use sealmark_client::register::WalletView;
use sealmark_verifier::{identity::Did, record::Position, time::Timestamp};
use serde::{Deserialize, Serialize};

use super::{Business, Change};

/// A wallet belongs to one business for good, since what it has signed is traced through that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Wallet {
    pub did: Did,
    /// What the owner calls it, or empty.
    pub name: String,
    pub is_owner: bool,
    /// When it first showed both its key and a PIN. Until then it gets nothing without one.
    pub joined: Option<Timestamp>,
    pub removed: Option<Timestamp>,
    /// The log's size when it last joined or was removed. That overrules what was logged before.
    pub since: u64,
}

impl Wallet {
    pub fn is_present(&self) -> bool {
        self.joined.is_some() && self.removed.is_none()
    }

    pub fn view(&self) -> WalletView {
        let Self { did, name, is_owner, joined, removed, .. } = self.clone();
        WalletView { did, name, owner: is_owner, joined_at: joined, removed_at: removed }
    }

    pub fn join(&mut self, at: Position) {
        if !self.is_present() {
            (self.joined, self.removed, self.since) = (self.joined.or(Some(at.time)), None, at.index);
        }
    }

    pub fn remove(&mut self, at: Position) -> Option<Change> {
        self.removed.is_none().then(|| {
            (self.removed, self.since) = (Some(at.time), at.index);
            Change::WalletRemoved(self.did.clone(), self.name.clone())
        })
    }
}

impl Business {
    pub fn wallet(&self, did: &Did) -> Option<&Wallet> {
        self.wallets.iter().find(|wallet| wallet.did == *did)
    }

    pub fn wallet_mut(&mut self, did: &Did) -> Option<&mut Wallet> {
        self.wallets.iter_mut().find(|wallet| wallet.did == *did)
    }

    pub fn has_wallet(&self) -> bool {
        self.wallets.iter().any(Wallet::is_present)
    }

    pub fn has_had_wallet(&self) -> bool {
        self.wallets.iter().any(|wallet| wallet.joined.is_some())
    }

    /// Has its wallets get what the register gives them, whichever of their licences have ended before `at`.
    pub fn serve_wallets_anew(&mut self, at: Position) {
        self.wallets
            .iter_mut()
            .filter(|wallet| wallet.is_present())
            .for_each(|wallet| wallet.since = at.index);
    }

    /// Takes out a wallet that was named by mistake, and has collected nothing. Says whether it is free for another
    /// business, which it is not once other wallets' licences name it as this one's address.
    pub fn disown(&mut self, did: &Did, at: Position) -> bool {
        let is_free = self.wallets.len() == 1 || !self.addresses.contains(did);
        if is_free {
            self.wallets.retain(|wallet| wallet.did != *did);
            self.addresses.retain(|address| address != did);
        } else if let Some(wallet) = self.wallet_mut(did) {
            wallet.is_owner = false;
            wallet.remove(at);
        }
        let mut left: Vec<_> = self.wallets.iter_mut().filter(|wallet| wallet.removed.is_none()).collect();
        if left.iter().all(|wallet| !wallet.is_owner) {
            left.iter_mut().take(1).for_each(|wallet| wallet.is_owner = true);
        }
        is_free
    }

    /// Adds a wallet that has yet to join, unless it has it. That is the owner's if no other is.
    pub fn add_wallet(&mut self, did: &Did) {
        if self.wallet(did).is_some() {
            return;
        }
        let is_owner = !self.wallets.iter().any(|other| other.is_owner && other.removed.is_none());
        self.wallets.push(Wallet {
            did: did.clone(),
            name: String::new(),
            is_owner,
            joined: None,
            removed: None,
            since: 0,
        });
        if self.addresses.is_empty() {
            self.addresses.push(did.clone());
        }
    }

    /// What a licence of `holder` lists as `onBehalfOf`. A business's only address needs no saying to itself.
    pub fn addresses_for(&self, holder: &Did) -> &[Did] {
        if self.addresses == std::slice::from_ref(holder) { &[] } else { &self.addresses }
    }
}
