//! What is true in Sealmark: identity, licences, log proofs, each record's rules, and verdicts.
//!
//! The server, the wallet, the consumer page and the command line all run this one copy. It has
//! no I/O, clock or randomness: callers pass them in.
//!
//! Checking a batch takes its bundle and the operator's DID, and nothing else:
//!
//! ```
//! use sealmark_verifier::{batch::Batch, bundle::{self, Verdict}, identity::Did};
//!
//! let ministry = Did::parse("did:key:zDnaesnm9NHqMovwRSjd3nJMEpnPaiQPUNvCrTc3f9JzTBwCx")?;
//! let file = std::fs::read_to_string("../server-fns/fixtures/v1/bundle.json")?;
//!
//! let checked = bundle::check::<Batch>(file.as_bytes(), &ministry, None)?;
//! assert_eq!(checked.verdict(), Verdict::Verified);
//! assert_eq!(checked.record.opened.actor.name.as_str(), "Old Carob Dairy");
//!
//! let forged = file.replace("Ministry of Agriculture", "Ministry of Forgery");
//! assert!(bundle::check::<Batch>(forged.as_bytes(), &ministry, None).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To follow a statement to a verdict, read [`record::Presentation`], then [`record::admit`],
//! then [`bundle::check`].

pub mod approval;
mod as_string;
pub mod batch;
pub mod bundle;
#[doc(hidden)]
pub mod confidential;
pub mod credential;
pub mod digest;
pub mod health;
pub mod identity;
pub mod json;
pub mod licence;
pub mod locker;
pub mod log;
#[doc(hidden)]
pub mod materials;
pub mod order;
pub mod person;
pub mod private;
pub mod product;
pub mod record;
#[doc(hidden)]
pub mod sd_jwt;
#[doc(hidden)]
pub mod supply;
mod value;

pub use value::{name, text, time};
