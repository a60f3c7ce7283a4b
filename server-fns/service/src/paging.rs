//! Lists come newest first, a page at a time. The cursor is a log position, so a page neither
//! skips nor repeats when something is added meanwhile. The portal's tables have numbered pages instead, in any order.

use std::cmp::Ordering;

use sealmark_client::register::{MOST_AT_ONCE, PAGE_ROWS, Query, Table};
use sealmark_store::{Error, Result};
use sealmark_verifier::errors;

errors! {
    enum SelectionError {
        TooManyChosen { most: usize } => "Send at most {most} at once.",
    }
}

/// Which page of a list is wanted.
#[derive(Clone, Copy)]
pub struct Paging {
    /// Only rows at earlier log positions belong on the page.
    pub before: u64,
    /// The most rows on the page.
    pub limit: u64,
}

/// A part of a list.
pub struct Page<T, Cursor = u64> {
    /// Its rows.
    pub items: Vec<T>,
    /// Where the next page starts, if there is one.
    pub next: Option<Cursor>,
}

impl Paging {
    /// One row more than is shown tells whether there is a next page.
    pub(crate) fn rows_to_fetch(self) -> u64 {
        self.limit + 1
    }

    /// The page of `rows`, each of which comes with its log position.
    pub(crate) fn page<T>(self, mut rows: Vec<(i64, T)>) -> Page<T> {
        let more = rows.len() as u64 > self.limit;
        rows.truncate(self.limit as usize);
        let next = rows.last().filter(|_| more).map(|(index, _)| index.cast_unsigned());
        Page { items: rows.into_iter().map(|(_, item)| item).collect(), next }
    }
}

/// The order that a table is asked for in.
#[derive(Clone, Copy)]
pub(crate) struct Order<'a> {
    pub column: &'a str,
    pub is_falling: bool,
}

impl<'a> Order<'a> {
    pub fn of(query: &'a Query) -> Self {
        Self { column: query.sort.trim_start_matches('-'), is_falling: query.sort.starts_with('-') }
    }

    pub fn apply(self, rising: Ordering) -> Ordering {
        if self.is_falling { rising.reverse() } else { rising }
    }
}

/// The page of `found` that `query` asks for.
pub(crate) fn table<T, Row>(found: &[T], query: &Query, row: impl Fn(&T) -> Row) -> Table<Row> {
    let page = query.page.min(found.len().saturating_sub(1) / PAGE_ROWS);
    let rows = found.iter().skip(page * PAGE_ROWS).take(PAGE_ROWS).map(row).collect();
    Table { total: found.len(), is_cut: false, page, rows }
}

/// `ids`, if they are few enough for one transaction.
pub(crate) fn few(ids: &[String]) -> Result<&[String]> {
    match ids.len() <= MOST_AT_ONCE {
        true => Ok(ids),
        false => Err(Error::bad_field("ids", &SelectionError::TooManyChosen { most: MOST_AT_ONCE })),
    }
}
