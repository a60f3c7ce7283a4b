//! What staff do with the register, and what wallets ask of it.

mod export;
mod invitation;
mod join;
mod letter;
mod licensing;
mod own;
mod page;
mod patch;
mod plan;
mod rows;
mod sheet;
mod standing;
mod store;
mod tables;

use std::sync::Arc;

pub use export::{export, export_licences};
pub(crate) use invitation::rekey;
pub(crate) use invitation::ways;
pub use invitation::{invite, invite_many, offer_link};
pub use join::{Redeemed, hand_over, invited_business, join, redeem};
pub use letter::{letters, letters_saved};
pub use licensing::{Deadline, Renewal, license, renew, set_licence};
pub(crate) use own::asking;
pub use own::{invite_wallet, own_business};
pub use page::{concerns, list, page, with_wallets};
pub use plan::{Counts, Fault};
pub use rows::{save_one, save_rows};
use sealmark_store::{Result, log::Log};
pub use sheet::{Commit, import};
pub use standing::{merge, remove_wallet, set_statuses};
pub use tables::{business_ids, business_table, districts, licence_ids, licence_table};

use crate::{
    business::{Directory, Products, Snapshot},
    licence::Licences,
    outbox::Outbox,
    time_zone::TimeZone,
};

/// What it takes to read the register and to change it. A command has no more than this.
pub struct Register {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Where a licence's last day ends.
    pub time_zone: TimeZone,
    pub(crate) directory: Directory,
}

impl Register {
    /// The register in `log`'s database.
    pub fn new(log: Arc<Log>, time_zone: TimeZone) -> Self {
        Self { log, time_zone, directory: Directory::default() }
    }

    async fn now(&self) -> Result<(Arc<Snapshot>, Products)> {
        let snapshot = self.directory.now(&self.log).await?;
        Ok((snapshot, Products::read(&mut self.log.db.read().await?).await?))
    }
}

/// The register in a server, which can also issue licences and send messages.
pub struct Registrar {
    /// The register.
    pub register: Arc<Register>,
    /// Issues its wallets' licences.
    pub licences: Arc<Licences>,
    /// Sends its invitations.
    pub outbox: Arc<Outbox>,
}

impl std::ops::Deref for Registrar {
    type Target = Register;

    fn deref(&self) -> &Register {
        &self.register
    }
}
