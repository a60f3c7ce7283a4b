//! The list of people as a spreadsheet.

mod headings;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use sealmark_client::person::{Column, Details, Typed};
use sealmark_store::Result;
use sealmark_verifier::{
    text,
    text::{Text, ToText},
};

use super::review::{Reviewed, review};
use crate::sheet::{self, Format, Notes, Record, SheetError, Table, letters, numbering::CountryCode, phone};

/// What a file holds.
pub struct Roster {
    /// Its good rows, each with its number.
    pub people: Vec<(usize, Details)>,
    /// What is wrong with the others, likewise.
    pub faults: Vec<(usize, Text)>,
    pub(super) notes: Notes,
}

/// `country` completes phone numbers that have no code.
pub fn read(file: &[u8], country: Option<CountryCode>) -> Result<Roster, SheetError> {
    let Table { records, notes, .. } = sheet::read(file, &Column::ALL.map(headings::of))?;
    let (mut roster, mut seen) = (Roster { people: Vec::new(), faults: Vec::new(), notes }, HashMap::new());
    for record in records {
        let row = record.row;
        match person(record, country, &mut roster.notes) {
            Err(faults) => roster.faults.extend(faults.into_iter().map(|fault| (row, fault))),
            Ok(details) => match *seen.entry(details.email.clone()).or_insert(row) {
                first if first == row => roster.people.push((row, details)),
                first => roster.faults.push((
                    row,
                    text!(
                        "Row {row}: {email} is also in row {first}.",
                        row = row,
                        email = details.email,
                        first = first
                    ),
                )),
            },
        }
    }
    Ok(roster)
}

/// `people` as a file that [`read`] takes again.
pub fn write(people: &[Details], format: Format) -> Result<Vec<u8>> {
    let headings = Column::ALL.map(|column| column.heading().to_string());
    sheet::write("People", headings.into(), people.iter().map(|details| details.typed().into()), 0..0, format)
}

fn person(record: Record, country: Option<CountryCode>, notes: &mut Notes) -> Result<Details, Vec<Text>> {
    let Record { row, cells, fault } = record;
    let mut typed = Typed::try_from(cells).unwrap_or_default();
    let damage = |(column, cell): (Column, &String)| {
        Some((column, letters::damage(cell, !matches!(column, Column::FirstName | Column::LastName))?))
    };
    let mut faults: Vec<_> = Column::ALL.into_iter().zip(&typed).filter_map(damage).collect();
    let mut note = |column: Column, text| notes.on_cell(row, &column.heading(), text);
    let [_, _, _, number, ..] = &mut typed;
    match phone::restore(number, country) {
        Ok((restored, assumed)) => {
            *number = restored;
            assumed.into_iter().for_each(|assumed| note(Column::Phone, assumed));
        }
        Err(cause) => faults.push((Column::Phone, cause.to_text())),
    }
    match review(typed) {
        Ok(Reviewed { details, notes, impossible_phone }) if faults.is_empty() && fault.is_none() => {
            // An impossible number keeps nobody out: they can use an authenticator app.
            let doubts = notes.into_iter().chain(impossible_phone.map(|cause| (Column::Phone, cause)));
            doubts.for_each(|(column, text)| note(column, text));
            return Ok(details);
        }
        Ok(_) => {}
        Err(mut more) => {
            more.retain(|(column, _)| faults.iter().all(|(known, _)| known != column));
            faults.extend(more);
        }
    }
    let describe = |(column, cause): (Column, Text)| {
        text!("Row {row}, {column}: {cause}", row = row, column = column.heading(), cause = cause)
    };
    Err(faults.into_iter().map(describe).chain(fault).collect())
}
