//! What the log holds.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Hash;
use crate::{
    json::{self, JsonError},
    name::ProductName,
    product::Product,
    time::Timestamp,
};

/// One thing that the operator logged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The version of the entry format.
    pub version: u32,
    /// The operator's clock. Validity is judged by this and by position, never by a signer's time.
    pub time: Timestamp,
    /// What happened.
    pub content: Content,
}

impl Entry {
    /// The version that this code writes.
    pub const VERSION: u32 = 1;

    /// An entry in the current version.
    pub fn new(time: Timestamp, content: Content) -> Self {
        Self { version: Self::VERSION, time, content }
    }
}

/// What can be logged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Content {
    /// The server answers at this URL, so presentations may be addressed to it.
    PublicUrl(String),
    /// A product is defined, or defined anew.
    Product(Product),
    /// A product is withdrawn. Its batches keep the definition that they were opened under.
    ProductDeleted(ProductName),
    /// This licence, a JWT, is issued.
    Licence(String),
    /// This [role credential](crate::person::Subject), a JWT, is issued.
    Roles(String),
    /// A licence or a role credential is revoked.
    Revocation(Revocation),
    /// Somebody added to a record.
    Statement(StatementEntry),
    /// The operator itself added to a record.
    Order(Order),
    /// The operator replaces its signing keys. This is a [`Handover`](super::Handover), a JWT.
    Handover(String),
}

/// Something that the operator does to a record on its own authority, such as a recall.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Order {
    /// The record.
    pub record: RecordRef,
    /// What it does, in the words of the record's rules.
    pub action: String,
    /// Why.
    pub reason: String,
    /// What else the action needs.
    #[serde(default, skip_serializing_if = "Value::is_null")]
    pub body: Value,
}

/// The kind of record of an order that corrects the clock.
const CLOCK: &str = "clock";

impl Order {
    /// Says that the entries from `first` up to this one were dated by a clock that ran ahead. It is the only kind of
    /// entry that may be dated before the one that it follows.
    pub fn clock_correction(first: u64) -> Self {
        let record = RecordRef { kind: CLOCK.to_owned(), id: String::new() };
        Self {
            record,
            action: "corrected".to_owned(),
            reason: String::new(),
            body: json::object([("first", first)]),
        }
    }

    /// Whether it is a [correction of the clock](Self::clock_correction).
    pub fn is_clock_correction(&self) -> bool {
        self.record.kind == CLOCK
    }
}

/// The end of a licence or a role credential.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Revocation {
    /// The position of the entry that issued it.
    pub licence: u64,
    /// Why, or empty.
    pub reason: String,
    /// Whether it only makes way for a newer one, which casts no doubt on what it signed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub superseded: bool,
}

/// Names one record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RecordRef {
    /// Which rules apply, such as `batch`.
    pub kind: String,
    /// Its identifier.
    pub id: String,
}

/// A signed statement, with what is needed to judge it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StatementEntry {
    /// The record that it belongs to.
    pub record: RecordRef,
    /// What it does to that record, in the words of the record's rules.
    pub action: String,
    /// The statement, as sent.
    pub statement: Value,
    /// The presentation that signs it, a JWT.
    pub presentation: String,
    /// The positions of the earlier entries that it was judged by: a URL, licences, a product.
    pub basis: Vec<u64>,
}

/// The tree's hash for an entry, given as the JSON that was logged.
///
/// The leaf is the entry's digest and not the entry, so that content can be erased and every proof
/// still hold.
pub fn leaf_hash(entry: &Value) -> Result<Hash, JsonError> {
    json::digest(entry).map(Hash::of_leaf)
}
