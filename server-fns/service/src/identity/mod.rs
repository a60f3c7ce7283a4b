//! Who is asking, and what they may do.
//!
//! There are two ways in. A portal [`account`] signs in with a password that the server checks, and a [`person`] with
//! one that never leaves their device. Either becomes a [`Principal`], and `rights` alone decides what that may do.

pub mod account;
mod authenticator;
pub mod person;
mod principal;
mod rights;

pub use person::session::Member;
pub use principal::{Principal, sign_out};
pub use rights::{AccountHolder, Admin, HealthReader, Manager, Officer, Right, Staff};
