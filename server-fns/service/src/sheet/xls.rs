//! Excel's `.xls` ([MS-XLS](https://learn.microsoft.com/openspecs/office_file_formats/ms-xls/)). `calamine` reads its
//! cells, but does not tell what is hidden or how numbers are shown.

use std::{
    collections::HashMap,
    io::{Cursor, Read},
};

use calamine::{Reader, Xls, XlsError, XlsOptions, Xlsx, XlsxError};
use sealmark_client::person::MAX_SHEET_BYTES;
use sealmark_verifier::text;

use super::{
    MAX_CELLS, SheetError,
    grid::{Budget, Sheet},
    padding::{Padding, Picture},
    workbook::{empty_sheets, merges, shown},
};

// The types of record that are read here.
const FORMULA: u16 = 0x06;
const END: u16 = 0x0a;
const COLUMN: u16 = 0x7d;
const SHEET: u16 = 0x85;
const SHORT_NUMBERS: u16 = 0xbd;
const STYLE: u16 = 0xe0;
const NUMBER: u16 = 0x203;
const ROW: u16 = 0x208;
const SHORT_NUMBER: u16 = 0x27e;
const FORMAT: u16 = 0x41e;

pub(super) fn sheets(file: &[u8], budget: &mut Budget) -> Result<Vec<Sheet>, SheetError> {
    let mut options = XlsOptions::default();
    options.max_cells = 2 * MAX_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(file), options).map_err(|cause| match cause {
        XlsError::CellLimitExceeded { .. } => SheetError::too_large(),
        XlsError::Password => SheetError::LockedSheet,
        _ if matches!(Xlsx::new(Cursor::new(file)), Err(XlsxError::Password)) => SheetError::LockedSheet,
        _ => SheetError::NotASheet,
    })?;
    let (mut sheets, stream) = (empty_sheets(&workbook)?, stream(file));
    for sheet in sheets.iter_mut().filter(|sheet| !sheet.is_hidden) {
        sheet.merges = merges(workbook.merge_cells_by_sheet_name(&sheet.name))?;
        let range = workbook.worksheet_range(&sheet.name).map_err(|_| SheetError::NotASheet)?;
        let (top, left) = range.start().unwrap_or_default();
        let position = workbook.sheets_metadata().iter().position(|listed| listed.name == sheet.name);
        let padding = stream
            .as_deref()
            .zip(position)
            .and_then(|(stream, at)| find_padding(stream, at))
            .unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let (row, column) = (top as usize + row, left as usize + column);
            sheet.add(row + 1, column, &shown(value, (row, column), &padding), budget)?;
            if sheet.is_full() {
                break;
            }
        }
        if stream.as_deref().zip(position).and_then(|(stream, at)| find_hidden(stream, at, sheet)).is_none() {
            sheet
                .notes
                .on_file(text!("The file does not tell whether rows are hidden. Any that are, are read."));
        }
    }
    Ok(sheets)
}

fn stream(file: &[u8]) -> Option<Vec<u8>> {
    let (mut container, mut bytes) = (cfb::CompoundFile::open(Cursor::new(file)).ok()?, Vec::new());
    let name = ["/Workbook", "/Book"].into_iter().find(|name| container.is_stream(name))?;
    container.open_stream(name).ok()?.take(MAX_SHEET_BYTES as u64).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The type and the body of each record, up to the end of the part that `stream` starts with.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(stream, 0).filter(|kind| *kind != END)?;
        let (body, rest) = stream.get(4..)?.split_at_checked(word(stream, 2)?.into())?;
        stream = rest;
        Some((kind, body))
    })
}

/// The records of the workbook's sheet at `position`.
fn sheet_records(stream: &[u8], position: usize) -> Option<impl Iterator<Item = (u16, &[u8])>> {
    let (_, listed) = records(stream).filter(|(kind, _)| *kind == SHEET).nth(position)?;
    Some(records(stream.get(u32::from_le_bytes(*listed.first_chunk()?) as usize..)?))
}

/// The number and the text of the format that `body` defines. Its text has one or two bytes to a character.
fn format(body: &[u8]) -> Option<(u16, String)> {
    let step = 1 + usize::from(body.get(4)? & 1);
    let unit = |bytes: &[u8]| word(bytes, 0).or(bytes.first().map(|byte| u16::from(*byte)));
    let units: Vec<u16> = body.get(5..)?.chunks(step).take(word(body, 2)?.into()).filter_map(unit).collect();
    Some((word(body, 0)?, String::from_utf16_lossy(&units)))
}

fn find_padding(stream: &[u8], position: usize) -> Option<Padding> {
    let of_kind = |wanted| records(stream).filter(move |(kind, _)| *kind == wanted).map(|(_, body)| body);
    let formats: HashMap<u16, String> = of_kind(FORMAT).filter_map(format).collect();
    let pictures: Vec<Option<Picture>> =
        of_kind(STYLE).map(|style| Picture::of(formats.get(&word(style, 2)?)?)).collect();
    let mut padding = Padding::default();
    for (kind, body) in sheet_records(stream, position)? {
        let field = |at| word(body, at).map(usize::from);
        let count = match kind {
            NUMBER | SHORT_NUMBER | FORMULA => 1,
            SHORT_NUMBERS => body.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for place in 0..count {
            padding.add(field(0)?, field(2)? + place, pictures.get(field(4 + 6 * place)?)?.as_ref());
        }
    }
    Some(padding)
}

/// Notes the hidden rows and columns of the workbook's sheet at `position`.
fn find_hidden(stream: &[u8], position: usize, sheet: &mut Sheet) -> Option<()> {
    for (kind, body) in sheet_records(stream, position)? {
        let field = |at| word(body, at).map(usize::from);
        match kind {
            ROW if field(12)? & 0x20 != 0 => sheet.hidden_rows.add(field(0)? + 1..=field(0)? + 1),
            COLUMN if field(8)? & 1 != 0 => sheet.hidden_columns.add(field(0)?..=field(2)?),
            _ => {}
        }
    }
    Some(())
}
