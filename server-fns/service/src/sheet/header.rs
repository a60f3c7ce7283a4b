//! Which of a sheet's columns is which.

use std::{cmp::Reverse, collections::HashMap};

use sealmark_store::db::searchable;
use sealmark_verifier::{json::excerpt, text::Text};
use unicode_security::skeleton;

use super::{HEADER_WITHIN, SheetError, grid::Row};

/// A column that a table has, or may have. Letter case, accents and punctuation do not count in its names.
pub(crate) struct Heading {
    pub title: Text,
    pub is_required: bool,
    /// What it is usually called. Two columns with such names are one too many.
    pub names: &'static [&'static str],
    /// What else will do, best first.
    pub alternatives: &'static [&'static str],
    /// Whether a row that is blank in the best column takes the next, as with an address book's several phones.
    pub falls_back: bool,
    /// The names of columns that are this one whatever they would otherwise be taken for.
    pub matched: Vec<String>,
}

/// A column of the sheet that has one of a heading's names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Source {
    /// 0 for a usual name, and more for each later alternative.
    pub rank: usize,
    pub column: usize,
}

pub(super) struct Headings<'a> {
    pub all: &'a [Heading],
    /// The heading and the rank of each name.
    by_name: HashMap<String, (usize, usize)>,
}

/// A key that is equal for names that look alike, since "Ε-mail" is often typed with a Greek Ε.
fn key(name: &str) -> String {
    let letters: String = searchable(&excerpt(name)).chars().filter(|c| c.is_alphanumeric()).collect();
    skeleton(&letters).collect()
}

impl<'a> Headings<'a> {
    pub fn new(all: &'a [Heading]) -> Self {
        let names = all.iter().enumerate().flat_map(|(index, heading)| {
            let ranked = heading.names.iter().map(|name| (0, name)).chain((1..).zip(heading.alternatives));
            ranked.map(move |(rank, name)| (key(name), (index, rank)))
        });
        let matched = all
            .iter()
            .enumerate()
            .flat_map(|(index, heading)| heading.matched.iter().map(move |name| (key(name), (index, 0))));
        Self { all, by_name: names.chain(matched).collect() }
    }

    /// Has the columns called `names` read as no heading.
    pub fn without(mut self, names: &[&str]) -> Self {
        for name in names {
            self.by_name.remove(&key(name));
        }
        self
    }

    /// The names in the likeliest header among `rows`, each with the heading that it is read as. It need not be a whole one.
    pub fn columns(&self, rows: &[Row]) -> Vec<(String, Option<usize>)> {
        let likeness =
            |row: &&Row| (Reverse(self.candidates(row).iter().flatten().count()), Reverse(row.cells.len()));
        let found = self.find(rows).ok().and_then(|at| rows.get(at));
        let Some(header) = found.or_else(|| rows.iter().take(HEADER_WITHIN).min_by_key(likeness)) else {
            return Vec::new();
        };
        let sources = self.sources(header).unwrap_or_else(|_| self.candidates(header));
        let heading = |column: usize| {
            sources.iter().position(|found| found.iter().any(|source| source.column == column))
        };
        header
            .cells
            .iter()
            .take(HEADER_WITHIN)
            .map(|(column, name)| (excerpt(name), heading(*column)))
            .collect()
    }

    /// For each heading, the columns that `row` names so, best first.
    fn candidates(&self, row: &Row) -> Vec<Vec<Source>> {
        let mut sources = vec![Vec::new(); self.all.len()];
        for (column, name) in &row.cells {
            if let Some((index, rank)) = self.by_name.get(&key(name))
                && let Some(found) = sources.get_mut(*index)
            {
                found.push(Source { rank: *rank, column: *column });
            }
        }
        sources.iter_mut().for_each(|found| found.sort_unstable());
        sources
    }

    fn lacking(&self, row: &Row) -> Vec<&Heading> {
        let all = self.all.iter().zip(self.candidates(row));
        all.filter(|(heading, found)| heading.is_required && found.is_empty())
            .map(|(heading, _)| heading)
            .collect()
    }

    /// The position of the header among `rows`, or the fewest required headings that any row lacks.
    pub fn find(&self, rows: &[Row]) -> Result<usize, Vec<String>> {
        let mut fewest: Vec<_> = self.all.iter().filter(|heading| heading.is_required).collect();
        for (at, row) in rows.iter().take(HEADER_WITHIN).enumerate() {
            match self.lacking(row) {
                lacking if lacking.is_empty() => return Ok(at),
                lacking if lacking.len() < fewest.len() => fewest = lacking,
                _ => {}
            }
        }
        Err(fewest.into_iter().map(|heading| heading.title.to_string()).collect())
    }

    /// How many required headings the likeliest header among `rows` lacks.
    pub fn missing(&self, rows: &[Row]) -> usize {
        self.find(rows).err().map_or(0, |missing| missing.len())
    }

    /// For each heading, the columns under `header` that it is read from, best first.
    pub fn sources(&self, header: &Row) -> Result<Vec<Vec<Source>>, SheetError> {
        let choose = |(heading, mut found): (&Heading, Vec<Source>)| {
            if matches!(found.as_slice(), [best, next, ..] if best.rank == next.rank) {
                return Err(SheetError::RepeatedColumn { column: heading.title.to_string() });
            }
            found.truncate(if heading.falls_back { heading.alternatives.len() + 1 } else { 1 });
            Ok(found)
        };
        self.all.iter().zip(self.candidates(header)).map(choose).collect()
    }
}
