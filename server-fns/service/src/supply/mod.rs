//! Rounds, stores and the batches that draw from them, and the confidential details of any batch.
//!
//! The verifier's `supply` has the rules. Each statement here takes a transaction of its own, in which it is logged, entered
//! in the books, and carried through to every batch, alert and receipt that it changes.

pub mod alerts;
mod assess;
pub mod batches;
mod counting;
pub mod deeds;
pub(crate) mod entry;
pub mod orders;
pub mod read;
pub mod receipt;
mod receipt_page;
pub(crate) mod register;
pub mod sheet;
mod suppliers;
mod table;
mod views;

use std::sync::Arc;

use sealmark_store::record::Sequencer;
pub use table::DeedTable;

use crate::{batch::Batches, outbox::Outbox};

/// What it takes to keep the books.
pub struct Supply {
    /// The batches, with the log and the register.
    pub batches: Arc<Batches>,
    /// Logs what is not a batch's.
    pub sequencer: Sequencer<DeedTable>,
    /// Sends suppliers their receipts.
    pub outbox: Arc<Outbox>,
}

impl std::ops::Deref for Supply {
    type Target = Batches;

    fn deref(&self) -> &Batches {
        &self.batches
    }
}
