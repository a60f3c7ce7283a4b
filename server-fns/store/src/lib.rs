//! What a server keeps: its keys, the database, the log, the records in that log, and files.
//!
//! It knows neither HTTP nor any one kind of record. A kind implements [`record::Table`], and gets sequencing, proofs
//! and bundles from here. This crate is internal to Sealmark, and may change in any release.

pub mod backup;
pub mod compute;
pub mod db;
mod error;
pub mod files;
pub mod keys;
pub mod log;
pub mod record;
mod sealer;

pub use compute::{compute, compute_if_large};
pub use error::{Error, ErrorKind, Result};
