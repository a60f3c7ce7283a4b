//! Programs that are clients of a server, and trust it with nothing: the check of a bundle, the audit of a whole log, a
//! witness, and a doctor's FHIR gateway.
//!
//! This crate is internal to Sealmark, and may change in any release.

pub mod audit;
pub mod gateway;
pub mod verify;
pub mod witness;
