//! Batches: writing to them, listing them, showing them and tracing them.

mod admission;
pub mod attachments;
mod budget;
pub mod code;
pub mod document;
pub(crate) mod epcis;
pub mod gtins;
pub mod links;
pub mod lists;
pub mod news;
pub mod overview;
pub mod proof;
pub mod scan;
pub mod sources;
mod spreadsheet;
pub(crate) mod state;
pub(crate) mod stops;
mod table;
mod tally;
mod tasks;
pub mod trace;
mod view;
mod weight;
pub mod write;

use std::sync::Arc;

use sealmark_store::{files::FileStore, log::Log, record::Sequencer};
pub use table::BatchTable;

use crate::{register::Register, time_zone::TimeZone};

/// What it takes to add to batches, and to trace them.
pub struct Batches {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Who the businesses are.
    pub register: Arc<Register>,
    /// Logs their statements.
    pub sequencer: Sequencer<BatchTable>,
    /// What was read for the latest pages.
    pub recent_scans: scan::RecentScans,
    /// Makes their range proofs.
    pub prover: proof::Prover,
    /// Holds events' attachments.
    pub files: FileStore,
    /// Where the deployment's days begin and end.
    pub time_zone: TimeZone,
}
