//! Reads a business's own records, as its ERP or its people save them, into the statements that they stand for.
//!
//! It stores nothing and asks nothing, so `sealmark submit` runs it on the business's own machine, and signs only what
//! the file says. `docs/wallet.md` has the columns.

mod cells;
mod columns;
mod steps;

use cells::{Cells, Conventions};
use sealmark_client::{
    register::{Matching, Scope},
    supply::{Plan, SheetOptions},
};
use sealmark_store::{Error, ErrorKind, Result, compute};
use sealmark_verifier::{identity::Did, product::Product, text::ToText};
use steps::Steps;
use unicode_normalization::UnicodeNormalization;

use super::{Supply, read};
use crate::{
    business::Products,
    sheet::{Notes, Opened, SheetError, Table},
};

/// Who is to sign what a file says.
pub struct Signer {
    /// Its business's address.
    pub address: Did,
    /// What it is licensed for.
    pub licences: Vec<Scope>,
}

/// The statements in `file`. Rounds that others have signed are yet to be found.
pub fn read(file: &[u8], options: &SheetOptions, catalogue: &[Product], signer: &Signer) -> Result<Plan> {
    let refuse = |cause: SheetError| Error::new(ErrorKind::Invalid, &cause);
    let (columns, headings): (Vec<_>, Vec<_>) =
        columns::all(catalogue, signer, &options.matched).into_iter().unzip();
    let left_out = Vec::from_iter(
        options.matched.iter().filter(|one| one.field.is_empty()).map(|one| one.column.as_str()),
    );
    let sheet = Opened::new(file, &headings).map_err(refuse)?;
    let matching = |(column, place): (String, Option<usize>)| Matching {
        column,
        field: place.and_then(|place| columns.get(place)).cloned().unwrap_or_default(),
    };
    let mut plan = Plan {
        columns: sheet.columns(&headings, &left_out).into_iter().map(matching).collect(),
        fields: columns.iter().cloned().zip(headings.iter().map(|heading| heading.title.clone())).collect(),
        ..Plan::default()
    };
    let Table { mut records, mut notes, .. } = match sheet.table(&headings, &left_out) {
        // The person can mend these by matching the columns.
        Err(cause @ (SheetError::MissingColumns { .. } | SheetError::RepeatedColumn { .. })) => {
            return Ok(Plan { faults: vec![cause.to_text()], ..plan });
        }
        table => table.map_err(refuse)?,
    };
    plan.faults.extend(records.iter_mut().filter_map(|record| record.fault.take()));
    // A Mac writes an accent apart from its letter, which would name another store.
    records.iter_mut().flat_map(|record| &mut record.cells).for_each(|cell| *cell = cell.nfc().collect());
    let (conventions, mut faults) = (Conventions::of(&records, &columns, options), Notes::default());
    let mut steps = Steps::new(catalogue, signer);
    for record in &records {
        let cells = Cells { record, columns: &columns, headings: &headings, conventions };
        if let Err((column, cause)) = steps.add(&cells, &mut notes) {
            faults.on_cell(record.row, &cells.title(&column), cause);
        }
    }
    plan.faults.extend(faults.into_texts());
    // A row that could not be read leaves gaps, which are not worth telling of.
    let (mut gaps, mut unsaid) = Default::default();
    plan.steps = steps.finish(&mut gaps, if plan.faults.is_empty() { &mut notes } else { &mut unsaid });
    if plan.faults.is_empty() {
        plan.faults = gaps.into_texts();
    }
    Ok(Plan { notes: notes.into_texts(), ..plan })
}

/// The statements in `file` for the wallet that asks, which cannot carry a reader of spreadsheets itself.
pub async fn preview(
    supply: &Supply,
    reader: &read::Reader,
    file: Vec<u8>,
    options: SheetOptions,
) -> Result<Plan> {
    let (business, products) = (reader.business()?, Products::read(&mut supply.log.db.read().await?).await?);
    let live = business.licences(&products).filter(|held| held.is_live(supply.log.now()));
    let signer = Signer {
        address: business.addresses.first().cloned().ok_or_else(|| Error::missing("businessId"))?,
        licences: live.map(|held| held.scope.clone()).collect(),
    };
    let mut plan = compute(move || read(&file, &options, &products.0, &signer)).await?;
    if let Some((from, to)) = plan.wanted_days() {
        plan.find_rounds(&read::rounds(supply, reader, false, (Some(from), Some(to)), u64::MAX).await?);
    }
    Ok(plan)
}
