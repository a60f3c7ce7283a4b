//! The demo's register. Its businesses are made up, and are named after villages.

use anyhow::ensure;
use sealmark_client::register::{Matching, Scope, SheetOptions};
use sealmark_service::register::{Commit, Registrar, import};
use sealmark_verifier::{
    name::{Key, ProductName},
    supply::SUPPLY,
};

use super::Business;

/// A supplier: its number, its name, its district, its kind, and its holdings of sheep, goats and cows.
pub(super) struct Farm {
    pub id: String,
    name: String,
    district: &'static str,
    pub kind: &'static str,
    pub head: [u32; 3],
}

#[rustfmt::skip]
const VILLAGES: [(&str, &str); 24] = [
    ("Anogyra", "Limassol"), ("Pachna", "Limassol"), ("Avdimou", "Limassol"), ("Prastio", "Limassol"), ("Pissouri", "Limassol"),
    ("Sotira", "Limassol"), ("Dora", "Limassol"), ("Malia", "Limassol"), ("Kouklia", "Paphos"), ("Nikokleia", "Paphos"),
    ("Archimandrita", "Paphos"), ("Anarita", "Paphos"), ("Choletria", "Paphos"), ("Amargeti", "Paphos"), ("Salamiou", "Paphos"),
    ("Kofinou", "Larnaca"), ("Alaminos", "Larnaca"), ("Mazotos", "Larnaca"), ("Anglisides", "Larnaca"), ("Tochni", "Larnaca"),
    ("Athienou", "Larnaca"), ("Aradippou", "Larnaca"), ("Dali", "Nicosia"), ("Lympia", "Nicosia"),
];

/// Twenty flocks, and then four herds.
pub(super) fn farms() -> Vec<Farm> {
    let farm = |(place, (village, district)): (u32, (&str, &'static str))| {
        let size = 120 + place * 53 % 190;
        let (kind, what, head) = match place {
            20.. => ("cow", "Dairy Farm", [0, 0, size / 6]),
            _ if place % 4 == 1 => ("goat", "Goat Farm", [0, size, 0]),
            _ if place % 4 == 3 => ("sheep_goat", "Farm", [size / 2, size / 2, 0]),
            _ => ("sheep", "Sheep Farm", [size, 0, 0]),
        };
        Farm { id: number(101 + place as usize), name: format!("{village} {what}"), district, kind, head }
    };
    (0..).zip(VILLAGES).map(farm).collect()
}

pub(super) fn number(count: usize) -> String {
    format!("CY-{count:04}")
}

/// Imports `csv` as an officer would. Each row is licensed to supply any `material`.
async fn add(
    registrar: &Registrar,
    csv: String,
    material: Option<&str>,
    kinds: &[&str],
) -> anyhow::Result<()> {
    let scope = |name| {
        anyhow::Ok(Scope { product_name: ProductName::parse(name)?, allowed_event: Key::parse(SUPPLY)? })
    };
    let options = SheetOptions {
        licences: material.map(scope).transpose()?.into_iter().collect(),
        matched: kinds
            .iter()
            .map(|kind| Matching { column: (*kind).to_owned(), field: format!("holdings.{kind}") })
            .collect(),
        ..SheetOptions::default()
    };
    let file = format!("Business ID,Name,District,{}\n{csv}", kinds.join(","));
    let report = import(registrar, file.into_bytes(), options, Commit::Command(&|_, _| ())).await?;
    ensure!(report.faults.is_empty(), "the demo's register was refused: {:?}", report.faults);
    Ok(())
}

/// Enters a business, which gets a wallet but no licence yet.
pub(super) async fn enrol(
    registrar: &Registrar,
    name: &str,
    district: &str,
    count: usize,
) -> anyhow::Result<Business> {
    add(registrar, format!("{},{name},{district}\n", number(count)), None, &[]).await?;
    Ok(Business { id: Some(number(count)), ..Business::new(name)? })
}

/// Enters a large farm that has all three kinds.
pub(super) async fn add_mixed_farm(
    registrar: &Registrar,
    count: usize,
    district: &str,
) -> anyhow::Result<()> {
    add(
        registrar,
        format!("{},{district} Cooperative Farm,{district},1400,200,50\n", number(count)),
        Some("MILK"),
        &["sheep", "goat", "cow"],
    )
    .await
}

pub(super) const MINT_GROWER: usize = 201;
pub(super) const GROVES: [usize; 3] = [301, 302, 303];

/// Enters the suppliers, none of which needs a wallet.
pub(super) async fn add_suppliers(registrar: &Registrar) -> anyhow::Result<()> {
    let row = |Farm { id, name, district, head: [sheep, goat, cow], .. }| {
        format!("{id},{name},{district},{sheep},{goat},{cow}\n")
    };
    add(registrar, farms().into_iter().map(row).collect(), Some("MILK"), &["sheep", "goat", "cow"]).await?;
    add(registrar, format!("{},Kolossi Herb Garden,Limassol\n", number(MINT_GROWER)), Some("MINT"), &[])
        .await?;
    let groves = GROVES.into_iter().zip(["Mathiatis", "Kapedes", "Analiontas"]);
    let groves =
        groves.map(|(count, village)| format!("{},{village} Grove,Nicosia,400,120\n", number(count)));
    add(registrar, groves.collect(), Some("OLIVES"), &["ladoelia", "koroneiki"]).await
}
