//! One chart's numbers, and how they become bars, a table on the screen, or a workbook.

use sealmark_client::control::{Chart, ChartRow};
use sealmark_store::Result;
use sealmark_verifier::{
    product::Amount,
    text::{Locale, Text},
};

use crate::sheet::{self, Format};

pub(super) struct Table {
    pub name: String,
    pub title: Text,
    pub note: Text,
    pub is_timeline: bool,
    pub series: Vec<Text>,
    pub mark: Option<Text>,
    /// The first is that of the labels.
    pub headings: Vec<Text>,
    pub rows: Vec<Row>,
}

pub(super) struct Row {
    pub label: Text,
    pub value: Text,
    pub parts: Vec<Amount>,
    pub mark: Option<Amount>,
    pub is_flagged: bool,
    pub cells: Vec<Amount>,
    pub link: Option<String>,
}

impl Row {
    pub fn length(&self) -> Amount {
        self.parts.iter().copied().sum()
    }
}

/// To the nearest whole unit. The table has the decimals.
pub(super) fn whole(amount: Amount) -> Amount {
    Amount::whole(amount.millionths().saturating_add(500_000) / 1_000_000)
}

impl Table {
    pub fn chart(self, locale: &Locale) -> Chart {
        let longest = self
            .rows
            .iter()
            .flat_map(|row| row.mark.into_iter().chain([row.length()]))
            .max()
            .unwrap_or_default();
        let scaled = |amount: Amount| {
            amount
                .scaled(Amount::from_millionths(1000), longest)
                .and_then(|it| it.millionths().try_into().ok())
                .unwrap_or(0)
        };
        let say_all = |texts: &[Text]| texts.iter().map(|text| locale.say(text)).collect();
        let row = |Row { label, value, parts, mark, is_flagged, cells, link }| ChartRow {
            label: locale.say(&label),
            value: locale.say(&value),
            parts: parts.into_iter().map(scaled).collect(),
            mark: mark.map(scaled),
            cells: cells.into_iter().map(|amount| locale.number(amount.shown())).collect(),
            is_flagged,
            link,
        };
        Chart {
            name: self.name,
            title: locale.say(&self.title),
            note: locale.say(&self.note),
            is_timeline: self.is_timeline,
            series: say_all(&self.series),
            mark: self.mark.map(|mark| locale.say(&mark)),
            headings: say_all(&self.headings),
            rows: self.rows.into_iter().map(row).collect(),
        }
    }

    pub fn workbook(self, locale: &Locale) -> Result<Vec<u8>> {
        let row = |row: &Row| {
            [locale.say(&row.label)]
                .into_iter()
                .chain(row.cells.iter().map(|amount| amount.shown().to_string()))
                .collect()
        };
        let headings = self.headings.iter().map(|heading| locale.say(heading)).collect();
        sheet::write("Statistics", headings, self.rows.iter().map(row), 1..usize::MAX, Format::Xlsx)
    }
}
