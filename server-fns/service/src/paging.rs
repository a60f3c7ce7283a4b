//! Lists come newest first, a page at a time. The cursor is a log position, so a page neither
//! skips nor repeats when something is added meanwhile.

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
