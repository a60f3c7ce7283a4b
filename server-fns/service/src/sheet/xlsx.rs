//! Excel's `.xlsx`. `calamine` reads its cells, but does not tell what is hidden.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use quick_xml::events::Event;
use sealmark_verifier::text;

use super::{
    SheetError,
    grid::{Budget, Sheet},
    workbook::{cell_text, empty_sheets, merges},
    xml::{self, Archive, attribute, number},
};

pub(super) fn sheets(
    file: &[u8],
    archive: &mut Archive<'_>,
    budget: &mut Budget,
) -> Result<Vec<Sheet>, SheetError> {
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(|_| SheetError::NotASheet)?;
    let mut sheets = empty_sheets(&workbook)?;
    for sheet in sheets.iter_mut().filter(|sheet| !sheet.is_hidden) {
        let name = sheet.name.clone();
        sheet.merges = merges(workbook.merge_cells_by_sheet_name(&name))?;
        // Cell by cell, so that one stray value far down does not make a range of millions.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(|_| SheetError::NotASheet)?;
        while let Some(cell) =
            cells.next_cell().map_err(|_| SheetError::NotASheet)?.filter(|_| !sheet.is_full())
        {
            let ((row, column), value) = (cell.get_position(), Data::from(cell.get_value().clone()));
            sheet.add(row as usize + 1, column as usize, &cell_text(&value), budget)?;
        }
        if sheet_xml(archive, &name).and_then(|xml| find_unseen(&xml, sheet)).is_none() {
            sheet
                .notes
                .on_file(text!("The file does not tell whether rows are hidden. Any that are, are read."));
        }
    }
    Ok(sheets)
}

fn sheet_xml(archive: &mut Archive<'_>, name: &str) -> Option<String> {
    let id = look_up(&xml::member(archive, "xl/workbook.xml")?, ("name", name), "id")?;
    let target = look_up(&xml::member(archive, "xl/_rels/workbook.xml.rels")?, ("Id", &id), "Target")?;
    xml::member(archive, &target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned))
}

/// The attribute `wanted` of the first element that has it, and whose attribute `key` is `value`.
fn look_up(xml: &str, (key, value): (&str, &str), wanted: &str) -> Option<String> {
    let mut reader = xml::reader(xml);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) if attribute(&element, key).is_some_and(|found| found == value) => {
                if let Some(found) = attribute(&element, wanted) {
                    return Some(found);
                }
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Notes hidden rows and columns, and formulas that a program wrote without their results.
fn find_unseen(xml: &str, sheet: &mut Sheet) -> Option<()> {
    let (mut reader, mut row) = (xml::reader(xml), 0_usize);
    let (mut is_text, mut lacks_result, mut in_value) = (false, false, false);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) => {
                let is_hidden = |size| {
                    matches!(attribute(&element, "hidden").as_deref(), Some("1" | "true"))
                        || number(&element, size) == Some(0)
                };
                in_value = element.local_name().as_ref() == "v";
                match element.local_name().as_ref() {
                    "col" if is_hidden("width") => {
                        let [first, last] = ["min", "max"].map(|end| number(&element, end)?.checked_sub(1));
                        sheet.hidden_columns.add(first?..=last?);
                    }
                    "row" => {
                        row = number(&element, "r").unwrap_or(row.saturating_add(1));
                        if is_hidden("ht") {
                            sheet.hidden_rows.add(row..=row);
                        }
                    }
                    // A formula that gives text may rightly give none.
                    "c" => is_text = attribute(&element, "t").is_some_and(|kind| kind == "str"),
                    "f" => lacks_result = !is_text,
                    _ => {}
                }
            }
            Event::Text(_) if in_value => lacks_result = false,
            Event::End(element)
                if element.local_name().as_ref() == "c" && std::mem::take(&mut lacks_result) =>
            {
                let note = text!(
                    "A formula was never worked out, and is read as blank. Open the file in a spreadsheet, and save it again."
                );
                sheet.notes.on_row(row, note);
            }
            Event::Eof => return Some(()),
            _ => {}
        }
    }
}
