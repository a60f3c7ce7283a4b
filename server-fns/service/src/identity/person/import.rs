//! Importing and exporting the list. An import only adds, so a stale sheet can undo nothing.

use std::collections::HashMap;

use sealmark_client::person::{Details, ImportReport};
use sealmark_store::{
    Result,
    db::{Connection, Param, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{text, text::Text};

use super::{Person, roster::Roster, table::BEFORE_ALL};
use crate::identity::Manager;

const AT_ONCE: usize = 128;
const PREVIEWED: usize = 20;

/// What importing `list` into an empty deployment would do.
pub fn preview_alone(list: &Roster) -> ImportReport {
    ImportReport {
        new: list.people.len(),
        known: 0,
        first: list.people.iter().take(PREVIEWED).map(|(_, details)| details.clone()).collect(),
        faults: in_order(list.faults.clone()),
        notes: list.notes.clone().into_texts(),
    }
}

fn in_order(mut faults: Vec<(usize, Text)>) -> Vec<Text> {
    faults.sort_by_key(|(row, _)| *row);
    faults.into_iter().map(|(_, fault)| fault).collect()
}

/// The report, and the rows that are new.
async fn compare<'a>(
    log: &Log,
    db: &mut Connection,
    list: &'a Roster,
) -> Result<(ImportReport, Vec<&'a (usize, Details)>)> {
    let (mut report, mut new, mut faults) = (preview_alone(list), Vec::new(), list.faults.clone());
    let mut notes = list.notes.clone();
    for rows in list.people.chunks(AT_ONCE) {
        let emails = rows.iter().map(|(_, details)| Param::from(&details.email));
        let stored =
            Person::select(log, db, sql!("SELECT id, state FROM people WHERE email IN (…)").among(emails))
                .await?;
        let stored: HashMap<_, _> =
            stored.iter().map(|person| (&person.details.email, &person.details)).collect();
        for row @ (number, details) in rows {
            match stored.get(&details.email) {
                None => new.push(row),
                Some(same) if *same == details => {
                    report.known += 1;
                    notes.on_row(*number, text!("In the list already, with the same details."));
                }
                Some(_) => faults.push((*number, text!(
                    "Row {row}: {email} is in the list already, with other details. Edit them there, or remove this row.",
                    row = number,
                    email = details.email
                ))),
            }
        }
    }
    Ok((ImportReport { new: new.len(), faults: in_order(faults), notes: notes.into_texts(), ..report }, new))
}

/// What importing `list` would do.
pub async fn preview(log: &Log, list: &Roster) -> Result<ImportReport> {
    Ok(compare(log, &mut log.db.read().await?, list).await?.0)
}

/// Adds all the new people, or with any fault none. `manager` is `None` for somebody who has the server's keys.
///
/// They are stored a few at a time, so that signing goes on meanwhile. If that is cut short, the same file adds the rest.
pub async fn import(log: &Log, manager: Option<&Manager>, list: &Roster) -> Result<ImportReport> {
    let (mut report, new) = compare(log, &mut log.db.read().await?, list).await?;
    if !report.faults.is_empty() {
        return Ok(report);
    }
    let now = log.now();
    for rows in new.chunks(AT_ONCE) {
        let mut write = match manager {
            Some(manager) => manager.begin_write(log).await?,
            None => Writer::begin(log).await?,
        };
        let emails = rows.iter().map(|(_, details)| Param::from(&details.email));
        let meanwhile: Vec<(String,)> =
            sql!("SELECT email FROM people WHERE email IN (…)").among(emails).all(write.db()).await?;
        for (row, details) in
            rows.iter().filter(|(_, details)| meanwhile.iter().all(|(email,)| *email != details.email))
        {
            Person::new(details.clone(), now, *row)?.save(log, &mut write)?;
        }
        write.commit().await?;
        (report.new, report.known) = (report.new - meanwhile.len(), report.known + meanwhile.len());
    }
    Ok(report)
}

/// In the order that they were added.
pub async fn everybody(log: &Log) -> Result<Vec<Details>> {
    let (mut db, mut all, mut after) = (log.db.snapshot().await?, Vec::new(), BEFORE_ALL.to_owned());
    loop {
        let query = sql!(
            "SELECT by_date, id, state FROM people WHERE by_date > $1 ORDER BY by_date LIMIT $2",
            after,
            AT_ONCE as u64
        );
        let rows: Vec<(String, String, String)> = query.all(&mut db).await?;
        if rows.is_empty() {
            return Ok(all);
        }
        for (order, id, state) in rows {
            all.push(Person::open(log, &id, &state)?.details);
            after = order;
        }
    }
}
