//! CSV and its kin, in whichever encoding and with whichever separator.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1254};
use sealmark_verifier::{text, text::Text};

use super::{Grid, HEADER_WITHIN, MAX_ROWS, Row, SheetError, table, write::unguarded};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Read after the file's end. If it lands inside a cell, a quotation was left open.
const SENTINEL: &str = "\n\0";

/// The rows, and a note if the encoding was a guess.
pub(super) fn read(file: &[u8]) -> Result<(Vec<Row>, Vec<Text>), SheetError> {
    let (encoding, guessed) = encoding_of(file);
    let (text, _, malformed) = encoding.decode(file);
    if text.contains('\0') || text.trim_start().starts_with("<?xml") || text.starts_with("%PDF") {
        return Err(SheetError::NotASheet);
    }
    if malformed && !guessed {
        let row = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or_default() + 1;
        return Err(SheetError::MixedEncoding { row });
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") + SENTINEL;
    let missing = |separator: &u8| {
        split(&text, *separator, HEADER_WITHIN)
            .map_or(usize::MAX, |(rows, _)| table::missing_columns(&rows).len())
    };
    let (rows, open_quote) =
        split(&text, SEPARATORS.into_iter().min_by_key(missing).unwrap_or(b','), MAX_ROWS)?;
    if let Some(row) = open_quote {
        return Err(SheetError::OpenQuote { row });
    }
    let note = text!(
        "The file was read as {encoding}. If any name looks wrong, save it as “CSV UTF-8”.",
        encoding = encoding.name()
    );
    Ok((rows, guessed.then_some(note).into_iter().collect()))
}

/// The encoding, and whether that is a guess.
fn encoding_of(file: &[u8]) -> (&'static Encoding, bool) {
    let zeros = |skip| file.iter().skip(skip).step_by(2).filter(|byte| **byte == 0).count();
    let as_utf8 = String::from_utf8_lossy(file);
    let bad = as_utf8.matches('\u{fffd}').count();
    match Encoding::for_bom(file) {
        Some((encoding, _)) => (encoding, false),
        None if zeros(1) > file.len() / 8 => (UTF_16LE, false),
        None if zeros(0) > file.len() / 8 => (UTF_16BE, false),
        // Other encodings are valid UTF-8 only by rare chance.
        None if matches!(as_utf8, Cow::Borrowed(_))
            || as_utf8.chars().filter(|c| !c.is_ascii()).count() > 2 * bad =>
        {
            (UTF_8, false)
        }
        None => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(file, true);
            let guess = detector.guess(None, Utf8Detection::Deny);
            // A few names are too little to tell Turkish from Icelandic, and here Turkish is likelier.
            let turkish =
                guess == WINDOWS_1252 && file.iter().any(|byte| b"\xd0\xdd\xde\xf0\xfd\xfe".contains(byte));
            (if turkish { WINDOWS_1254 } else { guess }, true)
        }
    }
}

/// Up to about `most` rows, and the one with a quotation that is never closed.
fn split(text: &str, separator: u8, most: usize) -> Result<(Vec<Row>, Option<usize>), SheetError> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut grid, mut number) = (Grid::default(), 0);
    for record in reader.records() {
        let record = record.map_err(|_| SheetError::NotASheet)?;
        // The reader skips empty lines, which a spreadsheet counts.
        let rest = record
            .position()
            .and_then(|start| text.get(usize::try_from(start.byte()).ok()?..))
            .unwrap_or_default();
        number += 1 + rest.bytes().take_while(|byte| *byte == b'\n').count();
        if record.as_slice().ends_with('\0') {
            return Ok((grid.rows, (record.as_slice() != "\0").then_some(number)));
        }
        for (column, cell) in record.iter().enumerate() {
            grid.add(number, column, unguarded(cell))?;
        }
        if grid.rows.len() > most {
            break;
        }
    }
    Ok((grid.rows, None))
}
