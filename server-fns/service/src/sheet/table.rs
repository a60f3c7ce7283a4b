//! The rows under a sheet's header, and an account of all else that the sheet holds.

use std::collections::BTreeSet;

use sealmark_verifier::{json::excerpt, text, text::Text};

use super::{
    HEADER_WITHIN, Heading, MAX_RECORDS, Notes, SheetError,
    grid::{Row, Runs, Sheet},
    header::{Headings, Source},
    letters,
};

/// Google Contacts puts this between several values in one cell.
const SEVERAL: &str = " ::: ";

pub(crate) struct Table {
    pub records: Vec<Record>,
    pub notes: Notes,
    /// For each heading, whether the sheet has such a column.
    pub has_column: Vec<bool>,
}

/// A row under the header.
pub(crate) struct Record {
    /// Its number, as a spreadsheet shows it.
    pub row: usize,
    /// One for each heading that was asked for, in that order. A blank or absent one is empty.
    pub cells: Vec<String>,
    /// Why none of them can be trusted, if so.
    pub fault: Option<Text>,
}

pub(super) fn read(sheet: Sheet, headings: &Headings<'_>) -> Result<Table, SheetError> {
    let Sheet { rows, hidden_rows, hidden_columns, mut notes, .. } = sheet;
    let at = headings.find(&rows).map_err(|columns| SheetError::MissingColumns { columns })?;
    let (above, rest) = rows.split_at(at);
    let (header, rows) = rest.split_first().ok_or(SheetError::NoRows)?;
    if rows.len() > MAX_RECORDS {
        return Err(SheetError::TooManyRows { most: MAX_RECORDS });
    }
    let layout = Layout { header, headings: headings.all, sources: headings.sources(header)? };
    for row in above {
        notes.on_row(row.number, text!("Left out, as it is above the headings."));
    }
    layout.note_columns(rows, &hidden_columns, &mut notes);
    let mut records = Vec::new();
    for row in rows {
        // Lists that were pasted together repeat their header.
        if row.cells == header.cells {
            notes.on_row(row.number, text!("Left out, as it repeats the headings."));
        } else if row.cells.iter().all(|(column, _)| !layout.uses(*column)) {
            notes.on_row(row.number, text!("Left out, as it has nothing in the columns that are read."));
        } else {
            if hidden_rows.contains(row.number) {
                notes.on_row(
                    row.number,
                    text!("Hidden in the sheet, but read like the rest. Delete what should not be imported."),
                );
            }
            records.push(layout.record(row, &mut notes));
        }
    }
    let has_column = layout.sources.iter().map(|sources| !sources.is_empty()).collect();
    if records.is_empty() { Err(SheetError::NoRows) } else { Ok(Table { records, notes, has_column }) }
}

struct Layout<'a> {
    header: &'a Row,
    headings: &'a [Heading],
    /// Those of each heading.
    sources: Vec<Vec<Source>>,
}

impl Layout<'_> {
    fn uses(&self, column: usize) -> bool {
        self.sources.iter().flatten().any(|source| source.column == column)
    }

    /// What the sheet calls a column, or else its letter.
    fn name(&self, column: usize) -> String {
        self.header.cell(column).map_or_else(|| letter(column), excerpt)
    }

    fn note_columns(&self, rows: &[Row], hidden: &Runs, notes: &mut Notes) {
        let filled: BTreeSet<usize> =
            rows.iter().flat_map(|row| &row.cells).map(|(column, _)| *column).collect();
        let (used, unused): (Vec<_>, Vec<_>) = filled.into_iter().partition(|column| self.uses(*column));
        if !unused.is_empty() {
            let mut columns: Vec<_> = unused.iter().take(HEADER_WITHIN).map(|at| self.name(*at)).collect();
            columns.extend(unused.get(HEADER_WITHIN).map(|_| "…".to_owned()));
            notes.on_file(text!("These columns are left out: {columns}.", columns = columns));
        }
        for column in used.into_iter().filter(|column| hidden.contains(*column)) {
            notes.on_file(text!(
                "The column “{name}” is hidden in the sheet, but read like the rest.",
                name = self.name(column)
            ));
        }
    }

    fn record(&self, row: &Row, notes: &mut Notes) -> Record {
        let cells = self.headings.iter().zip(&self.sources);
        let cells = cells.map(|(heading, sources)| self.cell(row, heading, sources, notes)).collect();
        // Such a value shows that the row's cells have slipped.
        let beyond =
            row.cells.iter().find(|(at, _)| self.header.cells.last().is_some_and(|(last, _)| at > last));
        let fault = beyond.map(|(_, value)| {
            text!("Row {row}: “{value}” is under no heading.", row = row.number, value = excerpt(value))
        });
        Record { row: row.number, cells, fault }
    }

    fn cell(&self, row: &Row, heading: &Heading, sources: &[Source], notes: &mut Notes) -> String {
        let mut note = |text| notes.on_cell(row.number, &heading.title, text);
        let mut filled = sources.iter().filter_map(|source| Some((source, row.cell(source.column)?)));
        let Some((source, whole)) = filled.next() else { return String::new() };
        if source.rank > 0 && !heading.title.to_string().eq_ignore_ascii_case(&self.name(source.column)) {
            note(text!("Taken from the column “{name}”.", name = self.name(source.column)));
        }
        for (other, _) in filled {
            note(text!(
                "Only one is kept, so that in the column “{name}” is left out.",
                name = self.name(other.column)
            ));
        }
        let value = match whole.split_once(SEVERAL).filter(|_| heading.falls_back) {
            Some((first, rest)) => {
                note(text!("Only one is kept, so “{value}” is left out.", value = excerpt(rest)));
                first
            }
            None => whole,
        };
        let seen = letters::as_seen(value);
        if seen != value.replace("\r\n", "\n").replace('\r', "\n") {
            note(text!("Invisible characters are removed, and unusual spaces made plain."));
        }
        seen
    }
}

/// `A` for column 0, and `AA` for column 26.
fn letter(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(letter).unwrap_or_default();
    before.chars().chain(('A'..='Z').nth(column % 26)).collect()
}
