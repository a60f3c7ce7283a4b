//! What a device needs to work with a Sealmark server: the types on the wire, the app's calls, signing, the wallet's
//! vault and sealed files. It has no runtime and no database, and builds for the browser.
//!
//! Programs should use these through the `sealmark` crate, whose paths are kept from release to release.

pub mod account;
pub mod approval;
pub mod batch;
pub mod calls;
#[doc(hidden)]
pub mod certificate;
#[doc(hidden)]
pub mod contact;
#[doc(hidden)]
pub mod control;
pub mod demo;
pub mod device;
mod did_url;
pub mod fhir;
pub mod gateway;
pub mod health;
mod health_views;
#[doc(hidden)]
pub mod held;
pub mod ledger;
pub mod licence;
pub mod locker;
pub mod notice;
pub mod offer;
pub mod openid4vp;
pub mod person;
mod problem;
pub mod product;
pub mod public_log;
pub mod qr;
pub mod random;
#[doc(hidden)]
pub mod register;
pub mod sealed;
mod site;
pub mod statement;
#[doc(hidden)]
pub mod supply;
pub mod vault;

pub use problem::Problem;
pub use site::{Site, Space};
