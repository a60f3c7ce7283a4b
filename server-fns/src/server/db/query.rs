//! Queries with bound values. A name is always bound by its key, so every spelling finds one row.

use std::borrow::Cow;

use sealmark_verifier::{
    batch::DocumentId,
    digest::Digest,
    identity::Did,
    name::{Key, ProductName},
    time::{Date, Timestamp},
};
use serde::{Serialize, de::DeserializeOwned};
use sqlx::{Any, AssertSqlSafe, FromRow, any::AnyArguments, any::AnyRow, query::Query};

use super::Connection;
use crate::server::http::Result;

/// Every query that any test has run, so that their plans can be checked.
#[cfg(test)]
pub(crate) static SEEN: std::sync::Mutex<std::collections::BTreeSet<String>> =
    std::sync::Mutex::new(std::collections::BTreeSet::new());

/// `sql!("SELECT … WHERE a = $1", value)`. The text must be a constant, so input never becomes SQL.
macro_rules! sql {
    ($text:expr $(, $value:expr)* $(,)?) => {
        $crate::server::db::Sql::new($text, vec![$($crate::server::db::Param::from(&$value)),*])
    };
}
pub(crate) use sql;

pub(crate) enum Param {
    Integer(i64),
    Text(String),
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

pub(crate) struct Sql {
    text: Cow<'static, str>,
    params: Vec<Param>,
}

impl Sql {
    pub fn new(text: &'static str, params: Vec<Param>) -> Self {
        Self { text: text.into(), params }
    }

    /// Fills the `(…)` in the text with one placeholder for each of `values`.
    pub fn among(mut self, values: impl IntoIterator<Item = Param>) -> Self {
        let first = self.params.len() + 1;
        self.params.extend(values);
        let placeholders: Vec<String> =
            (first..=self.params.len()).map(|number| format!("${number}")).collect();
        // `IN ()` is not SQL, and `IN (NULL)` matches nothing.
        let list = if placeholders.is_empty() { "NULL".to_owned() } else { placeholders.join(", ") };
        self.text = self.text.replace('…', &list).into();
        self
    }

    /// Runs it, and gives the number of rows changed.
    pub async fn run(self, db: &mut Connection) -> Result<u64> {
        Ok(self.query().execute(db).await?.rows_affected())
    }

    pub async fn all<T: for<'r> FromRow<'r, AnyRow>>(self, db: &mut Connection) -> Result<Vec<T>> {
        let rows = self.query().fetch_all(db).await?;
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

    fn query(self) -> Query<'static, Any, AnyArguments> {
        #[cfg(test)]
        SEEN.lock().unwrap().insert(self.text.to_string());
        self.params.into_iter().fold(sqlx::query(AssertSqlSafe(self.text)), |query, param| match param {
            Param::Integer(number) => query.bind(number),
            Param::Text(text) => query.bind(text),
        })
    }
}

/// For a column that holds JSON.
pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value)?)
}

pub(crate) fn from_json<T: DeserializeOwned>(column: &str) -> Result<T> {
    Ok(serde_json::from_str(column)?)
}
