//! Running totals for each producer, by the day and by the month, so that no chart reads a round or a batch.

use std::collections::BTreeMap;

use sealmark_store::{
    Result,
    db::{Connection, Sql, sql},
    log::{Log, rekey::Rekeying},
};
use sealmark_verifier::{product::Amount, time::Date};
use serde::{Deserialize, Serialize};

use super::{Shelf, VERSION, decrypt, tag};

const PURPOSE: &str = "figures";
/// Stands in for a producer in what is counted only for the whole country.
pub(crate) const COUNTRY: u64 = 0;
/// Stands among the kinds for what is of none.
pub(crate) const DOUBTFUL: &str = "doubtful";

/// What is added up. Materials and products are named by their keys.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Measure {
    /// A material and a kind, as metered from rounds.
    Received(String, String),
    /// A material that went from one producer to another.
    Bought(String),
    Sold(String),
    /// A material, and the district of the farms that it was picked up from.
    Collected(String, String),
    /// A product's weight, and the most that its batches' goods could have made.
    Made(String),
    Most(String),
    /// A product and a material: what was drawn, how much of that counts against the limit, and how much the limit allowed.
    Drawn(String, String),
    Limited(String, String),
    Allowed(String, String),
    /// A material: how many farms delivered it in a month, and how many of them confirmed any pickup.
    Farms(String),
    Confirming(String),
}

/// They are kept in millionths, since a country's sums outgrow what an [`Amount`] can be read from.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<(Measure, i64)>", into = "Vec<(Measure, i64)>")]
pub(crate) struct Figures(BTreeMap<Measure, i64>);

impl From<Vec<(Measure, i64)>> for Figures {
    fn from(pairs: Vec<(Measure, i64)>) -> Self {
        Self(pairs.into_iter().collect())
    }
}

impl From<Figures> for Vec<(Measure, i64)> {
    fn from(figures: Figures) -> Self {
        figures.0.into_iter().collect()
    }
}

impl Figures {
    pub fn add(&mut self, measure: &Measure, millionths: i64) {
        match self.0.get_mut(measure) {
            Some(sum) if *sum == -millionths => drop(self.0.remove(measure)),
            Some(sum) => *sum = sum.saturating_add(millionths),
            None => self.0.extend((millionths != 0).then(|| (measure.clone(), millionths))),
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        other.0.iter().for_each(|(measure, millionths)| self.add(measure, *millionths));
    }

    pub fn less(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(measure, millionths)| self.add(measure, millionths.saturating_neg()));
        self
    }

    pub fn of(&self, measure: &Measure) -> Amount {
        Amount::from_millionths(self.0.get(measure).copied().unwrap_or(0))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Measure, Amount)> {
        self.0.iter().map(|(measure, millionths)| (measure, Amount::from_millionths(*millionths)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// A day as 20260304, or a month as 20260300.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Period(u64);

impl Period {
    pub fn day(date: Date) -> Self {
        Self(date.to_string().replace('-', "").parse().unwrap_or_default())
    }

    pub fn month(self) -> Self {
        Self(self.0 / 100 * 100)
    }

    /// The month that is `count` after its own.
    pub fn plus_months(self, count: i64) -> Self {
        let months = (self.0 / 10_000 * 12 + self.0 / 100 % 100).saturating_add_signed(count - 1);
        Self(months / 12 * 10_000 + (months % 12 + 1) * 100)
    }

    /// The first and the last day of its month.
    pub fn days(self) -> Option<(Date, Date)> {
        let date = |day| Date::new(u32::try_from(self.0 / 10_000).ok()?, (self.0 / 100 % 100) as u32, day);
        date(1).zip((28..=31).rev().find_map(date))
    }

    /// "2026-03".
    pub fn key(self) -> String {
        format!("{:04}-{:02}", self.0 / 10_000, self.0 / 100 % 100)
    }
}

/// Figures by their period and by the register's number of their producer.
pub(crate) type Rows = BTreeMap<(Period, u64), Figures>;

pub(super) fn read(log: &Log, id: &str, sealed: &str) -> Result<((Period, u64), Figures)> {
    decrypt(log, PURPOSE, id, sealed)
}

/// Adds `changes` to what is stored, for the entry at `index`.
pub(crate) async fn add(Shelf { log, db }: &mut Shelf<'_>, index: u64, mut changes: Rows) -> Result<()> {
    changes.retain(|_, figures| !figures.is_empty());
    let id = |(period, business): &(Period, u64)| tag(log, &format!("figures {} {business}", period.0));
    let ids = Vec::from_iter(changes.keys().map(id));
    for (id, sealed) in
        Sql::for_each_of::<(String, String), _>("SELECT id, sealed FROM figures WHERE id IN (…)", &ids, db)
            .await?
    {
        let (key, stored) = read(log, &id, &sealed)?;
        changes.entry(key).or_default().add_all(&stored);
    }
    for (key @ (period, _), figures) in changes {
        let row = "INSERT INTO figures (id, period, revision, sealed) VALUES …
                   ON CONFLICT (id) DO UPDATE SET revision = excluded.revision, sealed = excluded.sealed";
        let (id, revision) = (id(&key), if period == period.month() { index } else { 0 });
        let sealed = log.keys.secret.encrypt(PURPOSE, &id, &(VERSION, (key, figures)))?;
        db.upsert(1, sql!(row, id, period.0, revision, sealed));
    }
    Ok(())
}

/// The rows of the days from `first` to `last`, which are in one month.
pub(crate) async fn of_days(log: &Log, db: &mut Connection, first: Date, last: Date) -> Result<Rows> {
    let query = "SELECT id, sealed FROM figures WHERE period >= $1 AND period <= $2";
    let rows: Vec<(String, String)> = sql!(query, Period::day(first).0, Period::day(last).0).all(db).await?;
    rows.iter().map(|(id, sealed)| read(log, id, sealed)).collect()
}

pub(super) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    let select = "SELECT id, sealed FROM figures WHERE id > $1 ORDER BY id LIMIT $2";
    change.encrypt_column(db, PURPOSE, [select, "UPDATE figures SET sealed = $2 WHERE id = $1"]).await
}
