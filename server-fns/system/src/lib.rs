//! What the server and the tools both need of the machine and the network. It knows no kind of record.
//!
//! This crate is internal to Sealmark, and may change in any release.

pub mod address;
pub mod channel;
pub mod clock;
pub mod disk;
pub mod frontier;
pub mod incoming;
pub mod log_copy;
pub mod outgoing;
pub mod terminal;
pub mod threads;
pub mod witness;
