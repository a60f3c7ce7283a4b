//! Excel's `.xlsx`. `calamine` reads its cells, but does not tell what is hidden or how numbers are shown.

use std::{collections::HashMap, io::Cursor};

use calamine::{Data, Reader, Xlsx};
use quick_xml::events::Event;
use sealmark_verifier::text;

use super::{
    SheetError,
    grid::{Budget, Sheet},
    padding::{Padding, Picture},
    workbook::{empty_sheets, merges, shown},
    xml::{self, Archive, attribute, number},
};

pub(super) fn sheets(
    file: &[u8],
    archive: &mut Archive<'_>,
    budget: &mut Budget,
) -> Result<Vec<Sheet>, SheetError> {
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(|_| SheetError::NotASheet)?;
    let mut sheets = empty_sheets(&workbook)?;
    let pictures =
        xml::member(archive, "xl/styles.xml").and_then(|styles| pictures(&styles)).unwrap_or_default();
    for sheet in sheets.iter_mut().filter(|sheet| !sheet.is_hidden) {
        let name = sheet.name.clone();
        sheet.merges = merges(workbook.merge_cells_by_sheet_name(&name))?;
        let xml = sheet_xml(archive, &name);
        let padding = xml.as_deref().and_then(|xml| find_padding(xml, &pictures)).unwrap_or_default();
        // Cell by cell, so that one stray value far down does not make a range of millions.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(|_| SheetError::NotASheet)?;
        while let Some(cell) =
            cells.next_cell().map_err(|_| SheetError::NotASheet)?.filter(|_| !sheet.is_full())
        {
            let ((row, column), value) = (cell.get_position(), Data::from(cell.get_value().clone()));
            let (row, column) = (row as usize, column as usize);
            sheet.add(row + 1, column, &shown(&value, (row, column), &padding), budget)?;
        }
        if xml.and_then(|xml| find_unseen(&xml, sheet)).is_none() {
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

/// The styles that pad a number, by their positions.
fn pictures(styles: &str) -> Option<HashMap<usize, Picture>> {
    let (mut reader, mut formats, mut pictures, mut position) =
        (xml::reader(styles), HashMap::new(), HashMap::new(), None);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) => match (element.local_name().as_ref(), &mut position) {
                ("numFmt", _) => {
                    formats.extend(number(&element, "numFmtId").zip(attribute(&element, "formatCode")))
                }
                ("cellXfs", _) => position = Some(0),
                ("xf", Some(position)) => {
                    let picture = number(&element, "numFmtId").and_then(|id| Picture::of(formats.get(&id)?));
                    pictures.extend(picture.map(|picture| (*position, picture)));
                    *position += 1;
                }
                _ => {}
            },
            Event::End(element) if element.local_name().as_ref() == "cellXfs" => return Some(pictures),
            Event::Eof => return None,
            _ => {}
        }
    }
}

fn find_padding(xml: &str, pictures: &HashMap<usize, Picture>) -> Option<Padding> {
    let (mut reader, mut padding) = (xml::reader(xml), Padding::default());
    while !pictures.is_empty() {
        match reader.read_event().ok()? {
            Event::Start(cell) if cell.local_name().as_ref() == "c" => {
                if let Some((row, column)) = attribute(&cell, "r").as_deref().and_then(position) {
                    padding.add(row, column, number(&cell, "s").and_then(|style| pictures.get(&style)));
                }
            }
            Event::Eof => break,
            _ => {}
        }
    }
    Some(padding)
}

/// The row and the column of a cell that is called such as `AB12`, both counted from 0.
fn position(name: &str) -> Option<(usize, usize)> {
    let (letters, digits) =
        name.split_at(name.find(|c: char| !c.is_ascii_uppercase()).filter(|length| *length <= 3)?);
    let column = letters.bytes().fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1);
    digits.parse::<usize>().ok()?.checked_sub(1).zip(column.checked_sub(1))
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
