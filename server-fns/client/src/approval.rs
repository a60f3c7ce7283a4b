//! Approval chains on the wire.

use sealmark_verifier::{
    approval::{Application, Chain},
    digest::Digest,
    name::{Key, Label, ProductName},
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use crate::sealed::{Names, Sharing};

/// Takes a thread's signed statement.
pub const STATEMENTS: &str = "/app/threads/statements";

/// A chain in a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChainSummary {
    /// Its id.
    pub id: String,
    /// Its name.
    pub name: Label,
    /// Its steps' names.
    pub steps: Vec<Label>,
    /// Whether it takes applications for licences.
    pub for_licences: bool,
    /// Whether the reader leads it.
    pub leads: bool,
    /// Whether they have yet to open it.
    pub is_new: bool,
    /// How many of its threads await them.
    pub awaiting: usize,
}

/// A chain in a list, with its standing.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[doc(hidden)]
pub struct ListedChain {
    /// The chain.
    pub summary: ChainSummary,
    /// Whether no new thread can be started in it.
    pub retired: bool,
}

/// A thread in a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ThreadSummary {
    /// Its id.
    pub id: String,
    /// Its log position, which is also a page's cursor.
    pub index: u64,
    /// Its number.
    pub reference: Label,
    /// When it was opened.
    pub opened: Timestamp,
    /// Each step's name, with how many live documents came there.
    pub steps: Vec<(Label, usize)>,
    /// How many of them it has passed.
    pub passed: usize,
    /// Whether it was given up or, if it has passed every step, closed without a licence.
    pub closed: bool,
    /// What it applies for.
    pub application: Option<Application>,
    /// Whether it awaits the reader.
    pub awaits: bool,
}

/// A chain, with a page of its threads.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChainView {
    /// Its definition.
    pub chain: Chain,
    /// Changes with each edit.
    pub version: Digest,
    /// Its people.
    pub names: Names,
    /// The ids of those who cannot sign in, and so can do nothing.
    pub absent: Vec<String>,
    /// Those that await the reader, and then the newest.
    pub threads: Vec<ThreadSummary>,
    /// The cursor for older ones, if there are any.
    pub before: Option<u64>,
    /// Whether the reader may start one.
    pub may_start: bool,
}

/// All that a chain's screen shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[doc(hidden)]
pub struct ChainPage {
    /// The chain, with a page of its threads.
    pub view: ChainView,
    /// Whether no new thread can be started in it.
    pub retired: bool,
    /// What holds up each of those threads that waits for somebody who cannot act.
    pub stalls: Vec<Text>,
}

/// A thread. Its state comes only from checking the bundle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ThreadView {
    /// Its bundle.
    pub bundle: String,
    /// Its chain as that is today, which decides who reads.
    pub chain: Chain,
    /// Its people, and its files.
    pub sharing: Sharing,
}

/// An application that has passed its chain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReadyApplication {
    /// Its thread's id.
    pub thread: String,
    /// What it is for.
    pub application: Application,
    /// Who approved it, less anybody who declined a document that was never replaced.
    pub approvers: Vec<Text>,
}

/// What an admin needs to know to decide an application.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[doc(hidden)]
pub struct ApplicationCard {
    /// The application.
    pub ready: ReadyApplication,
    /// Who applied.
    pub applicant: Text,
    /// What speaks against issuing the licence.
    pub cautions: Vec<Text>,
    /// False while the applicant's account is closed.
    pub may_issue: bool,
}

/// A licence that can be applied for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Licensable {
    /// The product.
    pub product: ProductName,
    /// The event.
    pub event: Key,
    /// Both, for people.
    pub label: Text,
}
