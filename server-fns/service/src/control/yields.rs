//! Notices a producer whose yield is far from the others'.
//!
//! A yield here is what was made, as a share of the most that the goods could have made. So a dairy with more sheep's
//! milk does not stand out for that.

use std::{
    collections::BTreeMap,
    sync::atomic::{AtomicU64, Ordering},
};

use sealmark_store::{Result, log::Writer};
use sealmark_verifier::{product::Amount, text, text::Text};

use super::{Control, statistics::month_name};
use crate::{
    books::{
        self,
        figures::{Figures, Measure, Period},
        months::Months,
    },
    supply::{
        alerts::{self, Topic},
        read,
        register::Scheme,
    },
};

/// A yield is odd outside these percentages of the median. Too much is the fraud, so that side is the narrower.
const USUAL: std::ops::RangeInclusive<Amount> = Amount::whole(70)..=Amount::whole(115);
/// With fewer, nothing says which of them is odd.
const LEAST_PRODUCERS: usize = 3;

/// The revision of the figures that this server last compared.
#[derive(Default)]
pub(super) struct Compared(AtomicU64);

/// In per cent.
pub(super) fn yield_of(figures: &Figures, product: &str) -> Option<Amount> {
    figures
        .of(&Measure::Made(product.to_owned()))
        .scaled(Amount::HUNDRED, figures.of(&Measure::Most(product.to_owned())))
}

pub(super) fn median(mut yields: Vec<Amount>) -> Option<Amount> {
    yields.sort_unstable();
    let [low, high] =
        [yields.len().checked_sub(1)? / 2, yields.len() / 2].map(|place| yields.get(place).copied());
    Some(Amount::from_millionths((low? + high?).millionths() / 2)).filter(|_| yields.len() >= LEAST_PRODUCERS)
}

pub(super) fn is_odd(own: Amount, usual: Amount) -> bool {
    own.scaled(Amount::HUNDRED, usual).is_some_and(|share| !USUAL.contains(&share))
}

/// What to say of each producer that stands out in `month`.
fn odd_in(months: &Months, scheme: &Scheme, month: Period) -> BTreeMap<u64, Vec<Text>> {
    let mut odd: BTreeMap<u64, Vec<Text>> = BTreeMap::new();
    for product in scheme.products.0.iter().filter(|product| product.has_recipe()) {
        let rows = months.rows.range((month, 0)..=(month, u64::MAX));
        let yields = Vec::from_iter(rows.filter_map(|((_, producer), figures)| {
            Some((*producer, yield_of(figures, &product.name().key())?))
        }));
        let Some(usual) = median(yields.iter().map(|(_, own)| *own).collect()) else { continue };
        for (producer, own) in yields.into_iter().filter(|(_, own)| is_odd(*own, usual)) {
            odd.entry(producer).or_default().push(text!(
                "{product}, {month}: it made {own}% of the most that its goods can yield. Producers usually make {usual}%.",
                product = product.label().text(), month = month_name(month), own = own.shown(), usual = usual.shown()
            ));
        }
    }
    odd
}

/// Brings the alerts of this month and of the last up to the figures.
pub(super) async fn compare(control: &Control) -> Result<()> {
    let log = &control.log;
    let months = control.figures.now(log, &mut log.db.read().await?).await?;
    if control.yields.0.load(Ordering::Relaxed) == months.revision {
        return Ok(());
    }
    for back in [-1, 0] {
        let (mut db, scheme) = read::begin(control).await?;
        let month = Period::day(scheme.today()).plus_months(back);
        let (key, odd) = (format!("Odd yields {}", month.key()), odd_in(&months, &scheme, month));
        if books::page::<BTreeMap<u64, Vec<Text>>>(&mut books::open(log, &mut db), &key).await? == odd {
            continue;
        }
        drop(db);
        let mut write = Writer::begin(log).await?;
        let mut books = books::open(log, write.db());
        let before: BTreeMap<u64, Vec<Text>> = books::page(&mut books, &key).await?;
        let businesses: Vec<u64> = before.into_keys().chain(odd.keys().copied()).collect();
        for business in businesses {
            let topic = Topic {
                kind: "yield",
                about: format!("{business} {}", month.key()),
                document: None,
                business,
                scheme: &scheme,
            };
            alerts::set(&mut books, &topic, odd.get(&business).cloned().unwrap_or_default()).await?;
        }
        books::put(&mut books, key, &odd)?;
        books::save(books)?;
        write.commit().await?;
    }
    control.yields.0.store(months.revision, Ordering::Relaxed);
    Ok(())
}
