//! CSV and its kin, in whichever encoding and with whichever separator.

use std::{borrow::Cow, cmp::Reverse};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1254};
use sealmark_verifier::text;

use super::{
    HEADER_WITHIN, MAX_ROWS, SheetError,
    grid::{Budget, Sheet},
    header::Headings,
    write::unguarded,
};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Read after the file's end. If it lands inside a cell, a quotation was left open.
const SENTINEL: &str = "\n\0";

pub(super) fn read(file: &[u8], headings: &Headings<'_>) -> Result<Sheet, SheetError> {
    let (encoding, guessed) = encoding_of(file);
    let (text, _, malformed) = encoding.decode(file);
    if let Some(other) = other_format(&text) {
        return Err(other);
    }
    if malformed && !guessed {
        let row = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or_default() + 1;
        return Err(SheetError::MixedEncoding { row });
    }
    // Some old programs end a file with Ctrl+Z.
    let text = text.trim_end_matches('\u{1a}');
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") + SENTINEL;
    let missing = |separator: &u8| {
        let sheet = split(&text, *separator, HEADER_WITHIN).ok().map(|(sheet, _)| sheet);
        let lacking = sheet.as_ref().map_or(usize::MAX, |sheet| headings.missing(&sheet.rows));
        // Where no heading is known, it is the separator that parts most lines.
        let parted = sheet.iter().flat_map(|sheet| &sheet.rows).filter(|row| row.cells.len() > 1).count();
        (lacking, Reverse(parted))
    };
    let (mut sheet, open_quote) =
        split(&text, SEPARATORS.into_iter().min_by_key(missing).unwrap_or(b','), MAX_ROWS)?;
    if let Some(row) = open_quote {
        return Err(SheetError::OpenQuote { row });
    }
    if guessed {
        sheet.notes.on_file(text!(
            "The file was read as {encoding}. If any name looks wrong, save it as “CSV UTF-8”.",
            encoding = encoding.name()
        ));
    }
    Ok(sheet)
}

/// What `text` is, if it is not delimited. Many systems export a web page under a name that ends in `.xls`.
fn other_format(text: &str) -> Option<SheetError> {
    let start = text.trim_start().chars().take(4096).collect::<String>().to_ascii_lowercase();
    let named = |format| Some(SheetError::OtherFormat { format });
    let is_markup = start.starts_with('<') || start.starts_with("mime-version:");
    match () {
        () if start.starts_with("<?xml") && !start.contains("<html") => named("XML"),
        () if is_markup && ["html", "<table", "<style", "<meta"].iter().any(|tag| start.contains(tag)) => {
            Some(SheetError::WebPage)
        }
        () if start.starts_with("%pdf") => named("PDF"),
        () if start.starts_with("begin:vcard") => named("vCard"),
        () if start.starts_with("{\\rtf") => named("RTF"),
        () => text.contains('\0').then_some(SheetError::NotASheet),
    }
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
fn split(text: &str, separator: u8, most: usize) -> Result<(Sheet, Option<usize>), SheetError> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut sheet, mut budget, mut number) = (Sheet::default(), Budget::default(), 0);
    for record in reader.records() {
        let record = record.map_err(|_| SheetError::NotASheet)?;
        // The reader skips empty lines, which a spreadsheet counts.
        let rest = record
            .position()
            .and_then(|start| text.get(usize::try_from(start.byte()).ok()?..))
            .unwrap_or_default();
        number += 1 + rest.bytes().take_while(|byte| *byte == b'\n').count();
        if record.as_slice().ends_with('\0') {
            return Ok((sheet, (record.as_slice() != "\0").then_some(number)));
        }
        for (column, cell) in record.iter().enumerate() {
            sheet.add(number, column, unguarded(cell), &mut budget)?;
        }
        if sheet.rows.len() > most {
            break;
        }
    }
    Ok((sheet, None))
}
