//! What a server does: every operation, with its rules and its queries. It knows nothing of HTTP.
//!
//! An operation takes the [`Log`](sealmark_store::log::Log) if that is all that it needs, and otherwise its subject's
//! small state, such as [`batch::Batches`]. The modules are listed lowest first, and none imports a later one.
//! This crate is internal to Sealmark, and may change in any release.

// What any subject may use.
pub mod time_zone;

pub mod language;
pub mod paging;

mod plain_page;
pub mod sheet;

mod contact;
pub mod space;
mod throttle;
pub mod token;

// Telling people.
pub mod alert;
pub mod outbox;

pub mod notice;

// Who is asking, and what they may do.
pub mod identity;

pub mod announce;

// Products, businesses and their licences.
pub mod product;

pub mod business;

mod books;

pub mod licence;

pub mod issuance;
pub mod licence_check;
pub mod register;

// The kinds of record. `sealed` is what the three private kinds share.
mod sealed;

pub mod approval;
pub mod batch;
pub mod health;
pub mod locker;

pub mod supply;

// What spans kinds.
pub mod control;

pub mod workflow;

// Other parties' copies of the log.
pub mod mirror;
pub mod witness;
