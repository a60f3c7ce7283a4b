//! Sealmark's command, and the types that its clients share.
//!
//! The public modules are what a device needs: the types on the wire, the calls that only the app makes, and the
//! wallet's vault. The server and the tools are private, behind the `server` feature.

#[cfg(feature = "server")]
mod cli;

#[cfg(feature = "server")]
pub use cli::run;
pub use sealmark_client::{
    Problem, Site, Space, account, approval, batch, calls, demo, device, fhir, health, ledger, licence,
    locker, notice, offer, openid4vp, person, product, qr, random, sealed, statement, vault,
};
