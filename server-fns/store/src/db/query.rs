//! Queries with bound values. A name is always bound by its key, so every spelling finds one row.

use std::{borrow::Cow, ops::Range, sync::OnceLock};

use sealmark_verifier::{
    batch::DocumentId,
    digest::Digest,
    identity::Did,
    name::{Key, ProductName},
    time::{Date, Timestamp},
};
use serde::{Serialize, de::DeserializeOwned};
use sqlx::{
    Any, AssertSqlSafe, FromRow,
    any::{AnyArguments, AnyRow},
    query::Query,
};

use super::Connection;
use crate::Result;

/// SQLite takes quadratic time to bind values, and no more than 32,766.
const POSITIONS_A_QUERY: usize = 256;

static WATCHER: OnceLock<fn(&str)> = OnceLock::new();

/// Shows `watcher` the text of every query from now on, so that a test can check their plans. The first watcher stays.
pub fn watch_queries(watcher: fn(&str)) {
    WATCHER.get_or_init(|| watcher);
}

/// `sql!("SELECT … WHERE a = $1", value)`. The text must be a constant, so input never becomes SQL.
#[macro_export]
macro_rules! sql {
    ($text:expr $(, $value:expr)* $(,)?) => {
        $crate::db::Sql::new($text, vec![$($crate::db::Param::from(&$value)),*])
    };
}

/// A value that is bound to a query.
#[derive(Clone, PartialEq, Eq)]
pub enum Param {
    /// A `BIGINT`.
    Integer(i64),
    /// A `TEXT`.
    Text(String),
    /// PostgreSQL wants to know the type even of nothing.
    Null {
        /// Whether its column is `TEXT`.
        is_text: bool,
    },
}

macro_rules! params {
    ($($type:ty => |$value:ident| $param:expr,)*) => {$(
        impl From<&$type> for Param {
            fn from($value: &$type) -> Self {
                $param
            }
        }

        impl From<&&$type> for Param {
            fn from(value: &&$type) -> Self {
                Self::from(*value)
            }
        }
    )*};
}

params! {
    i64 => |number| Self::Integer(*number),
    u64 => |number| Self::Integer(i64::try_from(*number).unwrap_or(i64::MAX)),
    bool => |flag| Self::Integer((*flag).into()),
    Timestamp => |time| Self::Integer(time.unix()),
    str => |text| Self::Text(text.to_owned()),
    String => |text| Self::Text(text.clone()),
    Did => |did| Self::Text(did.to_string()),
    Date => |date| Self::Text(date.to_string()),
    Digest => |digest| Self::Text(digest.to_string()),
    DocumentId => |id| Self::Text(id.to_string()),
    Key => |name| Self::Text(name.key()),
    ProductName => |name| Self::Text(name.key()),
}

/// A query with its values, as [`sql!`](crate::sql) makes it.
pub struct Sql {
    pub(super) text: Cow<'static, str>,
    pub(super) params: Vec<Param>,
}

impl Sql {
    /// `text` has a placeholder for each of `params`.
    pub fn new(text: &'static str, params: Vec<Param>) -> Self {
        Self { text: text.into(), params }
    }

    /// Fills the `IN (…)` in the text with `values`.
    pub fn among(mut self, values: impl IntoIterator<Item = Param>) -> Self {
        let before = self.params.len();
        self.params.extend(values);
        // Padded to a power of two, so that there are few statements to prepare.
        let count = self.params.len() - before;
        if let Some(last) = self.params.last().filter(|_| count > 0).cloned() {
            self.params.resize(before + count.next_power_of_two(), last);
        }
        // `IN ()` is not SQL, and `IN (NULL)` matches nothing.
        let list = if count == 0 { "NULL".to_owned() } else { placeholders(before..self.params.len()) };
        self.text = self.text.replace('…', &list).into();
        self
    }

    /// The rows of `text` for a list of positions, which may be longer than one query can hold.
    pub async fn at_positions<T: for<'r> FromRow<'r, AnyRow>>(
        text: &'static str,
        positions: &[u64],
        db: &mut Connection,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        for some in positions.chunks(POSITIONS_A_QUERY) {
            rows.extend(Self::new(text, Vec::new()).among(some.iter().map(Param::from)).all(db).await?);
        }
        Ok(rows)
    }

    /// One query for `rows`, which all have the same text.
    pub(super) fn merge(rows: impl Iterator<Item = Self>) -> Self {
        let (mut text, mut params, mut lists) = (Cow::default(), Vec::new(), Vec::new());
        for row in rows {
            lists.push(format!("({})", placeholders(params.len()..params.len() + row.params.len())));
            params.extend(row.params);
            text = row.text;
        }
        Self { text: text.replace('…', &lists.join(", ")).into(), params }
    }

    /// Runs it, and gives the number of rows changed.
    pub async fn run(self, db: &mut Connection) -> Result<u64> {
        db.execute(self).await
    }

    /// Runs it, and gives its rows.
    pub async fn all<T: for<'r> FromRow<'r, AnyRow>>(self, db: &mut Connection) -> Result<Vec<T>> {
        let rows = db.fetch_all(self).await?;
        Ok(rows.iter().map(T::from_row).collect::<Result<_, _>>()?)
    }

    /// For a query that gives at most one row.
    pub async fn optional<T: for<'r> FromRow<'r, AnyRow>>(self, db: &mut Connection) -> Result<Option<T>> {
        Ok(self.all(db).await?.into_iter().next())
    }

    /// For a query whose one column is a log position.
    pub async fn indexes(self, db: &mut Connection) -> Result<Vec<u64>> {
        Ok(self.all::<(i64,)>(db).await?.into_iter().map(|(index,)| index.cast_unsigned()).collect())
    }

    pub(super) fn query(self) -> Query<'static, Any, AnyArguments> {
        if let Some(watcher) = WATCHER.get() {
            watcher(&self.text);
        }
        self.params.into_iter().fold(sqlx::query(AssertSqlSafe(self.text)), |query, param| match param {
            Param::Integer(number) => query.bind(number),
            // PostgreSQL cannot hold U+0000. Only keys and search words could have one: JSON escapes it.
            Param::Text(text) if text.contains('\0') => query.bind(text.replace('\0', "\u{fffd}")),
            Param::Text(text) => query.bind(text),
            Param::Null { is_text: true } => query.bind(None::<String>),
            Param::Null { is_text: false } => query.bind(None::<i64>),
        })
    }
}

fn placeholders(positions: Range<usize>) -> String {
    positions.map(|position| format!("${}", position + 1)).collect::<Vec<_>>().join(", ")
}

/// For a column that holds JSON.
pub fn to_json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value)?)
}

/// Reads a column that holds JSON.
pub fn from_json<T: DeserializeOwned>(column: &str) -> Result<T> {
    Ok(serde_json::from_str(column)?)
}
