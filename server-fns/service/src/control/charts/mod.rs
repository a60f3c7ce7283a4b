//! The charts of one product, each with its table. They are written here, in the reader's language, and the app only draws them.

mod subjects;
mod table;

use sealmark_client::control::Overview;
use sealmark_store::{Error, Result};
use sealmark_verifier::{product::Product, text, text::Locale, time::Date};

use self::{subjects::Subject, table::Table};
use super::{
    Control,
    statistics::{By, Selection, month_name},
};
use crate::{
    books::figures::{Figures, Measure, Period},
    supply::read::Reader,
};

/// Which charts are wanted.
pub struct Query {
    /// Without it, the one that most was made of.
    pub product: Option<String>,
    /// Any day of the first month. Without it there are twelve months.
    pub from: Option<Date>,
    /// Any day of the last month. Without it, this month.
    pub to: Option<Date>,
}

async fn read(
    control: &Control,
    reader: &Reader,
    query: &Query,
    locale: &Locale,
) -> Result<(Overview, Vec<Table>)> {
    let last = Period::day(query.to.unwrap_or(control.time_zone.day(control.log.now()))).month();
    let first = query.from.map_or(last.plus_months(-11), |day| Period::day(day).month());
    let days = first
        .days()
        .zip(last.days())
        .map(|((from, _), (_, to))| (from, to))
        .ok_or_else(|| Error::missing("from"))?;
    let selection = Selection::read(control, reader, days).await?;
    let (months, mut total) = (selection.groups(By::Month)?, Figures::default());
    months.iter().for_each(|month| total.add_all(&month.figures));
    let mut subjects = Vec::from_iter(
        selection.scheme.products.0.iter().filter_map(|product| Subject::of(&selection, product, days)),
    );
    subjects.retain(|subject| subject.is_in(&total));
    subjects.sort_by_key(|subject| std::cmp::Reverse(total.of(&Measure::Made(subject.product.name().key()))));
    let named = |product: &Product| (product.name().to_string(), locale.say(&product.label().text()));
    let period = if first == last {
        month_name(last)
    } else {
        text!("{first} to {last}", first = month_name(first), last = month_name(last))
    };
    let mut overview = Overview {
        products: subjects.iter().map(|subject| named(subject.product)).collect(),
        period: locale.say(&period),
        ..Overview::default()
    };
    let is_wanted = |subject: &&Subject<'_>| {
        query.product.as_ref().is_some_and(|name| subject.product.name().key() == name.to_uppercase())
    };
    let Some(subject) = subjects.iter().find(is_wanted).or(subjects.first()) else {
        return Ok((overview, Vec::new()));
    };
    let is_country = reader.business.is_none();
    let (headline, is_flagged) = subject.headline(&total, is_country);
    (overview.product, overview.headline, overview.is_flagged) =
        (subject.product.name().to_string(), locale.say(&headline), is_flagged);
    overview.totals = subject
        .totals(&total, is_country)
        .iter()
        .map(|(label, value)| (locale.say(label), locale.say(value)))
        .collect();
    let mut tables = vec![subject.received(By::Month, &months), subject.made(&months, is_country)];
    if is_country {
        let (districts, producers) = (selection.groups(By::District)?, selection.groups(By::Producer)?);
        tables.extend([
            subject.received(By::District, &districts),
            subject.collected(&total),
            subject.received(By::Producer, &producers),
        ]);
        tables.extend([
            subject.yields(By::Producer, &producers),
            subject.shares(By::Producer, &producers),
            subject.farms(&months),
        ]);
    } else {
        tables.extend([subject.yields(By::Month, &months), subject.shares(By::Month, &months)]);
    }
    tables.retain(|table| !table.rows.is_empty());
    Ok((overview, tables))
}

/// The whole country's for staff, and its own for a business.
pub async fn overview(
    control: &Control,
    reader: &Reader,
    query: &Query,
    locale: &Locale,
) -> Result<Overview> {
    let (overview, tables) = read(control, reader, query, locale).await?;
    Ok(Overview { charts: tables.into_iter().map(|table| table.chart(locale)).collect(), ..overview })
}

/// The table of the chart `name`, as a workbook.
pub async fn export(
    control: &Control,
    reader: &Reader,
    query: &Query,
    name: &str,
    locale: &Locale,
) -> Result<Vec<u8>> {
    let (_, tables) = read(control, reader, query, locale).await?;
    tables
        .into_iter()
        .find(|table| table.name == name)
        .ok_or_else(|| Error::missing("chart"))?
        .workbook(locale)
}
