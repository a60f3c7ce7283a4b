//! Traced batches as a workbook: a row for each quantity of each step, and for each input.
//!
//! Every cell has a type, so no name or reason can run as a formula.

use std::collections::HashSet;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use sealmark_store::Result;
use sealmark_verifier::{
    batch::{Batch, Closure, Link},
    name::Label,
    product::Amount,
    text,
    text::{Locale, Text, ToText},
    time::Date,
};

use crate::time_zone::TimeZone;

/// A batch that a trace has reached.
pub(super) struct Traced {
    pub batch: Batch,
    /// Its own recall, or else that of a batch which it is made from.
    pub recall: Option<Closure>,
    /// For each of its tasks, whether that is the work which was traced.
    pub suspect: Vec<bool>,
    /// The business that was traced, if it drew that one's goods from a store.
    pub drawn: Option<Label>,
}

struct Supply<'a> {
    what: Text,
    supplier: &'a Label,
    date: Option<Date>,
    quantity: Option<(Amount, &'a Label)>,
    /// How it led the trace to this batch, if it did.
    suspicion: Option<Text>,
}

enum Cell {
    Empty,
    Words(Text),
    Day(Date),
    Number(Amount),
}

fn supplies<'a>(
    Traced { batch, suspect, drawn, .. }: &'a Traced,
    reached: &HashSet<&str>,
    zone: &TimeZone,
) -> Vec<Supply<'a>> {
    let mut all = Vec::new();
    for (task, is_suspect) in batch.tasks.iter().zip(suspect) {
        let date = task
            .event
            .as_ref()
            .map(|event| batch.stated_day(event).unwrap_or_else(|| zone.day(event.signing.time)));
        let readings = task.event.iter().flat_map(|event| &event.readings);
        let mut quantities: Vec<_> =
            readings.filter_map(|reading| reading.value.quantity()).map(Some).collect();
        quantities.resize(quantities.len().max(1), None);
        all.extend(quantities.into_iter().map(|quantity| Supply {
            what: task.definition.label.text(),
            supplier: &task.actor.name,
            date,
            quantity,
            suspicion: is_suspect.then(|| text!("Suspect load")),
        }));
    }
    all.extend(drawn.iter().map(|supplier| Supply {
        what: text!("Drawn from a store"),
        supplier,
        date: Some(zone.day(batch.opened.time)),
        quantity: None,
        suspicion: Some(text!("Suspect load")),
    }));
    all.extend(batch.inputs.iter().map(|input| Supply {
        what: text!("{product}, batch {id}", product = input.product_label.text(), id = input.batch_id),
        supplier: &input.producer,
        date: None,
        quantity: Some((input.quantity, &input.unit)),
        suspicion: reached.contains(input.document_id.as_str()).then(|| text!("Made from a suspect load")),
    }));
    all
}

fn status(Traced { batch, recall, .. }: &Traced) -> Text {
    match batch.recall() {
        Some(_) => text!("Recalled"),
        None if recall.is_some() => text!("Made from a recalled batch"),
        None if batch.is_complete() => text!("Complete"),
        None => text!("In progress"),
    }
}

fn headings() -> [Text; 14] {
    [
        text!("Product"),
        text!("Batch number"),
        text!("Producer"),
        text!("Status"),
        text!("Step or input"),
        text!("Supplier"),
        text!("Date"),
        text!("Quantity"),
        text!("Unit"),
        text!("Link"),
        text!("Traced"),
        text!("GTIN"),
        text!("Expiry date"),
        text!("Reason for the recall"),
    ]
}

fn cells(traced: &Traced, supply: Supply<'_>, public_url: &str) -> [Cell; 14] {
    let (batch, words) = (&traced.batch, |text: Option<Text>| text.map_or(Cell::Empty, Cell::Words));
    [
        Cell::Words(batch.product.label().text()),
        Cell::Words(batch.batch_id.to_text()),
        Cell::Words(batch.opened.actor.name.to_text()),
        Cell::Words(status(traced)),
        Cell::Words(supply.what),
        Cell::Words(supply.supplier.to_text()),
        supply.date.map_or(Cell::Empty, Cell::Day),
        supply.quantity.map_or(Cell::Empty, |(amount, _)| Cell::Number(amount)),
        words(supply.quantity.map(|(_, unit)| unit.as_str().to_text())),
        Cell::Words(Link::of(batch).url(public_url).to_text()),
        words(supply.suspicion),
        // As a number it would lose its leading zero.
        words(batch.gtin.as_ref().map(|gtin| gtin.to_string().to_text())),
        batch.expiry().map_or(Cell::Empty, Cell::Day),
        words(traced.recall.as_ref().map(|recall| recall.reason.to_text())),
    ]
}

fn write_cell(
    sheet: &mut Worksheet,
    (line, column): (u32, u16),
    cell: Cell,
    format: &Format,
    locale: &Locale,
) -> Result<(), XlsxError> {
    match cell {
        Cell::Empty => sheet.write_blank(line, column, format),
        Cell::Words(text) => sheet.write_string_with_format(line, column, locale.say(&text), format),
        Cell::Number(amount) => sheet.write_with_format(line, column, amount.to_json().as_f64(), format),
        // A spreadsheet has no dates before 1900.
        Cell::Day(date) => match ExcelDateTime::parse_from_str(&date.to_string()) {
            Ok(day) => sheet.write_datetime_with_format(
                line,
                column,
                day,
                &format.clone().set_num_format("yyyy-mm-dd"),
            ),
            Err(_) => sheet.write_string_with_format(line, column, date.to_string(), format),
        },
    }
    .map(drop)
}

/// A workbook that is being filled.
///
/// Its cells stay in memory, since the library's other mode panics when the disk is full.
pub(super) struct Spreadsheet<'a> {
    sheet: Worksheet,
    line: u32,
    /// The ids of all the batches that it will have.
    reached: HashSet<&'a str>,
    public_url: &'a str,
    locale: &'a Locale,
    zone: &'a TimeZone,
}

impl<'a> Spreadsheet<'a> {
    pub fn new(
        reached: HashSet<&'a str>,
        public_url: &'a str,
        locale: &'a Locale,
        zone: &'a TimeZone,
    ) -> Result<Self, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.write_row_with_format(
            0,
            0,
            headings().map(|heading| locale.say(&heading)),
            &Format::new().set_bold(),
        )?;
        Ok(Self { sheet, line: 0, reached, public_url, locale, zone })
    }

    pub fn add(&mut self, traced: &Traced) -> Result<(), XlsxError> {
        let (plain, marked) = (Format::new(), Format::new().set_background_color(0xFF_E6_99));
        for supply in supplies(traced, &self.reached, self.zone) {
            self.line += 1;
            let format = if supply.suspicion.is_some() { &marked } else { &plain };
            for (column, cell) in (0..).zip(cells(traced, supply, self.public_url)) {
                write_cell(&mut self.sheet, (self.line, column), cell, format, self.locale)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>, XlsxError> {
        self.sheet
            .set_freeze_panes(1, 0)?
            .autofilter(0, 0, self.line, headings().len() as u16 - 1)?
            .autofit();
        let mut workbook = Workbook::new();
        workbook.push_worksheet(self.sheet);
        workbook.save_to_buffer()
    }
}
