//! Lists of batches, for every product, for one, or for one actor's event.

use std::cmp::Reverse;

use sealmark_client::{batch::BatchView, calls::Concerns};
use sealmark_store::{
    Error, Result,
    db::{containing, sql},
    log::Log,
};
use sealmark_verifier::{
    identity::Did,
    name::{Key, ProductName},
    time::DAY,
};

use super::{BatchTable, state::Row, tasks::actor_key, view};
use crate::{
    business::addresses_of,
    paging::{Page, Paging},
};

/// The queries behind one list. Each takes a cursor, a limit, and then its filters.
struct Queries {
    of_all: &'static str,
    of_product: &'static str,
    of_actor: &'static str,
}

/// A list of the batches that meet a condition, or for an actor, whose task meets another.
macro_rules! queries {
    ($batch:literal, $task:literal) => {
        queries!($batch, of_actor: concat!(
            "SELECT b.state, b.withdrawn FROM tasks t JOIN batches b ON b.log_index = t.batch_index
             WHERE t.", $task, " AND t.batch_index < $1 AND t.product = $3 AND t.actor = $4 AND t.event = $5
             ORDER BY t.batch_index DESC LIMIT $2"
        ))
    };
    ($batch:literal, of_actor: $of_actor:expr) => {
        Queries {
            of_all: concat!(
                "SELECT state, withdrawn FROM batches WHERE ", $batch,
                " AND log_index < $1 AND search LIKE $3 ESCAPE '!' ORDER BY log_index DESC LIMIT $2"
            ),
            of_product: concat!(
                "SELECT state, withdrawn FROM batches WHERE ", $batch,
                " AND log_index < $1 AND search LIKE $3 ESCAPE '!' AND product = $4 ORDER BY log_index DESC LIMIT $2"
            ),
            of_actor: $of_actor,
        }
    };
}

const PENDING: Queries = queries!("completed = 0", "done = 0");
const COMPLETED: Queries = queries!("completed = 1", "done = 1 AND b.completed = 1");
const SIGNED: Queries = queries!("completed = 1", "done = 1");
const WITHDRAWN: Queries = queries!(
    "withdrawn = 1",
    of_actor: "SELECT state, withdrawn FROM batches b WHERE withdrawn = 1 AND log_index < $1 AND product = $3
        AND EXISTS (SELECT 1 FROM tasks t WHERE t.batch_index = b.log_index AND t.actor = $4 AND t.event = $5)
        ORDER BY log_index DESC LIMIT $2"
);

/// Which batches a list has.
#[derive(Clone, Copy)]
pub enum List {
    /// Those that are unfinished, or that await the actor.
    Pending,
    /// Those that are finished.
    Completed,
    /// Those in which the actor has signed its event.
    Signed,
    /// Those that are cancelled, recalled, or made from a recalled one.
    Withdrawn,
}

/// What a list is narrowed to.
pub struct Filter<'a> {
    /// Needed with an actor.
    pub product: Option<ProductName>,
    /// Only the batches of this wallet's business, for this event.
    pub actor: Option<(Did, Key)>,
    /// Without an actor: a part of the batch's number, or of the name of a business in it.
    pub search: Option<&'a str>,
}

/// A page of `list`.
pub async fn page(
    log: &Log,
    list: List,
    Filter { product, actor, search }: Filter<'_>,
    paging: Paging,
) -> Result<Page<BatchView>> {
    let queries = match list {
        List::Pending => &PENDING,
        List::Completed => &COMPLETED,
        List::Signed => &SIGNED,
        List::Withdrawn => &WITHDRAWN,
    };
    let (before, limit, search) = (paging.before, paging.rows_to_fetch(), containing(search));
    let mut db = log.db.read().await?;
    let actor = match actor {
        Some((did, event)) => Some((addresses_of(&mut db, &did).await?, event)),
        None => None,
    };
    let asked = match (product, &actor) {
        (Some(product), Some((dids, event))) => dids
            .iter()
            .map(|did| sql!(queries.of_actor, before, limit, product, actor_key(did), event))
            .collect(),
        (None, Some(_)) => return Err(Error::missing("productName")),
        (Some(product), None) => vec![sql!(queries.of_product, before, limit, search, product)],
        (None, None) => vec![sql!(queries.of_all, before, limit, search)],
    };
    let mut rows = Vec::new();
    for query in asked {
        rows.extend(Row::all(&mut db, query).await?);
    }
    rows.sort_by_key(|row| Reverse(row.batch.opened.index));
    rows.dedup_by_key(|row| row.batch.opened.index);
    if actor.is_some() {
        let mut table = BatchTable::default();
        for row in &mut rows {
            row.apply_current_limits(&mut table, &mut db).await?;
        }
    }
    Ok(view::page(log, paging, &rows, actor.as_ref()))
}

pub(crate) async fn stalled(log: &Log) -> Result<Vec<BatchView>> {
    let query = sql!(
        "SELECT state, withdrawn FROM batches WHERE completed = 0 AND updated_at < $1 ORDER BY updated_at DESC LIMIT $2",
        log.now().plus(-Concerns::STALLED_DAYS * DAY),
        Concerns::LIMIT
    );
    Ok(Row::all(&mut log.db.read().await?, query)
        .await?
        .iter()
        .map(|row| view::batch(log, row, None))
        .collect())
}
