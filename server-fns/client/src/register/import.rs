//! Filling the register from a spreadsheet.

use sealmark_verifier::text::Text;
use serde::{Deserialize, Serialize};

use super::Scope;

/// A column of a sheet, and what it is read as.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Matching {
    /// Its heading.
    pub column: String,
    /// A member of a business such as `legalName`; `holdings.` and a kind; or empty to leave it out.
    pub field: String,
}

/// What the officer says of a sheet.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct SheetOptions {
    /// Completes phone numbers that have none, unless it is empty.
    pub country_code: String,
    /// Columns to be read otherwise than their headings suggest.
    pub matched: Vec<Matching>,
    /// What every row is licensed for, besides what the sheet says.
    pub licences: Vec<Scope>,
}

/// What an import would do, or has done.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ImportReport {
    /// New businesses.
    pub added: usize,
    /// Known ones, with something changed.
    pub changed: usize,
    /// Known ones, just as they were.
    pub unchanged: usize,
    /// How many of the added and the changed are not stored yet.
    pub left: usize,
    /// The first of the added and of the changed: each one's number and name, and what is new.
    pub first: Vec<(String, Vec<Text>)>,
    /// How each column is read.
    pub columns: Vec<Matching>,
    /// What must be mended before anything is stored.
    pub faults: Vec<Text>,
    /// What was left out, filled in or guessed.
    pub notes: Vec<Text>,
}
