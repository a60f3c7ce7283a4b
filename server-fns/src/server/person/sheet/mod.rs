//! The list of people as a spreadsheet, in the ways that people save one.

mod delimited;
mod phone;
mod table;
#[cfg(test)]
mod tests;
mod workbook;
mod write;

pub(crate) use phone::CountryCode;
use sealmark_verifier::{errors, text::Text};
pub(crate) use write::{Format, write};

use crate::person::{Details, MAX_SHEET_BYTES};

const MAX_PEOPLE: usize = 20_000;
/// A title, a preamble and the header fit in this many rows.
const HEADER_WITHIN: usize = 100;
/// Readers stop here. It is past what the most people need, so that nothing is dropped unnoticed.
const MAX_ROWS: usize = MAX_PEOPLE + HEADER_WITHIN + 1;
const MAX_CELLS: usize = 1_000_000;

errors! {
    /// Why no row of a file can be read.
    pub(crate) enum SheetError {
        SheetTooLarge { megabytes: usize } => "The file is too large. The limit is {megabytes} MB: remove other sheets, columns and pictures, or save the list as CSV.",
        TooManyPeople { most: usize } => "The file has more than {most} people. Split it.",
        NotASheet => "This is not a readable .xlsx, .xls, .ods or .csv file. Open it in a spreadsheet, and save it as one of those.",
        LockedSheet => "The file is protected by a password. Save a copy without one.",
        MixedEncoding { row: usize } => "Line {row} is in another encoding than the rest. Save the file as “CSV UTF-8”.",
        OpenQuote { row: usize } => "Row {row} opens a quotation mark that is never closed.",
        MissingColumns { columns: Vec<String> } => "No row has all the headings that are needed. Missing: {columns}.",
        RepeatedColumn { column: String } => "Two columns are headed “{column}”. Remove or rename one.",
        SeveralLists { sheets: Vec<String> } => "Several sheets have a list of people: {sheets}. Put them on one, or save each by itself.",
        NoPeople => "There is nobody under the headings.",
    }
}

impl SheetError {
    pub fn too_large() -> Self {
        Self::SheetTooLarge { megabytes: MAX_SHEET_BYTES >> 20 }
    }
}

/// What a file holds.
pub(crate) struct List {
    /// Its good rows, each with its number.
    pub people: Vec<(usize, Details)>,
    /// What is wrong with the others, likewise.
    pub faults: Vec<(usize, Text)>,
    pub notes: Vec<Text>,
}

/// A row that is not blank.
struct Row {
    /// As a spreadsheet shows it.
    number: usize,
    /// The cells that are not blank, each with its column, from 0.
    cells: Vec<(usize, String)>,
}

/// Gathers a sheet's cells, within the limits.
#[derive(Default)]
struct Grid {
    rows: Vec<Row>,
    cells: usize,
    bytes: usize,
}

impl Grid {
    /// Cells must come row by row. Says whether there is room for more.
    fn add(&mut self, row: usize, column: usize, text: &str) -> Result<bool, SheetError> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
        if text.is_empty() {
            return Ok(true);
        }
        (self.cells, self.bytes) = (self.cells + 1, self.bytes + text.len());
        // A workbook stores a repeated text once, so its size sets no bound on this.
        if self.cells > MAX_CELLS || self.bytes > 4 * MAX_SHEET_BYTES {
            return Err(SheetError::too_large());
        }
        match self.rows.last_mut().filter(|last| last.number == row) {
            Some(last) => last.cells.push((column, text.to_owned())),
            None => self.rows.push(Row { number: row, cells: vec![(column, text.to_owned())] }),
        }
        Ok(self.rows.len() <= MAX_ROWS)
    }
}

/// Reads a file by what it holds, whatever its name says. `country` completes phone numbers that have no code.
pub(crate) fn read(file: &[u8], country: Option<&CountryCode>) -> Result<List, SheetError> {
    if file.len() > MAX_SHEET_BYTES {
        return Err(SheetError::too_large());
    }
    let (rows, notes) = match workbook::Kind::of(file) {
        Some(kind) => workbook::read(file, kind)?,
        None => delimited::read(file)?,
    };
    let list = table::read(&rows, country)?;
    Ok(List { notes: [notes, list.notes].concat(), ..list })
}
