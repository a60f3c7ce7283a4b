//! Reads one row's cells. A number or a date that can be read two ways is settled by the rest of the file, or refused.

use sealmark_client::supply::SheetOptions;
use sealmark_verifier::{
    batch::Gtin,
    json::excerpt,
    name::{Key, Label},
    product::{Amount, Detail, DetailType, DetailValue, ValueError, read_quantity},
    text,
    text::{Text, ToText},
    time::Date,
};

use super::columns::{COUNT, DATE, DETAIL, GRAMS, GTIN, OF_KIND, QUANTITY, TEMPERATURE};
use crate::sheet::{Heading, Record, letters};

/// The key of the column at fault, and why.
pub(super) type Fault = (String, Text);
pub(super) type Read<T> = Result<T, Fault>;

/// How a file writes its numbers and dates, where that is known.
#[derive(Clone, Copy)]
pub(super) struct Conventions {
    decimal_mark: Option<char>,
    day_first: Option<bool>,
}

/// The one value that all of `evidence` has.
fn agreed<T: PartialEq>(mut evidence: impl Iterator<Item = T>) -> Option<T> {
    evidence.next().filter(|first| evidence.all(|other| other == *first))
}

/// The decimal mark that a number shows beyond doubt, as `12,5` and `1.200,000` do.
fn mark_in(cell: &str) -> Option<char> {
    let number = cell.split(char::is_alphabetic).next()?.trim();
    let (before, after) = number.rsplit_once(['.', ','])?;
    let last = number.get(before.len()..)?.chars().next()?;
    let other = if last == '.' { ',' } else { '.' };
    let is_decimal =
        after.len() != 3 || before.contains(other) || before.len() > 3 || before.starts_with('0');
    (!before.contains(last) && is_decimal && after.bytes().all(|byte| byte.is_ascii_digit())).then_some(last)
}

/// Whether a date shows beyond doubt that its day comes first, as `25/03/2026` does.
fn order_in(cell: &str) -> Option<bool> {
    let parts: Vec<u32> =
        without_time(cell).split(['/', '.', '-']).map(|part| part.parse().ok()).collect::<Option<_>>()?;
    match parts.as_slice() {
        [13..=31, 1..=12, 1000..=9999] => Some(true),
        [1..=12, 13..=31, 1000..=9999] => Some(false),
        _ => None,
    }
}

fn without_time(cell: &str) -> &str {
    let before_time = cell.split_once(':').and_then(|(before, _)| before.rsplit_once([' ', 'T']));
    before_time.map_or(cell, |(day, _)| day)
}

impl Conventions {
    pub fn of(records: &[Record], columns: &[String], options: &SheetOptions) -> Self {
        let cells = |wanted: fn(&str) -> bool| {
            records.iter().flat_map(move |record| {
                columns.iter().zip(&record.cells).filter(move |(key, _)| wanted(key)).map(|(_, cell)| cell)
            })
        };
        let numbers = cells(|key| {
            [QUANTITY, GRAMS, TEMPERATURE].contains(&key)
                || key.starts_with(OF_KIND)
                || key.starts_with(DETAIL)
        });
        let dates = cells(|key| key == DATE || key.starts_with(DETAIL));
        let said = options.decimal_mark.as_ref().and_then(|mark| mark.chars().next());
        Self {
            decimal_mark: said.or_else(|| agreed(numbers.filter_map(|cell| mark_in(cell)))),
            day_first: options.day_first.or_else(|| agreed(dates.filter_map(|cell| order_in(cell)))),
        }
    }
}

pub(super) struct Cells<'a> {
    pub record: &'a Record,
    pub columns: &'a [String],
    pub headings: &'a [Heading],
    pub conventions: Conventions,
}

impl Cells<'_> {
    fn place(&self, key: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == key)
    }

    pub fn title(&self, key: &str) -> Text {
        self.place(key)
            .and_then(|place| self.headings.get(place))
            .map_or(key.to_text(), |heading| heading.title.clone())
    }

    /// `None` if it is blank.
    pub fn get(&self, key: &str) -> Option<&str> {
        Some(self.record.cells.get(self.place(key)?)?.as_str()).filter(|cell| !cell.is_empty())
    }

    pub fn parse<T, E: ToText>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T, E>) -> Read<T> {
        let cell = self.get(key).ok_or_else(|| (key.to_owned(), ValueError::Empty.to_text()))?;
        if let Some(damage) = letters::damage(cell, true) {
            return Err((key.to_owned(), damage));
        }
        parse(cell).map_err(|cause| (key.to_owned(), cause.to_text()))
    }

    pub fn name(&self, key: &str) -> Read<Label> {
        self.parse(key, Label::parse)
    }

    /// A quantity that is more than nothing.
    pub fn positive(&self, key: &str, unit: &Label) -> Read<Amount> {
        let amount = self.amount(key, unit)?;
        if amount > Amount::ZERO {
            Ok(amount)
        } else {
            Err((key.to_owned(), ValueError::NotPositive.to_text()))
        }
    }

    pub fn amount(&self, key: &str, unit: &Label) -> Read<Amount> {
        self.parse(key, |cell| {
            if cell.contains(['E', 'e']) && cell.replace(',', ".").parse::<f64>().is_ok() {
                return Err(text!(
                    "“{typed}” may have lost digits. Format the column as plain numbers, and save it again.",
                    typed = excerpt(cell)
                ));
            }
            match (read_quantity(&cell.into(), unit, None), self.conventions.decimal_mark) {
                (Err(ValueError::AmbiguousNumber { typed, one, other }), mark) => match mark {
                    Some(mark) => Amount::parse(if typed.contains(mark) { &other } else { &one })
                        .map_err(|cause| cause.to_text()),
                    None => Err(text!(
                        "“{typed}” could be {one} or {other}. Say which decimal mark the file has.",
                        typed = typed,
                        one = one,
                        other = other
                    )),
                },
                (read, _) => read.map_err(|cause| cause.to_text()),
            }
        })
    }

    /// A spreadsheet may have made a number of it.
    pub fn gtin(&self) -> Read<Gtin> {
        self.parse(GTIN, |cell| Gtin::parse(cell.strip_suffix(".0").unwrap_or(cell)))
    }

    /// How many packs.
    pub fn count(&self) -> Read<u32> {
        let count = self.amount(COUNT, &Label::from_name("packs"))?;
        count.to_string().parse().map_err(|_| (COUNT.to_owned(), text!("Write a whole number.")))
    }

    pub fn date(&self, key: &str) -> Read<Date> {
        self.parse(key, |cell| {
            let any = Detail {
                kind: DetailType::Date,
                ..Detail::text(Key::parse(DATE).map_err(|cause| cause.to_text())?)
            };
            match (any.read(&without_time(cell).into(), None), self.conventions.day_first) {
                (Err(ValueError::AmbiguousDate { one, other, .. }), Some(day_first)) => {
                    Ok(if day_first { one } else { other })
                }
                (Err(ValueError::AmbiguousDate { typed, one, other, .. }), None) => Err(text!(
                    "“{typed}” could be {one} or {other}. Say whether the day or the month comes first.",
                    typed = typed,
                    one = one,
                    other = other
                )),
                (read, _) => read
                    .and_then(|value| value.date().ok_or(ValueError::NotADate))
                    .map_err(|cause| cause.to_text()),
            }
        })
    }

    pub fn detail(&self, key: &str, detail: &Detail) -> Read<DetailValue> {
        match &detail.kind {
            DetailType::Date => self.date(key).map(DetailValue::Date),
            DetailType::Quantity { unit } => Ok(DetailValue::Quantity(self.amount(key, unit)?, unit.clone())),
            _ => self.parse(key, |cell| detail.read(&cell.into(), None)),
        }
    }
}
