//! Tables in spreadsheets, in the ways that people save them. It knows nothing of what a row stands for.
//!
//! Whatever is left out, filled in or guessed is in [`Table::notes`].

mod delimited;
mod grid;
mod header;
pub(crate) mod letters;
mod notes;
pub mod numbering;
mod ods;
mod padding;
pub(crate) mod phone;
mod table;
mod workbook;
mod write;
mod xls;
mod xlsx;
mod xml;

pub(crate) use header::Heading;
use header::Headings;
pub(crate) use notes::Notes;
use sealmark_client::person::MAX_SHEET_BYTES;
use sealmark_verifier::errors;
pub(crate) use table::{Record, Table};
pub use write::{Format, write};

pub(crate) const MAX_RECORDS: usize = 20_000;
/// A title, a preamble and the header fit in this many rows.
const HEADER_WITHIN: usize = 100;
/// Readers stop here. It is past what the most records need, so that nothing is dropped unnoticed.
const MAX_ROWS: usize = MAX_RECORDS + HEADER_WITHIN + 1;
const MAX_CELLS: usize = 1_000_000;

errors! {
    /// Why no row of a file can be read.
    pub enum SheetError {
        SheetTooLarge { megabytes: usize } => "The file is too large. The limit is {megabytes} MB: remove other sheets, columns and pictures, or save the list as CSV.",
        TooManyRows { most: usize } => "The file has more than {most} rows. Split it.",
        NotASheet => "This is not a readable .xlsx, .xls, .ods or .csv file. Open it in a spreadsheet, and save it as one of those.",
        WebPage => "This file is a web page (HTML), whatever its name says. Open it in a spreadsheet, and save it as .xlsx.",
        OtherFormat { format: &'static str } => "This file is {format}, which cannot be imported. Save or export the list as .xlsx or .csv.",
        LockedSheet => "The file is protected by a password. Save a copy without one.",
        MixedEncoding { row: usize } => "Line {row} is in another encoding than the rest. Save the file as “CSV UTF-8”.",
        OpenQuote { row: usize } => "Row {row} opens a quotation mark that is never closed.",
        MissingColumns { columns: Vec<String> } => "No row has all the headings that are needed. Missing: {columns}.",
        RepeatedColumn { column: String } => "Two columns are headed “{column}”. Remove or rename one.",
        SeveralLists { sheets: Vec<String> } => "Several sheets have such a list: {sheets}. Put them on one, or save each by itself.",
        NoRows => "There is nothing under the headings.",
    }
}

impl SheetError {
    /// The file is past the limit.
    pub fn too_large() -> Self {
        Self::SheetTooLarge { megabytes: MAX_SHEET_BYTES >> 20 }
    }
}

/// Reads the table that has `headings`.
pub(crate) fn read(file: &[u8], headings: &[Heading]) -> Result<Table, SheetError> {
    Opened::new(file, headings)?.table(headings, &[])
}

/// A sheet's cells, for a reader that must see its columns before it knows all its headings.
pub(crate) struct Opened(grid::Sheet);

impl Opened {
    /// The sheet that comes nearest to having `headings`. The file is judged by what it holds, whatever its name says.
    pub fn new(file: &[u8], headings: &[Heading]) -> Result<Self, SheetError> {
        if file.len() > MAX_SHEET_BYTES {
            return Err(SheetError::too_large());
        }
        let headings = Headings::new(headings);
        match workbook::Kind::of(file) {
            Some(kind) => workbook::read(file, kind, &headings).map(Self),
            None => delimited::read(file, &headings).map(Self),
        }
    }

    /// Its columns' names, each with the place among `headings` of the one that it is read as.
    pub fn columns(&self, headings: &[Heading], left_out: &[&str]) -> Vec<(String, Option<usize>)> {
        Headings::new(headings).without(left_out).columns(&self.0.rows)
    }

    pub fn table(self, headings: &[Heading], left_out: &[&str]) -> Result<Table, SheetError> {
        table::read(self.0, &Headings::new(headings).without(left_out))
    }
}
