//! Programs that are clients of a server, and trust it with nothing: the check of a bundle, the audit of a whole log, a
//! witness, a doctor's FHIR gateway, and the sender of a business's files.
//!
//! This crate is internal to Sealmark, and may change in any release.

mod answer;
pub mod audit;
pub mod gateway;
pub mod submit;
pub mod verify;
pub mod witness;
