//! Traced batches as a workbook: a row for each quantity of each step, and for each input.
//!
//! Every cell has a type, so no name or reason can run as a formula.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};
use sealmark_verifier::{
    batch::{Batch, Link},
    name::Label,
    product::Amount,
    text,
    text::{Locale, Text, ToText},
    time::Date,
};

use super::store::Row;

struct Supply<'a> {
    what: Text,
    supplier: &'a Label,
    date: Option<Date>,
    quantity: Option<(Amount, &'a Label)>,
}

fn supplies(batch: &Batch) -> Vec<Supply<'_>> {
    let mut all = Vec::new();
    for task in &batch.tasks {
        let readings = task.event.iter().flat_map(|event| &event.readings);
        let date = readings
            .clone()
            .find_map(|reading| reading.value.date())
            .or(task.event.as_ref().map(|event| event.signing.time.date()));
        let mut quantities: Vec<_> =
            readings.filter_map(|reading| reading.value.quantity()).map(Some).collect();
        quantities.resize(quantities.len().max(1), None);
        all.extend(quantities.into_iter().map(|quantity| Supply {
            what: task.definition.label.text(),
            supplier: &task.actor.name,
            date,
            quantity,
        }));
    }
    all.extend(batch.inputs.iter().map(|input| Supply {
        what: text!("{product}, batch {id}", product = input.product_label.text(), id = input.batch_id),
        supplier: &input.producer,
        date: None,
        quantity: Some((input.quantity, &input.unit)),
    }));
    all
}

fn status(Row { batch, withdrawn }: &Row) -> Text {
    match batch.recall() {
        Some(_) => text!("Recalled"),
        None if *withdrawn => text!("Made from a recalled batch"),
        None if batch.is_complete() => text!("Complete"),
        None => text!("In progress"),
    }
}

pub(super) fn write(rows: &[Row], public_url: &str, locale: &Locale) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    let headings = [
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
    ];
    sheet.write_row_with_format(
        0,
        0,
        headings.iter().map(|heading| locale.say(heading)),
        &Format::new().set_bold(),
    )?;
    let (mut line, as_date) = (0, Format::new().set_num_format("yyyy-mm-dd"));
    for row in rows {
        let batch = &row.batch;
        for Supply { what, supplier, date, quantity } in supplies(batch) {
            line += 1;
            let words = [
                batch.product.label().text(),
                batch.batch_id.to_text(),
                batch.opened.actor.name.to_text(),
                status(row),
                what,
                supplier.to_text(),
            ];
            sheet.write_row(line, 0, words.iter().map(|text| locale.say(text)))?;
            // A spreadsheet has no dates before 1900.
            match date.map(|date| (date, ExcelDateTime::parse_from_str(&date.to_string()))) {
                Some((_, Ok(day))) => sheet.write_datetime_with_format(line, 6, day, &as_date)?,
                Some((date, Err(_))) => sheet.write_string(line, 6, date.to_string())?,
                None => &mut *sheet,
            };
            if let Some((amount, unit)) = quantity {
                sheet.write(line, 7, amount.to_json().as_f64())?.write_string(line, 8, unit.as_str())?;
            }
            sheet.write_string(line, 9, Link::of(batch).url(public_url))?;
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, line, 9)?.autofit();
    workbook.save_to_buffer()
}
