//! Health records: the types on the wire, and the [`Chart`] that a device reads and writes them through.
//!
//! `docs/formats.md` describes what is sealed.

mod access;
mod attachment;
mod chart;
mod export;
#[cfg(feature = "old-formats")]
mod first_format;
mod import;
mod list;
mod shelf;
mod undo;
mod write;

use std::collections::BTreeMap;

pub use access::{ask, redirect_requests};
pub use chart::Chart;
pub use import::{Plan, Step, Verdict};
use sealmark_verifier::{digest::Digest, errors};
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use shelf::{Attachment, Listed, Scope, Shelf, Version};
pub use undo::{Import, Undo};
pub use write::{Change, Written};

pub use crate::health_views::{Access, Address, Alert, Asked, HistoryView, RecordView, Wrapped};
use crate::problem;

/// Takes a [`Write`].
#[doc(hidden)]
pub const WRITE: &str = "/app/health/write";
/// Takes a [`Read`], and gives what is [`Released`].
#[doc(hidden)]
pub const READ: &str = "/app/health/read";
/// The most pages that one read asks for.
#[doc(hidden)]
pub const MAX_WANTED: usize = 1_000;

errors! {
    /// Why a device does not go on.
    pub enum ChartError {
        RecordAltered => "This record is blocked, because what is stored is not what was signed. Its patient and the admins have been told.",
        Outdated => "Somebody else has changed this entry since you opened it. Open it again.",
        PatientRekeyed => "The patient has a new key. Open their record at your desk and confirm it, or ask them for access again.",
        PatientAbsent => "The patient's account is closed, so nothing can be sealed for them.",
        DoctorAbsent => "This doctor has a new key or a closed account since they asked. Reject the request, and let them ask again.",
        NoSuchAttachment => "This record has no such attachment.",
    }
}
problem::local!(ChartError);

/// A signed statement, with what must be stored along with it or not at all.
#[derive(Default, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Write {
    pub signed: Value,
    /// The sealed summary and pages that an update names.
    pub pages: Vec<String>,
    pub keys: Vec<Wrapped>,
    /// In a request, whom it is for.
    pub email: String,
}

#[derive(Serialize, Deserialize)]
#[doc(hidden)]
pub struct Read {
    pub signed: Value,
    pub pages: Vec<Digest>,
}

/// The first of the pages that were asked for, or all of them, and the reader's keys to any summaries among them.
#[derive(Serialize, Deserialize)]
#[doc(hidden)]
pub struct Released {
    pub pages: Vec<String>,
    pub keys: BTreeMap<Digest, String>,
}
