//! `.xlsx`, `.xls` and `.ods`: the one visible sheet that has a list of people.

use std::{
    io::{self, Cursor, Read},
    panic::catch_unwind,
};

use calamine::{
    Data, Ods, OdsError, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx, XlsxError,
};
use sealmark_verifier::{text, text::Text};
use zip::ZipArchive;

use super::{Grid, MAX_CELLS, Row, SheetError, table};

/// 20,000 people take about 20 MB as `.ods`.
const MAX_UNPACKED_BYTES: u64 = 96 * 1024 * 1024;

type File<'a> = Cursor<&'a [u8]>;
type Sheets = Vec<(String, Vec<Row>)>;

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

/// The rows, and a note if other sheets are not empty.
pub(super) fn read(file: &[u8], kind: Kind) -> Result<(Vec<Row>, Vec<Text>), SheetError> {
    // The reader indexes by what a file claims, so a damaged one can make it panic.
    let mut sheets = catch_unwind(|| sheets(file, kind)).unwrap_or(Err(SheetError::NotASheet))?;
    let is_list = |rows: &[Row]| table::missing_columns(rows).is_empty() && rows.len() > 1;
    let lists: Vec<_> =
        sheets.iter().filter(|(_, rows)| is_list(rows)).map(|(name, _)| name.clone()).collect();
    if lists.len() > 1 {
        return Err(SheetError::SeveralLists { sheets: lists });
    }
    sheets.retain(|(_, rows)| !rows.is_empty());
    sheets.sort_by_cached_key(|(_, rows)| (!is_list(rows), table::missing_columns(rows).len()));
    let mut sheets = sheets.into_iter();
    let ((_, rows), others): (_, Vec<_>) =
        (sheets.next().unwrap_or_default(), sheets.map(|(name, _)| name).collect());
    Ok((
        rows,
        (!others.is_empty())
            .then(|| text!("These sheets are left out: {sheets}.", sheets = others))
            .into_iter()
            .collect(),
    ))
}

fn sheets(bytes: &[u8], kind: Kind) -> Result<Sheets, SheetError> {
    let file = || Cursor::new(bytes);
    let refuse = |locked| if locked { SheetError::LockedSheet } else { SheetError::NotASheet };
    match kind {
        Kind::Zipped if is_ods(file())? => {
            whole(Ods::new(file()).map_err(|cause| refuse(matches!(cause, OdsError::Password)))?)
        }
        Kind::Zipped => streamed(Xlsx::new(file()).map_err(|_| SheetError::NotASheet)?),
        Kind::Compound => {
            let mut options = XlsOptions::default();
            options.max_cells = 2 * MAX_CELLS;
            whole(Xls::new_with_options(file(), options).map_err(|cause| match cause {
                XlsError::CellLimitExceeded { .. } => SheetError::too_large(),
                XlsError::Password => SheetError::LockedSheet,
                _ => refuse(matches!(Xlsx::new(file()), Err(XlsxError::Password))),
            })?)
        }
    }
}

/// It also refuses an archive that unpacks to too much, whatever sizes it claims.
fn is_ods(file: File<'_>) -> Result<bool, SheetError> {
    let (mut archive, mut room) =
        (ZipArchive::new(file).map_err(|_| SheetError::NotASheet)?, MAX_UNPACKED_BYTES);
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(|_| SheetError::NotASheet)?;
        let size =
            io::copy(&mut member.take(room + 1), &mut io::sink()).map_err(|_| SheetError::NotASheet)?;
        room = room.checked_sub(size).ok_or_else(SheetError::too_large)?;
    }
    Ok(archive.index_for_name("mimetype").is_some())
}

fn visible<'a>(workbook: &impl Reader<File<'a>>) -> Vec<String> {
    let sheets = workbook.sheets_metadata().iter();
    sheets
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect()
}

fn whole<'a>(mut workbook: impl Reader<File<'a>>) -> Result<Sheets, SheetError> {
    each_sheet(visible(&workbook), |name, grid| {
        let range = workbook.worksheet_range(name).map_err(|_| SheetError::NotASheet)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            if !grid.add(top as usize + row + 1, left as usize + column, &value.to_string())? {
                break;
            }
        }
        Ok(())
    })
}

/// Cell by cell, so that one stray value far down does not make a range of millions.
fn streamed(mut workbook: Xlsx<File<'_>>) -> Result<Sheets, SheetError> {
    each_sheet(visible(&workbook), |name, grid| {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(|_| SheetError::NotASheet)?;
        while let Some(cell) = cells.next_cell().map_err(|_| SheetError::NotASheet)? {
            let ((row, column), value) = (cell.get_position(), Data::from(cell.get_value().clone()));
            if !grid.add(row as usize + 1, column as usize, &value.to_string())? {
                break;
            }
        }
        Ok(())
    })
}

/// The limits hold for all the sheets together.
fn each_sheet(
    names: Vec<String>,
    mut fill: impl FnMut(&str, &mut Grid) -> Result<(), SheetError>,
) -> Result<Sheets, SheetError> {
    let mut grid = Grid::default();
    names
        .into_iter()
        .map(|name| fill(&name, &mut grid).map(|()| (name, std::mem::take(&mut grid.rows))))
        .collect()
}
