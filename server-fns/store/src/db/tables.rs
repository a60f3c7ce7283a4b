//! Every table, read out of one database and into another, of either engine.
//!
//! The tables are those in the database's catalogue that a migration made. So a new one cannot be
//! forgotten, and whatever else an administrator keeps there is left alone.

use anyhow::{Context, bail, ensure};
use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sqlx::Row;

use super::{Connection, MIGRATIONS, Param, Sql, sql};
use crate::Result;

/// How many rows a loader holds in memory.
const HELD_ROWS: usize = 256;

/// The start of a table, or one of its rows.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Line {
    Row(Vec<Value>),
    Table { table: String, columns: Vec<String> },
}

/// Its names come from the catalogue, and so may go into SQL.
#[derive(Clone)]
struct Table {
    name: String,
    columns: Vec<String>,
    is_text: Vec<bool>,
}

async fn catalogue(db: &mut Connection) -> anyhow::Result<Vec<Table>> {
    let columns: Vec<(String, String, String)> = sql!(db.engine.list_columns()).all(db).await?;
    let table = |columns: &[(String, String, String)]| {
        let (name, ..) = columns.first().filter(|(name, ..)| is_ours(name))?;
        Some(Table {
            name: name.clone(),
            columns: columns.iter().map(|(_, name, _)| name.clone()).collect(),
            is_text: columns.iter().map(|(.., kind)| kind.eq_ignore_ascii_case("text")).collect(),
        })
    };
    Ok(columns.chunk_by(|one, next| one.0 == next.0).filter_map(table).collect())
}

fn is_ours(table: &str) -> bool {
    let creation = format!("CREATE TABLE {table} (");
    MIGRATIONS.iter().any(|migration| migration.sql.as_str().contains(&creation))
}

/// Gives `take` every table and row.
pub async fn read_tables(
    db: &mut Connection,
    mut take: impl AsyncFnMut(Line) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    for Table { name, columns, is_text } in catalogue(db).await? {
        let query = Sql::composed(format!("SELECT {} FROM {name}", columns.join(", ")), Vec::new());
        take(Line::Table { table: name, columns }).await?;
        let mut rows = query.query(db.engine).fetch(db.driver().await?);
        while let Some(row) = rows.try_next().await? {
            let value = |(at, is_text): (usize, &bool)| match is_text {
                true => row.try_get::<Option<String>, _>(at).map(Value::from),
                false => row.try_get::<Option<i64>, _>(at).map(Value::from),
            };
            take(Line::Row(is_text.iter().enumerate().map(value).collect::<Result<_, _>>()?)).await?;
        }
    }
    Ok(())
}

/// Puts what [`read_tables`] gave in place of a database's rows.
pub(crate) struct Loader<'a> {
    db: &'a mut Connection,
    awaited: Vec<Table>,
    /// The table being filled, and its `INSERT`.
    current: Option<(Table, String)>,
    rows: usize,
}

impl<'a> Loader<'a> {
    pub async fn new(db: &'a mut Connection) -> anyhow::Result<Self> {
        Ok(Self { awaited: catalogue(db).await?, db, current: None, rows: 0 })
    }

    pub async fn take(&mut self, line: Line) -> anyhow::Result<()> {
        match line {
            Line::Table { table, columns } => self.start(&table, &columns).await,
            Line::Row(values) => self.add(values).await,
        }
    }

    async fn start(&mut self, name: &str, columns: &[String]) -> anyhow::Result<()> {
        let at = self.awaited.iter().position(|table| table.name == name && table.columns == columns);
        let table =
            self.awaited.remove(at.with_context(|| format!("the table {name:?} is not one of Sealmark's"))?);
        Sql::composed(format!("DELETE FROM {}", table.name), Vec::new()).run(self.db).await?;
        let insert = format!("INSERT INTO {} ({}) VALUES …", table.name, table.columns.join(", "));
        self.current = Some((table, insert));
        Ok(())
    }

    async fn add(&mut self, values: Vec<Value>) -> anyhow::Result<()> {
        let (table, insert) = self.current.as_ref().context("a row comes before any table")?;
        ensure!(values.len() == table.columns.len(), "a row of {} has the wrong length", table.name);
        let param = |(value, &is_text): (Value, &bool)| match (value.as_i64(), value) {
            (_, Value::Null) => Ok(Param::Null { is_text }),
            (_, Value::String(text)) if is_text => Ok(Param::Text(text)),
            (Some(number), _) if !is_text => Ok(Param::Integer(number)),
            _ => bail!("a row of {} has a value of the wrong type", table.name),
        };
        let params = values.into_iter().zip(&table.is_text).map(param).collect::<Result<_, _>>()?;
        self.db.insert(Sql::composed(insert.clone(), params));
        self.rows += 1;
        if self.rows.is_multiple_of(HELD_ROWS) {
            self.db.flush().await?;
        }
        Ok(())
    }
}
