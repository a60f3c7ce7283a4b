//! Approval chains on the wire.

use std::collections::BTreeMap;

use sealmark_verifier::{
    approval::{Application, Chain},
    digest::Digest,
    name::{Key, Label, ProductName},
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use crate::sealed::Recipient;

/// Takes a signed [`ThreadStatement`](sealmark_verifier::approval::ThreadStatement).
pub const STATEMENTS: &str = "/app/threads/statements";

/// The route of one part of a sealed file.
pub fn part_route(file: &str, part: usize) -> String {
    format!("/app/files/{file}/{part}")
}

/// People's names, by their ids. Somebody who has been deleted has none.
pub type Names = BTreeMap<String, String>;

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
    /// Whether it was given up.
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

/// A thread. Its state comes only from checking the bundle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ThreadView {
    /// Its bundle.
    pub bundle: String,
    /// Its chain as that is today, which decides who reads.
    pub chain: Chain,
    /// Its people.
    pub names: Names,
    /// The files that the reader may read, by their ids.
    pub files: BTreeMap<String, FileView>,
    /// Those who wait for keys that the reader has, each with the ids of those files.
    pub waiting: Vec<(Recipient, Vec<String>)>,
}

/// A file that the reader may read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FileView {
    /// Its sealed label.
    pub label: String,
    /// Its key, wrapped for the reader, once somebody has shared it.
    pub key: Option<String>,
    /// The ids of the people who could.
    pub holders: Vec<String>,
    /// Whether it has failed a check.
    pub blocked: bool,
}

/// An application that has passed its chain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReadyApplication {
    /// Its thread's id.
    pub thread: String,
    /// What it is for.
    pub application: Application,
    /// Who approved it.
    pub approvers: Vec<Text>,
}

/// A file that has failed a check.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BlockedFile {
    /// Its id, which is also its folder in storage.
    pub id: String,
    /// When it failed.
    pub time: Timestamp,
    /// Where it is, and who found it so.
    pub alert: Text,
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
