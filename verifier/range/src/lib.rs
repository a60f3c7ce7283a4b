//! Commitments to amounts, and proofs that sums of them are not negative. `docs/formats.md` has the format.
//!
//! The mathematics is all in `curve25519-dalek` and `bulletproofs`. This crate knows nothing of milk: the verifier says
//! which sums a batch must keep, as a [`Relation`]. It has no I/O and no randomness, and is internal to Sealmark.

mod pedersen;
#[cfg(feature = "proofs")]
mod proof;
mod relation;

pub use pedersen::{Blinding, Commitment};
#[cfg(feature = "proofs")]
pub use proof::{Generators, Opening};
pub use relation::{Relation, Sum, Width};
