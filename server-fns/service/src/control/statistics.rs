//! What was received and made over some days, by month, by district or by producer.

use std::collections::BTreeMap;

use sealmark_store::{Error, Result};
use sealmark_verifier::{
    errors,
    product::Product,
    supply::{Material, Recipe},
    text,
    text::{Locale, Text, ToText},
    time::Date,
};
use serde_json::{Value, json};

use super::Control;
use crate::{
    books::{
        ALWAYS,
        figures::{self, COUNTRY, DOUBTFUL, Figures, Measure, Period, Rows},
    },
    business::Field,
    sheet::{self, Format},
    supply::{
        read::{self, Reader},
        register::Scheme,
    },
};

errors! {
    enum StatisticsError {
        BackwardRange => "The last day is before the first.",
    }
}

/// What the rows are.
#[derive(Clone, Copy, PartialEq)]
pub enum By {
    /// A calendar month.
    Month,
    /// The producer's district, as the register has it now.
    District,
    /// A business.
    Producer,
}

impl By {
    /// By its name in a query.
    pub fn parse(name: &str) -> Result<Self, &'static str> {
        let known = [("month", Self::Month), ("district", Self::District), ("producer", Self::Producer)];
        known
            .into_iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, by)| by)
            .ok_or("It must be month, district or producer.")
    }

    pub(super) fn heading(self) -> Text {
        match self {
            Self::Month => text!("Month"),
            Self::District => text!("District"),
            Self::Producer => text!("Producer"),
        }
    }
}

/// Each has a template of its own, since Greek declines a month's name after a day.
pub(super) fn month_name(month: Period) -> Text {
    let Some((day, _)) = month.days() else { return month.key().to_text() };
    let year = day.year().to_string();
    match day.month_name() {
        "January" => text!("January {year}", year = year),
        "February" => text!("February {year}", year = year),
        "March" => text!("March {year}", year = year),
        "April" => text!("April {year}", year = year),
        "May" => text!("May {year}", year = year),
        "June" => text!("June {year}", year = year),
        "July" => text!("July {year}", year = year),
        "August" => text!("August {year}", year = year),
        "September" => text!("September {year}", year = year),
        "October" => text!("October {year}", year = year),
        "November" => text!("November {year}", year = year),
        _ => text!("December {year}", year = year),
    }
}

pub(super) fn district_name(district: &str) -> Text {
    if district.is_empty() { text!("No district") } else { district.to_text() }
}

pub(super) fn kind_name(material: &Material, kind: &str) -> Text {
    if kind == DOUBTFUL { text!("In doubt") } else { material.label_of(kind).text() }
}

/// One row.
pub(super) struct Group {
    /// "2026-03", a district, or a `businessId`.
    pub key: String,
    pub label: Text,
    pub month: Option<Period>,
    pub figures: Figures,
}

/// The figures of some days that one reader may see, added up in two ways.
pub(super) struct Selection {
    pub scheme: Scheme,
    by_month: BTreeMap<Period, Figures>,
    by_producer: BTreeMap<u64, Figures>,
}

impl Selection {
    /// Whole months come from memory. Only a month that the days cut through is read by the day.
    pub async fn read(control: &Control, reader: &Reader, (from, to): (Date, Date)) -> Result<Self> {
        if to < from {
            return Err(Error::bad_field("to", &StatisticsError::BackwardRange));
        }
        let (mut db, scheme) = read::begin(control).await?;
        let (months, mut days) = (control.figures.now(&control.log, &mut db).await?, Rows::new());
        let (first, last) = (Period::day(from).month(), Period::day(to).month());
        let mut edges = vec![first, last];
        edges.dedup();
        edges.retain(|month| month.days().is_some_and(|(start, end)| start < from || to < end));
        let cut = Vec::from_iter(edges.iter().filter_map(|month| month.days()));
        for (start, end) in cut {
            days.extend(figures::of_days(&control.log, &mut db, start.max(from), end.min(to)).await?);
        }
        let inward =
            |month: Period, step| if edges.contains(&month) { month.plus_months(step) } else { month };
        let whole = Some((inward(first, 1), inward(last, -1))).filter(|(first, last)| first <= last);
        let own = reader.business.as_ref().map(|business| scheme.register.numbers_of(business));
        let mut selection = Self { scheme, by_month: BTreeMap::new(), by_producer: BTreeMap::new() };
        let mut rows = Vec::from_iter(&days);
        match (whole, &own) {
            (Some((first, last)), None) => {
                let totals = months.totals.range(first..=last);
                selection.by_month.extend(totals.map(|(month, total)| (*month, total.clone())));
                selection.by_producer.extend(months.of_producers(first..=last));
            }
            (Some((first, last)), Some(_)) => rows.extend(months.rows.range((first, 0)..=(last, u64::MAX))),
            (None, _) => {}
        }
        for ((period, producer), figures) in rows {
            if own.as_ref().is_none_or(|own| own.contains(producer)) {
                selection.by_month.entry(period.month()).or_default().add_all(figures);
                selection.by_producer.entry(*producer).or_default().add_all(figures);
            }
        }
        selection.by_month.retain(|_, figures| !figures.is_empty());
        selection.by_producer.retain(|producer, figures| *producer != COUNTRY && !figures.is_empty());
        Ok(selection)
    }

    /// In the order of their keys.
    pub fn groups(&self, by: By) -> Result<Vec<Group>> {
        if by == By::Month {
            let group = |(month, figures): (&Period, &Figures)| Group {
                key: month.key(),
                label: month_name(*month),
                month: Some(*month),
                figures: figures.clone(),
            };
            return Ok(self.by_month.iter().map(group).collect());
        }
        let mut groups: BTreeMap<&str, Group> = BTreeMap::new();
        for (producer, figures) in &self.by_producer {
            let business = self.scheme.business(*producer)?;
            let (key, label) = match (by, business.detail(Field::District)) {
                (By::District, district) => (district, district_name(district)),
                _ => (business.id.as_str(), business.name.to_text()),
            };
            let group = Group { key: key.to_owned(), label, month: None, figures: Figures::default() };
            groups.entry(key).or_insert(group).figures.add_all(figures);
        }
        Ok(groups.into_values().collect())
    }

    /// The product or the material with this key, unless it has been deleted.
    pub fn defined(&self, key: &str) -> Option<&Product> {
        self.scheme.products.0.iter().find(|product| product.name().key() == key)
    }

    fn name(&self, key: &str) -> String {
        self.defined(key).map_or(key, |product| product.name().as_str()).to_owned()
    }

    /// A column's heading, for the measures that a table has.
    fn heading(&self, measure: &Measure) -> Option<Text> {
        let (Measure::Received(key, _) | Measure::Bought(key) | Measure::Sold(key) | Measure::Made(key)) =
            measure
        else {
            return None;
        };
        let (product, material) = (self.defined(key), self.defined(key).and_then(Material::of));
        let name = product.map_or(key.to_text(), |product| product.label().text());
        let unit = material
            .as_ref()
            .map(|it| &it.unit)
            .or_else(|| Recipe::of(product?)?.unit(product?))
            .map_or("", |unit| unit.as_str());
        Some(match measure {
            Measure::Received(_, kind) => {
                let kind = material.as_ref().map_or(kind.to_text(), |material| kind_name(material, kind));
                text!("{name} received: {kind} ({unit})", name = name, kind = kind, unit = unit)
            }
            Measure::Bought(_) => text!("{name} bought ({unit})", name = name, unit = unit),
            Measure::Sold(_) => text!("{name} sold ({unit})", name = name, unit = unit),
            _ => text!("{name} made ({unit})", name = name, unit = unit),
        })
    }
}

/// Which days, and which rows.
pub struct Query {
    /// Without it, from the start.
    pub from: Option<Date>,
    /// Without it, to the end.
    pub to: Option<Date>,
    /// What the rows are.
    pub by: By,
}

async fn select(
    control: &Control,
    reader: &Reader,
    Query { from, to, by }: &Query,
) -> Result<(Vec<Group>, Selection)> {
    let selection =
        Selection::read(control, reader, (from.unwrap_or(ALWAYS.0), to.unwrap_or(ALWAYS.1))).await?;
    let mut groups = selection.groups(*by)?;
    groups.retain(|group| group.figures.iter().any(|(measure, _)| selection.heading(measure).is_some()));
    Ok((groups, selection))
}

/// The answer to `GET /statistics`. A business gets its own figures.
pub async fn rows(control: &Control, reader: &Reader, query: &Query) -> Result<Vec<Value>> {
    let (groups, selection) = select(control, reader, query).await?;
    let row = |Group { key, label, figures, .. }| {
        let mut received: BTreeMap<String, BTreeMap<&str, Value>> = BTreeMap::new();
        let [mut made, mut bought, mut sold]: [BTreeMap<String, Value>; 3] = Default::default();
        for (measure, amount) in figures.iter() {
            match measure {
                Measure::Received(key, kind) => {
                    received.entry(selection.name(key)).or_default().insert(kind, amount.to_json())
                }
                Measure::Made(key) => made.insert(selection.name(key), amount.to_json()),
                Measure::Bought(key) => bought.insert(selection.name(key), amount.to_json()),
                Measure::Sold(key) => sold.insert(selection.name(key), amount.to_json()),
                _ => None,
            };
        }
        json!({"key": key, "name": label.to_string(), "received": received, "made": made, "bought": bought, "sold": sold})
    };
    Ok(groups.into_iter().map(row).collect())
}

/// Those rows as a workbook, with a column for each figure that any of them has.
pub async fn export(control: &Control, reader: &Reader, query: &Query, locale: &Locale) -> Result<Vec<u8>> {
    let (groups, selection) = select(control, reader, query).await?;
    let measures = groups.iter().flat_map(|group| group.figures.iter());
    let columns: BTreeMap<&Measure, Text> =
        measures.filter_map(|(measure, _)| Some((measure, selection.heading(measure)?))).collect();
    let first = [query.by.heading(), text!("Name")];
    let headings = first.iter().chain(columns.values()).map(|heading| locale.say(heading)).collect();
    let row = |Group { key, label, figures, .. }: &Group| {
        let amounts = columns.keys().map(|measure| figures.of(measure).to_string());
        [key.clone(), locale.say(label)].into_iter().chain(amounts).collect()
    };
    sheet::write("Statistics", headings, groups.iter().map(row), 2..usize::MAX, Format::Xlsx)
}
