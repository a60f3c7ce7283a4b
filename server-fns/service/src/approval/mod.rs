//! Approval chains: their definitions, their threads, and who is given which file.

pub mod applications;
pub mod chains;
pub mod lists;
mod members;
mod notices;
pub mod stalls;
mod table;
pub mod threads;

use std::sync::Arc;

use sealmark_store::{log::Log, record::Sequencer};
use sealmark_verifier::{approval::Thread, text, text::Text};
pub use table::ThreadTable;
pub(crate) use threads::file_access;

use crate::notice::Notice;

/// The length of a thread's id.
pub(crate) const ID_CHARS: usize = 22;
/// The address of a thread's screen, up to its id.
const THREAD_PATH: &str = "/desk/thread?id=";

/// What it takes to define chains, and to add to their threads.
pub struct Approvals {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Logs their statements.
    pub sequencer: Sequencer<ThreadTable>,
    /// Whether a chain can be for licences.
    pub issues_licences: bool,
}

/// What people call a thread.
fn title(thread: &Thread) -> Text {
    text!("{chain}, no. {reference}", chain = thread.chain.name, reference = thread.reference)
}

/// One of a `kind` about `thread`, dated as its last entry.
fn notice(thread: &Thread, kind: &str, text: Text) -> Notice {
    let time = thread.history.last().map_or(thread.opened, |happening| happening.time);
    Notice { topic: topic(thread, kind), time, text, path: path(thread) }
}

fn topic(thread: &Thread, kind: &str) -> String {
    format!("{kind} {}", thread.id)
}

fn path(thread: &Thread) -> String {
    format!("{THREAD_PATH}{}", thread.id)
}
