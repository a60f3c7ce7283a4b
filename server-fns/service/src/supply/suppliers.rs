//! What each supplier gave on each day of a month: to count the farms, and to notice a sudden rise.

use std::collections::BTreeMap;

use sealmark_store::Result;
use sealmark_verifier::{
    product::Amount,
    supply::{Material, Period as CeilingPeriod, Reply, Round},
    text,
    text::Text,
};

use super::{
    alerts::{self, Topic},
    register::Scheme,
};
use crate::books::{
    self, Books, fault,
    figures::{COUNTRY, Measure, Period, Rows},
};

/// A day is a sudden rise if it is this many per cent of the best among the supplier's latest days.
const RISE: Amount = Amount::whole(150);
const DAYS_COMPARED: usize = 14;
const LEAST_DAYS: usize = 5;

/// For each day: the millionths that were picked up, and how many of its pickups are confirmed.
type Month = BTreeMap<Period, (i64, i64)>;
/// A supplier, a day, and its two numbers from one round.
type Line = (u64, Period, (i64, i64));

fn key(round: &Round, supplier: u64, day: Period) -> String {
    format!("Supplied {supplier} {} {}", round.material.key(), day.key())
}

fn counts(month: &Month) -> [i64; 2] {
    [!month.is_empty(), month.values().any(|(_, confirmed)| *confirmed > 0)].map(i64::from)
}

pub(super) async fn follow(
    books: &mut Books<'_>,
    scheme: &Scheme,
    changes: &mut Rows,
    round: &Round,
) -> Result<()> {
    let (day, own) = (Period::day(round.date), format!("Suppliers {}", round.id));
    let lines = Vec::from_iter(round.pickups.iter().map(|pickup| {
        (
            pickup.supplier,
            day,
            (pickup.line.quantity.millionths(), i64::from(pickup.reply == Some(Reply::Confirmed))),
        )
    }));
    let before: Vec<Line> = books::page(books, &own).await?;
    if before == lines {
        return Ok(());
    }
    let months =
        Vec::from_iter(lines.iter().flat_map(|&(supplier, day, _)| {
            [day, day.plus_months(-1)].map(|month| key(round, supplier, month))
        }));
    books.fetch(months).await.map_err(fault)?;
    let signed: Vec<(i64, Line)> =
        before.iter().map(|line| (-1, *line)).chain(lines.iter().map(|line| (1, *line))).collect();
    for (sign, (supplier, day, (quantity, confirmed))) in signed {
        let mut month: Month = books::page(books, &key(round, supplier, day)).await?;
        let (counted, sums) = (counts(&month), month.entry(day).or_default());
        *sums = (sums.0.saturating_add(sign * quantity), sums.1 + sign * confirmed);
        month.retain(|_, (quantity, _)| *quantity > 0);
        let measures = [Measure::Farms, Measure::Confirming].map(|measure| measure(round.material.key()));
        for (measure, (now, then)) in measures.iter().zip(counts(&month).into_iter().zip(counted)) {
            changes
                .entry((day.month(), COUNTRY))
                .or_default()
                .add(measure, Amount::whole(now - then).millionths());
        }
        books::put(books, key(round, supplier, day), &month)?;
    }
    books::put(books, own, &lines)?;
    let amounts = |lines: &[Line]| {
        Vec::from_iter(lines.iter().map(|(supplier, day, (quantity, _))| (*supplier, *day, *quantity)))
    };
    match scheme.material(&round.material) {
        Some((_, material)) if amounts(&before) != amounts(&lines) => {
            alert_rises(books, scheme, round, &material).await
        }
        _ => Ok(()),
    }
}

/// A harvest is not steady, and a doubtful pickup has its own alert.
async fn alert_rises(
    books: &mut Books<'_>,
    scheme: &Scheme,
    round: &Round,
    material: &Material,
) -> Result<()> {
    let is_daily = material
        .kinds
        .iter()
        .any(|kind| kind.ceiling.is_some_and(|ceiling| ceiling.per == CeilingPeriod::Day));
    let (day, mut rises) = (Period::day(round.date), Vec::<(u64, Text)>::new());
    let is_sound = |supplier: &u64| {
        let mut own = round.pickups.iter().filter(|pickup| pickup.supplier == *supplier).peekable();
        is_daily && own.peek().is_some() && own.all(|pickup| pickup.doubt().is_none())
    };
    let compared: Vec<u64> = round.named.iter().copied().filter(is_sound).collect();
    for supplier in compared {
        let mut days: Month = books::page(books, &key(round, supplier, day)).await?;
        days.extend(books::page::<Month>(books, &key(round, supplier, day.plus_months(-1))).await?);
        let amount = |(_, (quantity, _)): (&Period, &(i64, i64))| Amount::from_millionths(*quantity);
        let earlier = Vec::from_iter(days.range(..day).rev().take(DAYS_COMPARED).map(amount));
        let (Some(now), Some(best)) = (days.get_key_value(&day).map(amount), earlier.iter().max()) else {
            continue;
        };
        if earlier.len() >= LEAST_DAYS && best.scaled(RISE, Amount::HUNDRED).is_some_and(|most| now > most) {
            let name = &scheme.business(supplier)?.name;
            rises.push((
                supplier,
                text!(
                    "{name}, {date}: {amount}, where it has lately given at most {usual} in a day.",
                    name = name,
                    date = round.date,
                    amount = material.say(now),
                    usual = material.say(*best)
                ),
            ));
        }
    }
    let business = if let [(supplier, _)] = rises.as_slice() { *supplier } else { round.from };
    let lines = rises.into_iter().map(|(_, line)| line).collect();
    alerts::set(books, &Topic::on("rise", &round.id, business, scheme), lines).await
}
