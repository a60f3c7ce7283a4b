//! Finds the header among a sheet's rows, and reads the people under it.

use std::collections::HashMap;

use sealmark_verifier::{
    json::excerpt,
    text,
    text::{Text, ToText},
};

use super::{CountryCode, HEADER_WITHIN, List, MAX_PEOPLE, Row, SheetError, phone};
use crate::{
    person::{Column, Details, Typed},
    server::{db::searchable, person::checked},
};

const REQUIRED: [Column; 4] = [Column::FirstName, Column::LastName, Column::Email, Column::Phone];

/// Its heading in each language of the app, and what else people call it.
fn column_headed(heading: &str) -> Option<Column> {
    let letters: String = searchable(heading).chars().filter(|c| c.is_alphanumeric()).collect();
    Some(match letters.as_str() {
        "FIRSTNAME" | "GIVENNAME" | "FORENAME" | "ΟΝΟΜΑ" | "AD" => Column::FirstName,
        "LASTNAME" | "SURNAME" | "FAMILYNAME" | "ΕΠΩΝΥΜΟ" | "ΕΠΙΘΕΤΟ" | "SOYAD" | "SOYADI" => {
            Column::LastName
        }
        "EMAIL" | "EMAILADDRESS" | "EPOSTA" => Column::Email,
        "PHONE" | "PHONENUMBER" | "TELEPHONE" | "ΤΗΛΕΦΩΝΟ" | "TELEFON" => Column::Phone,
        "COMPANY" | "ΕΤΑΙΡΕΙΑ" | "SIRKET" => Column::Company,
        "DESCRIPTION" | "ΠΕΡΙΓΡΑΦΗ" | "ACIKLAMA" => Column::Description,
        "ROLES" | "ROLE" | "ΡΟΛΟΙ" | "ROLLER" => Column::Roles,
        _ => return None,
    })
}

/// The required columns that `row` lacks as a header.
fn lacking(row: &Row) -> Vec<Column> {
    let headed: Vec<_> = row.cells.iter().filter_map(|(_, heading)| column_headed(heading)).collect();
    REQUIRED.into_iter().filter(|column| !headed.contains(column)).collect()
}

/// The fewest required columns that any possible header lacks.
pub(super) fn missing_columns(rows: &[Row]) -> Vec<Column> {
    rows.iter().take(HEADER_WITHIN).map(lacking).min_by_key(Vec::len).unwrap_or(REQUIRED.to_vec())
}

/// What a spreadsheet put in a cell in place of what was meant.
fn damage(column: Column, cell: &str) -> Option<Text> {
    const ERRORS: [&str; 8] = ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#ERROR!"];
    // What an encoding cannot hold is saved as question marks. Outside a name, a few may be meant.
    let marks = if matches!(column, Column::FirstName | Column::LastName) { "?" } else { "???" };
    if ERRORS.contains(&cell) {
        Some(text!("A formula gave {error} here.", error = cell))
    } else if cell.contains(marks) || cell.contains('\u{fffd}') {
        Some(text!("Letters were lost when the file was saved. Save it as .xlsx or “CSV UTF-8”."))
    } else {
        None
    }
}

struct Header<'a> {
    row: &'a Row,
    /// The sheet's column for each of [`Column::ALL`].
    places: [Option<usize>; 7],
}

impl<'a> Header<'a> {
    fn new(row: &'a Row) -> Result<Self, SheetError> {
        let mut places = [None; 7];
        for (column, place) in Column::ALL.into_iter().zip(&mut places) {
            let mut headed = row.cells.iter().filter(|(_, heading)| column_headed(heading) == Some(column));
            *place = headed.next().map(|(at, _)| *at);
            if headed.next().is_some() {
                return Err(SheetError::RepeatedColumn { column: column.heading().to_string() });
            }
        }
        Ok(Self { row, places })
    }

    fn person(&self, row: &Row, country: Option<&CountryCode>) -> Result<Details, Vec<Text>> {
        let cell = |place| row.cells.iter().find(|(at, _)| Some(*at) == place).map(|(_, text)| text.clone());
        let mut typed: Typed = self.places.map(|place| cell(place).unwrap_or_default());
        let mut faults: Vec<_> = Column::ALL
            .into_iter()
            .zip(&typed)
            .filter_map(|(column, cell)| Some((column, damage(column, cell)?)))
            .collect();
        let [_, _, _, number, ..] = &mut typed;
        match phone::restore(number, country) {
            Ok(restored) => *number = restored,
            Err(cause) => faults.push((Column::Phone, cause.to_text())),
        }
        let details = checked(typed).map_err(|more| {
            let fresh: Vec<_> = more
                .into_iter()
                .filter(|(column, _)| faults.iter().all(|(known, _)| known != column))
                .collect();
            faults.extend(fresh);
        });
        let describe = |(column, cause): (Column, Text)| {
            text!("Row {row}, {column}: {cause}", row = row.number, column = column.heading(), cause = cause)
        };
        let mut faults: Vec<_> = faults.into_iter().map(describe).collect();
        // Such a value shows that the row's cells have slipped.
        if let Some((_, value)) =
            row.cells.iter().find(|(at, _)| self.row.cells.last().is_some_and(|(last, _)| at > last))
        {
            faults.push(text!(
                "Row {row}: “{value}” is under no heading.",
                row = row.number,
                value = excerpt(value)
            ));
        }
        details.ok().filter(|_| faults.is_empty()).ok_or(faults)
    }

    /// Whether all that `row` has is in columns that are left out, as its number may be.
    fn leaves_out(&self, row: &Row) -> bool {
        let is_unused = |at: &usize| {
            !self.places.contains(&Some(*at)) && self.row.cells.iter().any(|(headed, _)| headed == at)
        };
        row.cells.iter().all(|(at, _)| is_unused(at))
    }

    fn notes(&self) -> Vec<Text> {
        let unused = self.row.cells.iter().filter(|(at, _)| !self.places.contains(&Some(*at)));
        let unused: Vec<_> = unused.map(|(_, heading)| excerpt(heading)).take(HEADER_WITHIN).collect();
        (!unused.is_empty())
            .then(|| text!("These columns are left out: {columns}.", columns = unused))
            .into_iter()
            .collect()
    }
}

pub(super) fn read(rows: &[Row], country: Option<&CountryCode>) -> Result<List, SheetError> {
    let is_header = |row: &Row| lacking(row).is_empty();
    let at = rows.iter().take(HEADER_WITHIN).position(is_header);
    let Some((header, rows)) = at.and_then(|at| rows.get(at..)?.split_first()) else {
        let columns = missing_columns(rows).into_iter().map(|column| column.heading().to_string()).collect();
        return Err(SheetError::MissingColumns { columns });
    };
    match rows.len() {
        0 => return Err(SheetError::NoPeople),
        1..=MAX_PEOPLE => {}
        _ => return Err(SheetError::TooManyPeople { most: MAX_PEOPLE }),
    }
    let header = Header::new(header)?;
    let (mut list, mut seen) =
        (List { people: Vec::new(), faults: Vec::new(), notes: header.notes() }, HashMap::new());
    // Lists that were pasted together repeat their header.
    for row in rows.iter().filter(|row| row.cells != header.row.cells && !header.leaves_out(row)) {
        match header.person(row, country) {
            Err(faults) => list.faults.extend(faults.into_iter().map(|fault| (row.number, fault))),
            Ok(details) => match *seen.entry(details.email.clone()).or_insert(row.number) {
                first if first == row.number => list.people.push((row.number, details)),
                first => list.faults.push((
                    row.number,
                    text!(
                        "Row {row}: {email} is also in row {first}.",
                        row = row.number,
                        email = details.email,
                        first = first
                    ),
                )),
            },
        }
    }
    Ok(list)
}
