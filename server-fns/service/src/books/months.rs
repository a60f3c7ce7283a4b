//! Every month's figures, in memory and already added up, so that a chart takes no longer as the years go by.

use std::{collections::BTreeMap, ops::RangeInclusive, sync::Arc};

use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::Log,
};
use tokio::sync::Mutex;

use super::figures::{self, Figures, Period};

/// As of one moment.
#[derive(Clone, Default)]
pub(crate) struct Months {
    pub revision: u64,
    /// By the month and the register's number of the producer.
    pub rows: BTreeMap<(Period, u64), Figures>,
    /// The whole country's.
    pub totals: BTreeMap<Period, Figures>,
    /// Each producer's, from the start to the end of each month in which it has any.
    running: BTreeMap<u64, BTreeMap<Period, Figures>>,
}

impl Months {
    fn set(&mut self, (month, producer): (Period, u64), figures: Figures) {
        let before = self.rows.insert((month, producer), figures.clone()).unwrap_or_default();
        let (change, running) = (figures.less(&before), self.running.entry(producer).or_default());
        self.totals.entry(month).or_default().add_all(&change);
        let so_far = running.range(..=month).next_back().map(|(_, sum)| sum.clone());
        running.insert(month, so_far.unwrap_or_default());
        running.range_mut(month..).for_each(|(_, sum)| sum.add_all(&change));
    }

    /// Each producer's sum over `months`.
    pub fn of_producers(&self, months: RangeInclusive<Period>) -> impl Iterator<Item = (u64, Figures)> {
        self.running.iter().filter_map(move |(producer, running)| {
            let sum = running.range(months.clone()).next_back()?.1.clone();
            Some(match running.range(..months.start()).next_back() {
                Some((_, before)) => (*producer, sum.less(before)),
                None => (*producer, sum),
            })
        })
    }
}

/// Each use first reads the rows that were saved since the last, so it is never stale.
#[derive(Default)]
pub struct MonthlyFigures(Mutex<Arc<Months>>);

impl MonthlyFigures {
    pub(crate) async fn now(&self, log: &Log, db: &mut Connection) -> Result<Arc<Months>> {
        let mut latest = self.0.lock().await;
        let query = sql!("SELECT revision, id, sealed FROM figures WHERE revision > $1", latest.revision);
        let rows: Vec<(i64, String, String)> = query.all(db).await?;
        let fresh =
            rows.iter().map(|(_, id, sealed)| figures::read(log, id, sealed)).collect::<Result<Vec<_>>>()?;
        if let Some(revision) = rows.iter().map(|(revision, ..)| revision.cast_unsigned()).max() {
            let months = Arc::make_mut(&mut latest);
            fresh.into_iter().for_each(|(key, figures)| months.set(key, figures));
            months.revision = revision;
        }
        Ok(Arc::clone(&latest))
    }
}

#[cfg(test)]
mod tests {
    use sealmark_verifier::{product::Amount, time::Date};

    use super::{super::figures::Measure, *};

    #[test]
    fn sums_hold_in_whatever_order_months_come_and_change() {
        let (made, mut months) = (Measure::Made("A".to_owned()), Months::default());
        let month = |number| Period::day(Date::new(2026, number, 1).unwrap()).month();
        for (number, producer, amount) in [(5, 1, 1), (2, 1, 20), (5, 2, 300), (3, 1, 4000), (2, 1, 50)] {
            let mut figures = Figures::default();
            figures.add(&made, Amount::whole(amount).millionths());
            months.set((month(number), producer), figures);
        }
        let sums = |first, last| {
            Vec::from_iter(months.of_producers(month(first)..=month(last)).map(|(_, sum)| sum.of(&made)))
        };
        assert_eq!(sums(1, 12), [4051, 300].map(Amount::whole));
        assert_eq!(sums(3, 4), [Amount::whole(4000)]);
        assert_eq!(sums(4, 5), [1, 300].map(Amount::whole));
        assert!(sums(6, 9).is_empty());
        assert_eq!(months.totals[&month(5)].of(&made), Amount::whole(301));
    }
}
