//! A sheet's cells, whichever format they came in. Rows count from 1, as a spreadsheet shows them, and columns from 0.

use std::ops::RangeInclusive;

use sealmark_client::person::MAX_SHEET_BYTES;
use sealmark_verifier::{json::excerpt, text};

use super::{MAX_CELLS, MAX_ROWS, Notes, SheetError};

/// A row that is not blank.
pub(super) struct Row {
    pub number: usize,
    /// The cells that are not blank, each with its column.
    pub cells: Vec<(usize, String)>,
}

impl Row {
    pub fn cell(&self, column: usize) -> Option<&str> {
        self.cells.iter().find(|(at, _)| *at == column).map(|(_, text)| text.as_str())
    }
}

/// Rows or columns, as runs in rising order.
#[derive(Default)]
pub(super) struct Runs(Vec<RangeInclusive<usize>>);

impl Runs {
    pub fn add(&mut self, run: RangeInclusive<usize>) {
        self.0.push(run);
    }

    pub fn contains(&self, at: usize) -> bool {
        self.0.get(self.0.partition_point(|run| *run.end() < at)).is_some_and(|run| run.contains(&at))
    }
}

/// Cells that are shown as one.
pub(super) struct Merge {
    pub rows: RangeInclusive<usize>,
    pub columns: RangeInclusive<usize>,
}

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    pub rows: Vec<Row>,
    pub hidden_rows: Runs,
    pub hidden_columns: Runs,
    pub merges: Vec<Merge>,
    pub notes: Notes,
}

/// What a file has used of the limits, which hold for all its sheets together.
#[derive(Default)]
pub(super) struct Budget {
    cells: usize,
    bytes: usize,
}

impl Budget {
    /// A workbook stores a repeated text once, so its size sets no bound on this.
    pub fn spend(&mut self, cells: usize, bytes: usize) -> Result<(), SheetError> {
        (self.cells, self.bytes) = (self.cells.saturating_add(cells), self.bytes.saturating_add(bytes));
        let is_over = self.cells > MAX_CELLS || self.bytes > 4 * MAX_SHEET_BYTES;
        if is_over { Err(SheetError::too_large()) } else { Ok(()) }
    }
}

/// A cell without the space around it, which nobody can see.
pub(super) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
}

impl Sheet {
    /// Cells must come row by row.
    pub fn add(
        &mut self,
        row: usize,
        column: usize,
        text: &str,
        budget: &mut Budget,
    ) -> Result<(), SheetError> {
        let text = trimmed(text);
        if text.is_empty() {
            return Ok(());
        }
        budget.spend(1, text.len())?;
        match self.rows.last_mut().filter(|last| last.number == row) {
            Some(last) => last.cells.push((column, text.to_owned())),
            None => self.rows.push(Row { number: row, cells: vec![(column, text.to_owned())] }),
        }
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() > MAX_ROWS
    }

    /// Gives each row what it shows in a merged cell. A row that has nothing of its own stays blank.
    pub fn unmerge(&mut self, budget: &mut Budget) -> Result<(), SheetError> {
        for Merge { rows, columns } in std::mem::take(&mut self.merges) {
            let (top, left, mut shown) = (*rows.start(), *columns.start(), None);
            let first = self.rows.partition_point(|row| row.number < top);
            for row in self.rows.iter_mut().skip(first).take_while(|row| rows.contains(&row.number)) {
                if row.number == top {
                    shown = row.cell(left).map(str::to_owned);
                }
                budget.spend(1 + row.cells.len() / 16, shown.as_ref().map_or(0, String::len))?;
                let is_covered =
                    |(at, _): &mut (usize, String)| columns.contains(at) && (row.number, *at) != (top, left);
                for (_, value) in row.cells.extract_if(.., is_covered) {
                    if Some(&value) != shown.as_ref() {
                        let note = text!(
                            "“{value}” is hidden under a merged cell, and is left out.",
                            value = excerpt(&value)
                        );
                        self.notes.on_row(row.number, note);
                    }
                }
                if let Some(value) = shown.clone().filter(|_| row.number > top && !row.cells.is_empty()) {
                    let note = text!(
                        "“{value}” is taken from a cell that is merged with the row above.",
                        value = excerpt(&value)
                    );
                    self.notes.on_row(row.number, note);
                    row.cells.insert(row.cells.partition_point(|(at, _)| *at < left), (left, value));
                }
            }
        }
        self.rows.retain(|row| !row.cells.is_empty());
        Ok(())
    }
}
