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

use super::{Connection, Engine};
use crate::Result;

/// SQLite binds no more than 32,766 values, and each length of list is a statement to prepare.
const VALUES_A_QUERY: usize = 256;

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
#[derive(Clone, PartialEq, Eq, Hash)]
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
    gap: Gap,
}

/// What the `…` in a query's text stands for.
enum Gap {
    /// There is none.
    Absent,
    /// All values from this one on.
    List(usize),
    /// All values, in rows of this length.
    Rows(usize),
}

impl Sql {
    /// `text` has a placeholder for each of `params`.
    pub fn new(text: &'static str, params: Vec<Param>) -> Self {
        Self { text: text.into(), params, gap: Gap::Absent }
    }

    /// For a text that is made of names from the database's own catalogue.
    pub(super) fn composed(text: String, params: Vec<Param>) -> Self {
        Self { text: text.into(), params, gap: Gap::Absent }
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
        Self { gap: Gap::List(before), ..self }
    }

    /// The rows of `text` for a list of distinct values, which may be empty, or longer than one query can hold.
    pub async fn for_each_of<T: for<'r> FromRow<'r, AnyRow>, V>(
        text: &'static str,
        values: &[V],
        db: &mut Connection,
    ) -> Result<Vec<T>>
    where
        for<'v> Param: From<&'v V>,
    {
        let mut rows = Vec::new();
        for some in values.chunks(VALUES_A_QUERY) {
            rows.extend(Self::new(text, Vec::new()).among(some.iter().map(Param::from)).all(db).await?);
        }
        Ok(rows)
    }

    /// One query for `rows`, which all have the same text.
    pub(super) fn merge(rows: impl Iterator<Item = Self>) -> Self {
        let mut merged = Self::new("", Vec::new());
        for row in rows {
            (merged.text, merged.gap) = (row.text, Gap::Rows(row.params.len()));
            merged.params.extend(row.params);
        }
        merged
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

    /// The text with its gap filled.
    fn text_for(&self, engine: Engine) -> Cow<'static, str> {
        let (first, end) = (if let Gap::List(first) = self.gap { first } else { 0 }, self.params.len());
        // SQLite takes quadratic time to bind numbered values. It cannot mix them with others.
        let list = |values: Range<usize>| match engine == Engine::Sqlite && first == 0 {
            true => vec!["?"; values.len()].join(", "),
            false => values.map(|place| format!("${}", place + 1)).collect::<Vec<_>>().join(", "),
        };
        let filling = match self.gap {
            Gap::Absent => return self.text.clone(),
            // `IN ()` is not SQL, and `IN (NULL)` matches nothing.
            Gap::List(_) if first == end => "NULL".to_owned(),
            Gap::List(_) => list(first..end),
            Gap::Rows(length) => {
                let row = |start: usize| format!("({})", list(start..start + length));
                (0..end).step_by(length.max(1)).map(row).collect::<Vec<_>>().join(", ")
            }
        };
        let text = self.text.replace('…', &filling);
        match (&self.gap, engine) {
            // Any failure undoes the whole transaction, so SQLite need keep no copy of pages to undo just this query.
            (Gap::Rows(_), Engine::Sqlite) => text.replacen("INSERT INTO", "INSERT OR FAIL INTO", 1).into(),
            _ => text.into(),
        }
    }

    pub(super) fn query(self, engine: Engine) -> Query<'static, Any, AnyArguments> {
        if let Some(watcher) = WATCHER.get() {
            watcher(&self.text_for(Engine::Sqlite));
        }
        let text = self.text_for(engine);
        self.params.into_iter().fold(sqlx::query(AssertSqlSafe(text)), |query, param| match param {
            Param::Integer(number) => query.bind(number),
            // PostgreSQL cannot hold U+0000. Only keys and search words could have one: JSON escapes it.
            Param::Text(text) if text.contains('\0') => query.bind(text.replace('\0', "\u{fffd}")),
            Param::Text(text) => query.bind(text),
            Param::Null { is_text: true } => query.bind(None::<String>),
            Param::Null { is_text: false } => query.bind(None::<i64>),
        })
    }
}

/// For a column that holds JSON.
pub fn to_json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value)?)
}

/// Reads a column that holds JSON.
pub fn from_json<T: DeserializeOwned>(column: &str) -> Result<T> {
    Ok(serde_json::from_str(column)?)
}
