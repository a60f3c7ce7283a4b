//! The register as a spreadsheet that imports again unchanged, and its licences as one to read.

use std::collections::{BTreeSet, HashSet};

use sealmark_client::register::{LicenceState, Query};
use sealmark_store::{Result, compute};
use sealmark_verifier::{json, text, text::Locale};

use super::{
    Register,
    sheet::{Column, UNTIL},
    tables,
};
use crate::{
    business::{Business, Field, Products},
    sheet::{self, Format},
    time_zone::TimeZone,
};

fn cell(business: &Business, column: &Column, products: &Products, zone: &TimeZone) -> String {
    match column {
        Column::Holding(kind) => business.kept().get(kind).map(ToString::to_string).unwrap_or_default(),
        Column::Field(Field::BusinessId) => business.id.clone(),
        Column::Field(Field::LegalName) => business.name.to_string(),
        Column::Field(Field::Gs1Prefixes) => business.gs1_prefixes.join("; "),
        Column::Field(Field::Status) => {
            json::write(&business.status()).as_str().unwrap_or_default().to_owned()
        }
        Column::Field(Field::Licences) => {
            let held = business.licences(products).filter(|held| held.ended.is_none());
            let lines = held.map(|held| {
                format!(
                    "{}: {}{UNTIL}{}",
                    held.scope.product_name,
                    held.scope.allowed_event,
                    zone.day(held.until)
                )
            });
            lines.collect::<Vec<_>>().join("\n")
        }
        Column::Field(field) => business.detail(*field).to_owned(),
    }
}

fn is_chosen(chosen: Option<Vec<String>>) -> impl Fn(&String) -> bool {
    let chosen: Option<HashSet<String>> = chosen.map(HashSet::from_iter);
    move |id| chosen.as_ref().is_none_or(|chosen| chosen.contains(id))
}

/// The businesses that `query` finds, or only those `chosen` of them, and how many they are.
pub async fn export(
    register: &Register,
    query: Query,
    chosen: Option<Vec<String>>,
    format: Format,
) -> Result<(usize, Vec<u8>)> {
    let (snapshot, products) = register.now().await?;
    let (facts, zone) = (tables::Facts::read(register, products).await?, register.time_zone.clone());
    compute(move || {
        let (found, is_chosen) = (tables::businesses(&snapshot, &facts, &query)?, is_chosen(chosen));
        let found: Vec<&Business> = found
            .iter()
            .map(|listing| &listing.business)
            .filter(|business| is_chosen(&business.id))
            .collect();
        let kinds: BTreeSet<&str> =
            found.iter().flat_map(|business| business.kept().keys().map(String::as_str)).collect();
        let columns = Column::all(kinds.into_iter());
        let is_number = |column: &Column| matches!(column, Column::Holding(_));
        let numbers = columns.iter().position(is_number).unwrap_or_default()
            ..columns.iter().rposition(is_number).map_or(0, |last| last + 1);
        let row = |business: &&Business| {
            columns.iter().map(|column| cell(business, column, &facts.products, &zone)).collect()
        };
        // "Name" is what most sheets say, though on import "Legal name" comes before it.
        let heading = |column: &Column| {
            if *column == Column::Field(Field::LegalName) { "Name".to_owned() } else { column.name() }
        };
        Ok((
            found.len(),
            sheet::write(
                "Businesses",
                columns.iter().map(heading).collect(),
                found.iter().map(row),
                numbers,
                format,
            )?,
        ))
    })
    .await
}

/// The licences that `query` finds, or only those `chosen` of them, as a workbook.
pub async fn export_licences(
    register: &Register,
    query: Query,
    chosen: Option<Vec<String>>,
    locale: Locale,
) -> Result<Vec<u8>> {
    let (snapshot, products) = register.now().await?;
    let (facts, zone) = (tables::Facts::read(register, products).await?, register.time_zone.clone());
    compute(move || {
        let (found, is_chosen) = (tables::licences(&snapshot, &facts, &query)?, is_chosen(chosen));
        let rows = found.iter().filter(|found| is_chosen(&found.id())).map(|found| {
            let state = match found.state {
                LicenceState::Active => text!("Active"),
                LicenceState::Ending => text!("Ends soon"),
                LicenceState::Expired => text!("Expired"),
                LicenceState::Suspended => text!("Suspended"),
                LicenceState::Closed => text!("Closed"),
                LicenceState::Revoked => text!("Revoked"),
            };
            let (business, held) = (&found.listing.business, found.held);
            let (district, scope) = (
                business.detail(Field::District).to_owned(),
                locale.say(&facts.products.describe(&held.scope)),
            );
            let [from, until] = [held.from, held.until].map(|time| zone.day(time).to_string());
            vec![
                business.id.clone(),
                business.name.to_string(),
                district,
                scope,
                from,
                until,
                locale.say(&state),
            ]
        });
        let first = [Field::BusinessId, Field::LegalName, Field::District].map(Field::heading);
        let headings = first.into_iter().chain([
            text!("Licence"),
            text!("Valid from"),
            text!("Valid until"),
            Field::Status.heading(),
        ]);
        sheet::write(
            "Licences",
            headings.map(|heading| locale.say(&heading)).collect(),
            rows,
            0..0,
            Format::Xlsx,
        )
    })
    .await
}
