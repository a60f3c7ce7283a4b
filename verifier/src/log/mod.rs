//! The operator's append-only log: an [RFC 6962](https://www.rfc-editor.org/rfc/rfc6962#section-2.1)
//! Merkle tree of entries, with signed checkpoints.

mod checkpoint;
mod cosignature;
mod doubt;
mod entry;
mod handover;
mod note;
mod proof;

pub use checkpoint::{Checkpoint, LogKey, LogSigner};
pub use cosignature::{Cosigned, Cosigner, WitnessKey};
#[doc(hidden)]
pub use doubt::Doubt;
pub use entry::{Content, Entry, Order, RecordRef, Revocation, StatementEntry, leaf_hash};
pub use handover::Handover;
pub use proof::{Hash, Proof, Receipt, Tree};

crate::errors! {
    /// Why something said about the log does not hold.
    pub enum LogError {
        InvalidLogKey => "The log's key cannot be read.",
        InvalidCheckpoint => "The checkpoint cannot be read.",
        UnsignedCheckpoint => "The checkpoint is not signed by the operator's log.",
        InvalidWitnessKey => "The witness's key cannot be read.",
        BadCosignature => "A witness's cosignature does not match.",
        InvalidHash => "A hash in a log proof cannot be read.",
        NotInLog { index: u64 } => "Entry {index} is not what the operator's log recorded.",
        LogRewritten => "The log no longer extends what it showed before.",
    }
}
