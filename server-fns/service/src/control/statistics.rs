//! What was received and made over some days, by month, by district or by producer.

use std::{collections::BTreeMap, sync::Arc};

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
        figures::{self, COUNTRY, DOUBTFUL, Figures, Measure, Period},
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

pub(super) fn month_name(month: Period) -> Text {
    month.days().map_or(month.key().to_text(), |(day, _)| {
        text!("{month} {year}", month = Text::label(day.month_name()), year = day.year().to_string())
    })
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
    /// The first month that is in it.
    pub month: Period,
    pub figures: Figures,
}

/// The figures of some days that one reader may see.
pub(super) struct Selection {
    pub scheme: Scheme,
    rows: Vec<(Period, u64, Arc<Figures>)>,
}

impl Selection {
    /// Whole months come from memory. Only a month that the days cut through is read by the day.
    pub async fn read(control: &Control, reader: &Reader, (from, to): (Date, Date)) -> Result<Self> {
        if to < from {
            return Err(Error::bad_field("to", &StatisticsError::BackwardRange));
        }
        let (mut db, scheme) = read::begin(control).await?;
        let (months, mut rows) = (control.figures.now(&control.log, &mut db).await?, Vec::new());
        let (first, last) = (Period::day(from).month(), Period::day(to).month());
        let mut edges = vec![first, last];
        edges.dedup();
        edges.retain(|month| month.days().is_some_and(|(start, end)| start < from || to < end));
        for (start, end) in Vec::from_iter(edges.iter().filter_map(|month| month.days())) {
            let days = figures::of_days(&control.log, &mut db, start.max(from), end.min(to)).await?;
            rows.extend(
                days.into_iter().map(|((day, producer), figures)| (day.month(), producer, Arc::new(figures))),
            );
        }
        let whole =
            months.rows.range((first, 0)..=(last, u64::MAX)).filter(|((month, _), _)| !edges.contains(month));
        rows.extend(whole.map(|((month, producer), figures)| (*month, *producer, Arc::clone(figures))));
        let own = reader.business.as_ref().map(|business| scheme.register.numbers_of(business));
        rows.retain(|(_, producer, figures)| {
            !figures.is_empty() && own.as_ref().is_none_or(|own| own.contains(producer))
        });
        Ok(Self { scheme, rows })
    }

    /// In the order of their keys.
    pub fn groups(&self, by: By) -> Result<Vec<Group>> {
        let mut sums: BTreeMap<(Option<Period>, u64), (Period, Figures)> = BTreeMap::new();
        for (month, producer, figures) in
            self.rows.iter().filter(|(_, producer, _)| by == By::Month || *producer != COUNTRY)
        {
            let key = if by == By::Month { (Some(*month), 0) } else { (None, *producer) };
            sums.entry(key).or_insert((*month, Figures::default())).1.add_all(figures);
        }
        let mut groups: BTreeMap<String, Group> = BTreeMap::new();
        for ((_, producer), (month, figures)) in sums {
            let (key, label) = match by {
                By::Month => (month.key(), month_name(month)),
                By::District => self
                    .scheme
                    .business(producer)
                    .map(|it| it.detail(Field::District))
                    .map(|it| (it.to_owned(), district_name(it)))?,
                By::Producer => {
                    self.scheme.business(producer).map(|it| (it.id.clone(), it.name.to_text()))?
                }
            };
            groups
                .entry(key.clone())
                .or_insert(Group { key, label, month, figures: Figures::default() })
                .figures
                .add_all(&figures);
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
