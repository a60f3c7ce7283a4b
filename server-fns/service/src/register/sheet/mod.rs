//! Fills the register from the ministry's own spreadsheet.

mod cells;
mod headings;

use std::{collections::BTreeSet, sync::Arc};

pub(super) use cells::UNTIL;
pub(super) use headings::Column;
use sealmark_client::register::{ImportReport, Matching, SheetOptions};
use sealmark_store::{Error, ErrorKind, Result, compute};
use sealmark_verifier::{
    errors,
    json::excerpt,
    text,
    text::{Text, ToText},
};

use super::{
    Register,
    patch::Patch,
    plan::Fault,
    rows::{ShapeError, with_more},
    store::{Author, Plan},
};
use crate::{
    business::{Change, Products, Snapshot, id_key},
    identity::Admin,
    licence::Licences,
    sheet::{Notes, Opened, SheetError, Table, numbering::CountryCode},
};

/// Of the added businesses and of the changed ones, so many each are in a preview.
const PREVIEWED: [usize; 2] = [5, 100];
/// The portal stores a long sheet in several requests, to show its progress.
const STORED_IN_A_REQUEST: usize = 1_000;

errors! {
    enum OptionError {
        BadCountryCode => "Give a country's calling code, such as 357.",
    }
}

/// Who stores what a sheet says.
pub enum Commit<'a> {
    /// Nobody: it is a preview.
    Not,
    /// An admin. The report says how many rows are left for the next request.
    By(&'a Admin, &'a Licences),
    /// Somebody who has the server's keys. This is told how many rows are stored so far, and of how many.
    Command(&'a (dyn Fn(usize, usize) + Sync)),
}

/// What a file holds.
#[derive(Default)]
struct Contents {
    columns: Vec<Matching>,
    patches: Vec<Patch>,
    faults: Vec<Fault>,
    /// Those that name their own row, or are about the whole file.
    other_faults: Vec<Text>,
    notes: Notes,
}

fn read(
    file: &[u8],
    mut options: SheetOptions,
    snapshot: &Snapshot,
    products: &Products,
) -> Result<Contents> {
    let country =
        Some(options.country_code.trim()).filter(|code| !code.is_empty()).map(CountryCode::parse).transpose();
    let country = country.map_err(|_| Error::bad_field("countryCode", &OptionError::BadCountryCode))?;
    let mut kinds: BTreeSet<String> =
        options.matched.iter_mut().filter_map(headings::kind_in_matching).collect();
    kinds.extend(snapshot.by_age().flat_map(|listing| listing.business.kept().keys().cloned()));
    let left_out: Vec<&str> =
        options.matched.iter().filter(|one| one.field.is_empty()).map(|one| one.column.as_str()).collect();
    let layout = |kinds: &BTreeSet<String>| {
        let columns = Column::all(kinds.iter().map(String::as_str));
        (Vec::from_iter(columns.iter().map(|column| column.heading(&options.matched))), columns)
    };
    let refuse = |cause: SheetError| Error::new(ErrorKind::Invalid, &cause);
    let sheet = Opened::new(file, &layout(&kinds).0).map_err(refuse)?;
    kinds.extend(
        sheet
            .columns(&layout(&kinds).0, &left_out)
            .iter()
            .filter_map(|(name, _)| headings::kind_in_heading(name)),
    );
    let (headings, columns) = layout(&kinds);
    let matching = |(column, place): (String, Option<usize>)| Matching {
        column,
        field: place.and_then(|place| columns.get(place)).map(Column::key).unwrap_or_default(),
    };
    let mut contents = Contents {
        columns: sheet.columns(&headings, &left_out).into_iter().map(matching).collect(),
        ..Contents::default()
    };
    let Table { records, notes, has_column } = match sheet.table(&headings, &left_out) {
        // The officer can mend these by matching the columns.
        Err(cause @ (SheetError::MissingColumns { .. } | SheetError::RepeatedColumn { .. })) => {
            return Ok(Contents { other_faults: vec![cause.to_text()], ..contents });
        }
        table => table.map_err(refuse)?,
    };
    let mut for_all = Vec::new();
    for scope in &options.licences {
        let unknown = ShapeError::UnknownLicence { value: excerpt(scope.allowed_event.as_str()) };
        for_all.push((products.spelling(scope).ok_or_else(|| Error::bad_field("licences", &unknown))?, None));
    }
    let ids = records.iter().filter_map(|record| record.cells.first()).map(|id| id_key(id)).collect();
    let (reader, present) =
        (cells::Reader::new(snapshot, products, country, &ids), columns.iter().zip(has_column));
    let present: Vec<_> = present.map(|(column, is_there)| is_there.then_some(column)).collect();
    contents.notes = notes;
    for mut record in records {
        contents.other_faults.extend(record.fault.take());
        let (patch, faults) = reader.read(record, &present, &mut contents.notes);
        contents.faults.extend(faults);
        contents.patches.extend(
            patch.map(|patch| Patch { licences: [patch.licences, for_all.clone()].concat(), ..patch }),
        );
    }
    Ok(contents)
}

/// A fault that many rows have is said once.
fn fault_lines(faults: Vec<Fault>) -> Vec<Text> {
    let mut lines = Notes::default();
    for Fault { row, heading, cause, .. } in faults {
        match heading {
            Some(heading) => lines.on_cell(row, &heading, cause),
            None => lines.on_row(row, cause),
        }
    }
    lines.into_texts()
}

/// Says what the sheet in `file` does to the register. With any fault, nothing of it is stored.
pub async fn import(
    register: &Register,
    file: Vec<u8>,
    options: SheetOptions,
    commit: Commit<'_>,
) -> Result<ImportReport> {
    let (snapshot, products) = register.now().await?;
    let shared = Arc::clone(&snapshot);
    let (contents, products) =
        compute(move || Ok((read(&file, options, &shared, &products)?, products))).await?;
    let Contents { columns, patches, faults, other_faults, mut notes } = contents;
    let mut plan = Plan::new(register, (&snapshot, &products), &patches, true).await?;
    plan.faults = with_more(faults, plan.faults);

    let (mut first, mut room) = (Vec::new(), PREVIEWED);
    for (patch, outcome) in plan.outcomes.iter() {
        outcome
            .notes
            .iter()
            .for_each(|(field, note)| notes.on_cell(patch.row, &field.heading(), note.clone()));
        let is_added = matches!(outcome.changes.first(), Some(Change::Added));
        if is_added && outcome.business.entitlements.is_empty() {
            notes.on_row(patch.row, text!("It gets no licence, so it cannot be invited yet."));
        }
        let [for_added, for_changed] = &mut room;
        let room = if is_added { for_added } else { for_changed };
        if *room > 0 && !outcome.changes.is_empty() {
            *room -= 1;
            let changes =
                outcome.changes.iter().map(|change| change.describe(&products, &register.time_zone));
            first.push((format!("{} · {}", outcome.business.id, outcome.business.name), changes.collect()));
        }
    }
    let (counts, is_sound) = (plan.counts, plan.faults.is_empty() && other_faults.is_empty());
    let all = counts.added + counts.changed;
    let stored = match commit {
        Commit::By(admin, licences) if is_sound => {
            plan.store(
                register,
                Author { name: &admin.name(), licences: Some(licences) },
                STORED_IN_A_REQUEST,
                drop,
            )
            .await?
        }
        Commit::Command(progress) if is_sound => {
            plan.store(register, Author { name: "", licences: None }, usize::MAX, |stored| {
                progress(stored, all)
            })
            .await?
        }
        _ => 0,
    };
    Ok(ImportReport {
        added: counts.added,
        changed: counts.changed,
        unchanged: counts.unchanged,
        left: all - stored,
        first,
        columns,
        faults: [other_faults, fault_lines(plan.faults)].concat(),
        notes: notes.into_texts(),
    })
}
