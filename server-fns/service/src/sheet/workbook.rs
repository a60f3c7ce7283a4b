//! `.xlsx`, `.xls` and `.ods`: the one visible sheet that has the table.

use std::{
    io::{self, Cursor, Read},
    panic::catch_unwind,
};

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible};
use sealmark_verifier::text;

use super::{
    SheetError,
    grid::{Budget, Merge, Sheet},
    header::Headings,
    ods,
    padding::Padding,
    xls, xlsx,
    xml::Archive,
};

/// 20,000 rows take about 20 MB as `.ods`.
const MAX_UNPACKED_BYTES: u64 = 96 * 1024 * 1024;
const MAX_SHEETS: usize = 1000;
/// 31 December 9999, as Excel counts days.
const LAST_DAY: f64 = 2_958_465.0;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Zipped,
    /// The container of `.xls`, and of any `.xlsx` with a password.
    Compound,
}

impl Kind {
    pub fn of(file: &[u8]) -> Option<Self> {
        match file {
            [b'P', b'K', 3, 4, ..] => Some(Self::Zipped),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Self::Compound),
            _ => None,
        }
    }
}

/// The sheet that comes nearest to having `headings`, with a note of the others.
pub(super) fn read(file: &[u8], kind: Kind, headings: &Headings<'_>) -> Result<Sheet, SheetError> {
    // `calamine` indexes by what a file claims, so a damaged one can make it panic.
    let sheets = catch_unwind(|| sheets(file, kind)).unwrap_or(Err(SheetError::NotASheet))?;
    let (hidden, mut sheets): (Vec<_>, Vec<_>) = sheets.into_iter().partition(|sheet| sheet.is_hidden);
    let is_list = |sheet: &Sheet| headings.find(&sheet.rows).is_ok_and(|at| at + 1 < sheet.rows.len());
    let lists: Vec<_> =
        sheets.iter().filter(|sheet| is_list(sheet)).map(|sheet| sheet.name.clone()).collect();
    if lists.len() > 1 {
        return Err(SheetError::SeveralLists { sheets: lists });
    }
    sheets.retain(|sheet| !sheet.rows.is_empty());
    sheets.sort_by_cached_key(|sheet| (!is_list(sheet), headings.missing(&sheet.rows)));
    let mut sheets = sheets.into_iter();
    let mut sheet = sheets.next().unwrap_or_default();
    let others: Vec<_> = sheets.chain(hidden).map(|other| other.name).collect();
    if !others.is_empty() {
        sheet.notes.on_file(text!("These sheets are left out: {sheets}.", sheets = others));
    }
    Ok(sheet)
}

fn sheets(file: &[u8], kind: Kind) -> Result<Vec<Sheet>, SheetError> {
    let budget = &mut Budget::default();
    let mut sheets = match kind {
        Kind::Compound => xls::sheets(file, budget)?,
        Kind::Zipped => match &mut bounded_archive(file)? {
            archive if archive.index_for_name("mimetype").is_some() => ods::sheets(archive, budget)?,
            archive => xlsx::sheets(file, archive, budget)?,
        },
    };
    sheets.iter_mut().try_for_each(|sheet| sheet.unmerge(budget))?;
    Ok(sheets)
}

/// Refuses an archive that unpacks to too much, whatever sizes it claims.
fn bounded_archive(file: &[u8]) -> Result<Archive<'_>, SheetError> {
    let (mut archive, mut room) =
        (Archive::new(Cursor::new(file)).map_err(|_| SheetError::NotASheet)?, MAX_UNPACKED_BYTES);
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(|_| SheetError::NotASheet)?;
        let size =
            io::copy(&mut member.take(room + 1), &mut io::sink()).map_err(|_| SheetError::NotASheet)?;
        room = room.checked_sub(size).ok_or_else(SheetError::too_large)?;
    }
    Ok(archive)
}

/// An Excel workbook's sheets of cells, yet to be filled.
pub(super) fn empty_sheets<'a>(workbook: &impl Reader<Cursor<&'a [u8]>>) -> Result<Vec<Sheet>, SheetError> {
    let listed = workbook.sheets_metadata();
    if listed.len() > MAX_SHEETS {
        return Err(SheetError::too_large());
    }
    let sheet = |listed: &calamine::Sheet| Sheet {
        name: listed.name.clone(),
        is_hidden: listed.visible != SheetVisible::Visible,
        ..Sheet::default()
    };
    Ok(listed.iter().filter(|listed| listed.typ == SheetType::WorkSheet).map(sheet).collect())
}

pub(super) fn merges<E>(found: Result<Vec<Dimensions>, E>) -> Result<Vec<Merge>, SheetError> {
    let merge = |Dimensions { start: (top, left), end: (bottom, right) }| Merge {
        rows: top as usize + 1..=bottom as usize + 1,
        columns: left as usize..=right as usize,
    };
    Ok(found.map_err(|_| SheetError::NotASheet)?.into_iter().map(merge).collect())
}

/// What the cell `at` some row and column holds, with any zeros that its format puts before a number.
pub(super) fn shown(value: &Data, (row, column): (usize, usize), padding: &Padding) -> String {
    match value {
        Data::Int(_) | Data::Float(_) => padding.apply(row, column, cell_text(value)),
        _ => cell_text(value),
    }
}

/// A date is written as in ISO 8601, and not as the count of days that Excel keeps.
fn cell_text(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_datetime() && (1.0..=LAST_DAY).contains(&time.as_f64()) => {
            match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, _) => {
                    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
                }
            }
        }
        value => value.to_string(),
    }
}
