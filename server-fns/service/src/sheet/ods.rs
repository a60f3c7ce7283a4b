//! [OpenDocument](https://docs.oasis-open.org/office/OpenDocument/v1.3/) spreadsheets.
//!
//! They are read here, cell by cell. `calamine` would fill the gap up to a stray cell with gigabytes of blanks, and
//! does not tell what is merged or hidden.

use std::{collections::HashSet, ops::RangeInclusive};

use quick_xml::{
    Reader,
    escape::unescape,
    events::{BytesStart, Event},
};

use super::{
    SheetError,
    grid::{Budget, Merge, Sheet, trimmed},
    xml::{self, Archive, attribute, number},
};

pub(super) fn sheets(archive: &mut Archive<'_>, budget: &mut Budget) -> Result<Vec<Sheet>, SheetError> {
    if xml::member(archive, "META-INF/manifest.xml").is_some_and(|list| list.contains("encryption-data")) {
        return Err(SheetError::LockedSheet);
    }
    let content = xml::member(archive, "content.xml").ok_or(SheetError::NotASheet)?;
    let mut parser = Parser { reader: xml::reader(&content), budget };
    let (mut sheets, mut style, mut hiding_styles) = (Vec::new(), None, HashSet::new());
    loop {
        match parser.reader.read_event().map_err(|_| SheetError::NotASheet)? {
            Event::Start(element) => match element.local_name().as_ref() {
                "style" => style = attribute(&element, "name"),
                "table-properties"
                    if attribute(&element, "display").is_some_and(|shown| shown == "false") =>
                {
                    hiding_styles.extend(style.take());
                }
                "table" => {
                    let is_hidden =
                        attribute(&element, "style-name").is_some_and(|name| hiding_styles.contains(&name));
                    let name = attribute(&element, "name").unwrap_or_default();
                    parser.budget.spend(64, name.len())?;
                    sheets.push(parser.table(Sheet { name, is_hidden, ..Sheet::default() })?);
                }
                _ => {}
            },
            Event::Eof => return Ok(sheets),
            _ => {}
        }
    }
}

struct Parser<'a> {
    reader: Reader<&'a [u8]>,
    budget: &'a mut Budget,
}

/// The rows or columns from `next` on that `element` stands for, as its attribute `count` says.
fn run(next: usize, element: &BytesStart<'_>, count: &str) -> RangeInclusive<usize> {
    next..=next.saturating_add(number(element, count).unwrap_or(1).saturating_sub(1))
}

fn is_hidden(element: &BytesStart<'_>) -> bool {
    attribute(element, "visibility").is_some_and(|visibility| visibility != "visible")
}

impl<'a> Parser<'a> {
    /// The next event inside an element, so the file's end is an error.
    fn next(&mut self) -> Result<Event<'a>, SheetError> {
        self.reader.read_event().ok().filter(|event| *event != Event::Eof).ok_or(SheetError::NotASheet)
    }

    fn skip(&mut self, element: &BytesStart<'_>) -> Result<(), SheetError> {
        self.reader.read_to_end(element.name()).map(drop).map_err(|_| SheetError::NotASheet)
    }

    fn table(&mut self, mut sheet: Sheet) -> Result<Sheet, SheetError> {
        let (mut next_row, mut next_column) = (1, 0);
        loop {
            match self.next()? {
                Event::Start(element) => match element.local_name().as_ref() {
                    "table-column" => {
                        let columns = run(next_column, &element, "number-columns-repeated");
                        next_column = columns.end().saturating_add(1);
                        if is_hidden(&element) {
                            sheet.hidden_columns.add(columns);
                        }
                    }
                    "table-row" if !sheet.is_hidden && !sheet.is_full() => {
                        let rows = run(next_row, &element, "number-rows-repeated");
                        next_row = rows.end().saturating_add(1);
                        if is_hidden(&element) {
                            sheet.hidden_rows.add(rows.clone());
                        }
                        self.row(&mut sheet, rows)?;
                    }
                    "table-row" | "shapes" => self.skip(&element)?,
                    _ => {}
                },
                Event::End(element) if element.local_name().as_ref() == "table" => return Ok(sheet),
                _ => {}
            }
        }
    }

    /// Reads one row, which stands for each of `rows`.
    fn row(&mut self, sheet: &mut Sheet, rows: RangeInclusive<usize>) -> Result<(), SheetError> {
        let (mut cells, mut next_column) = (Vec::new(), 0);
        loop {
            let element = match self.next()? {
                Event::Start(element) => element,
                Event::End(_) => break,
                _ => continue,
            };
            let columns = run(next_column, &element, "number-columns-repeated");
            let merge = Merge {
                rows: run(*rows.start(), &element, "number-rows-spanned"),
                columns: run(next_column, &element, "number-columns-spanned"),
            };
            if merge.rows.end() > rows.start() || *merge.columns.end() > next_column {
                sheet.merges.push(merge);
            }
            next_column = columns.end().saturating_add(1);
            let shown = self.text()?;
            let value = value(&element).filter(|value| !is_padded(trimmed(&shown), value)).unwrap_or(shown);
            if !trimmed(&value).is_empty() {
                cells.push((columns, trimmed(&value).to_owned()));
            }
        }
        for row in rows {
            if cells.is_empty() || sheet.is_full() {
                break;
            }
            for (columns, value) in &cells {
                columns.clone().try_for_each(|column| sheet.add(row, column, value, self.budget))?;
            }
        }
        Ok(())
    }

    /// The paragraphs of the cell that has just begun, without its comments and drawings.
    fn text(&mut self) -> Result<String, SheetError> {
        let (mut text, mut depth) = (String::new(), 0_usize);
        loop {
            match self.next()? {
                Event::Start(element) => {
                    match (element.local_name().as_ref(), depth) {
                        ("p", 0) | ("line-break", 1..) => text.push('\n'),
                        (_, 0) | ("annotation", _) => {
                            self.skip(&element)?;
                            continue;
                        }
                        ("tab", _) => text.push('\t'),
                        ("s", _) => {
                            let spaces = number(&element, "c").unwrap_or(1);
                            self.budget.spend(0, spaces)?;
                            text.extend(std::iter::repeat_n(' ', spaces));
                        }
                        _ => {}
                    }
                    depth += 1;
                }
                Event::End(_) if depth == 0 => return Ok(text),
                Event::End(_) => depth -= 1,
                Event::Text(part) if depth > 0 => text.push_str(&part.xml10_content()),
                Event::CData(part) if depth > 0 => text.push_str(&part.xml10_content()),
                Event::GeneralRef(name) if depth > 0 => {
                    text.push_str(&unescape(&format!("&{};", &*name)).map_err(|_| SheetError::NotASheet)?);
                }
                _ => {}
            }
        }
    }
}

/// A cell's own value, where it has one beside what it shows. A long number is shown rounded.
fn value(cell: &BytesStart<'_>) -> Option<String> {
    let has_failed = cell.attributes_raw().contains("value-type=\"error\"");
    let number = attribute(cell, "value").and_then(|number| Some(number.parse::<f64>().ok()?.to_string()));
    let value = number.or_else(|| attribute(cell, "date-value")).or_else(|| attribute(cell, "string-value"));
    value.filter(|value| !value.is_empty() && !has_failed)
}

/// Whether `shown` is the whole number `value` as an identifier's format shows it: with zeros or letters before it.
fn is_padded(shown: &str, value: &str) -> bool {
    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    let is_plain = shown.chars().all(|c| c.is_alphanumeric() || "- ".contains(c))
        && shown.ends_with(|c: char| c.is_ascii_digit());
    is_plain
        && (digits.len() > value.len() || shown.starts_with(char::is_alphabetic))
        && digits.trim_start_matches('0') == value
}
