//! Writes a table so that it imports again unchanged, and no cell runs as a formula.

use std::ops::Range;

use rust_xlsxwriter::{FormatAlign, Workbook, XlsxError};
use sealmark_store::{Error, Result};

/// A spreadsheet works out a CSV cell that starts with one of these.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A kind of file that can be written.
#[derive(Clone, Copy)]
pub enum Format {
    /// Excel's workbook.
    Xlsx,
    /// Comma-separated values, in UTF-8.
    Csv,
}

impl Format {
    /// By a file name's ending.
    pub fn of(ending: &str) -> Option<Self> {
        match ending.to_ascii_lowercase().as_str() {
            "xlsx" => Some(Self::Xlsx),
            "csv" => Some(Self::Csv),
            _ => None,
        }
    }
}

/// `name` is that of a workbook's one sheet. Every cell is text, but for those in the columns of `numbers`.
pub fn write(
    name: &str,
    headings: Vec<String>,
    rows: impl IntoIterator<Item = Vec<String>>,
    numbers: Range<usize>,
    format: Format,
) -> Result<Vec<u8>> {
    match format {
        Format::Xlsx => workbook(name, headings, rows, &numbers).map_err(Error::fault),
        Format::Csv => {
            // Excel takes a file for UTF-8 only with the mark.
            let mut csv = csv::WriterBuilder::new()
                .quote_style(csv::QuoteStyle::Always)
                .terminator(csv::Terminator::CRLF)
                .from_writer(Vec::from("\u{feff}"));
            for row in [headings].into_iter().chain(rows) {
                csv.write_record(row.into_iter().map(guarded)).map_err(Error::fault)?;
            }
            Ok(csv.into_inner().map_err(csv::IntoInnerError::into_error)?)
        }
    }
}

/// Whether it could run, or could be taken for a cell that was guarded.
fn needs_guard(cell: &str) -> bool {
    cell.trim_start_matches('\'').starts_with(FORMULA_STARTS)
}

fn guarded(cell: String) -> String {
    if needs_guard(&cell) { format!("'{cell}") } else { cell }
}

pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

fn workbook(
    name: &str,
    headings: Vec<String>,
    rows: impl IntoIterator<Item = Vec<String>>,
    numbers: &Range<usize>,
) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let (sheet, as_text) = (workbook.add_worksheet(), rust_xlsxwriter::Format::new().set_num_format("@"));
    let last = u16::try_from(headings.len().saturating_sub(1)).unwrap_or(u16::MAX);
    let as_number = rust_xlsxwriter::Format::new().set_num_format("General").set_align(FormatAlign::Right);
    // Whole columns, so that a number typed in later keeps its digits too.
    sheet.set_name(name)?.set_column_range_format(0, last, &as_text)?.set_column_range_width(0, last, 24)?;
    sheet.write_row_with_format(0, 0, headings, &as_text.clone().set_bold())?.set_freeze_panes(1, 0)?;
    for (line, row) in (1..).zip(rows) {
        for (column, cell) in (0..=last).zip(row) {
            match cell.parse::<f64>().ok().filter(|_| numbers.contains(&column.into())) {
                Some(number) => sheet.write_number_with_format(line, column, number, &as_number)?,
                None => sheet.write_string_with_format(line, column, cell, &as_text)?,
            };
        }
    }
    workbook.save_to_buffer()
}
