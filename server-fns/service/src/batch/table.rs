//! How a batch is kept, so that the rules and the lists need not replay it.

use std::slice;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, Sql, from_json, searchable, sql, to_json},
    record::Table,
};
use sealmark_verifier::{
    batch::{Action, Batch, BatchRefusal, MAX_TASKS, Opening, Reassignment, Task},
    errors, json,
    log::StatementEntry,
    name::ProductName,
    product::Product,
    record::Position,
};

use super::{admission, attachments, budget, links, news, sources, trace};
use crate::{licence, product};

errors! {
    enum LicenceError {
        EarlierProduct { product: ProductName } => "This licence was for an earlier product called {product}, which has been deleted. Ask the ministry for a new licence.",
    }
}

/// A batch with what only the tables know of it.
pub(super) struct Row {
    pub batch: Batch,
    pub withdrawn: bool,
}

impl Row {
    /// For a query of `state` and `withdrawn`.
    pub async fn all(db: &mut Connection, query: Sql) -> Result<Vec<Self>> {
        let rows: Vec<(String, i64)> = query.all(db).await?;
        let states: Vec<Batch<()>> = rows.iter().map(|(state, _)| from_json(state)).collect::<Result<_>>()?;
        let products =
            product::logged_at(db, states.iter().map(|state| state.product_index).collect()).await?;
        let row = |(state, (_, withdrawn)): (Batch<()>, &(String, i64))| {
            let product = products
                .get(&state.product_index)
                .ok_or_else(|| Error::damaged("a batch's product is not in the log"))?;
            Ok(Self { batch: state.with_product(product.clone()), withdrawn: *withdrawn == 1 })
        };
        states.into_iter().zip(&rows).map(row).collect()
    }

    pub async fn find(db: &mut Connection, id: &str) -> Result<Option<Self>> {
        Ok(Self::all(db, sql!("SELECT state, withdrawn FROM batches WHERE document_id = $1", id))
            .await?
            .pop())
    }

    pub async fn require(db: &mut Connection, id: &str) -> Result<Self> {
        Self::find(db, id).await?.ok_or_else(|| BatchTable::refuse(&BatchRefusal::UnknownBatch))
    }

    /// Gives a batch that awaits only its producer the limits that its last step will be judged by, for the
    /// producer's form to apply.
    pub async fn apply_current_limits(&mut self, db: &mut Connection) -> Result<()> {
        if let Some((_, newer)) = newer_definition(db, &self.batch).await? {
            self.batch.product = self.batch.product.with_limits_of(&newer);
        }
        Ok(())
    }
}

/// The product's definition in force, if `batch` awaits only its last step and was opened under another.
async fn newer_definition(db: &mut Connection, batch: &Batch) -> Result<Option<(u64, Product)>> {
    if batch.closed.is_some() || batch.awaited().count() != 1 {
        return Ok(None);
    }
    let current = product::find(db, batch.product.name()).await?;
    Ok(current.filter(|(index, product)| {
        *index != batch.product_index && product.licences_from() == batch.product.licences_from()
    }))
}

/// 1 for done, 2 for never to be done, and 0 for awaited.
fn progress(batch: &Batch, done: bool) -> i64 {
    if done { 1 } else { 2 * i64::from(batch.closed.is_some()) }
}

async fn save_tasks(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
    let signed =
        batch.tasks.iter().find(|task| task.event.as_ref().is_some_and(|event| event.signing.index == index));
    let changed = match signed {
        Some(task) if !batch.is_complete() => slice::from_ref(task),
        _ => &batch.tasks,
    };
    match signed {
        Some(Task { event: Some(event), .. }) => trace::note_activity(db, batch, event),
        _ if batch.opened.index == index => {}
        // Tasks may have been given to others, or dropped.
        _ => {
            news::note(db, batch, index).await?;
            sql!("DELETE FROM tasks WHERE batch_index = $1", batch.opened.index).run(db).await?;
        }
    }
    for task in changed {
        let row = sql!(
            "INSERT INTO tasks (batch_index, event, actor, product, done, batch_completed) VALUES …
             ON CONFLICT (batch_index, event, actor) DO UPDATE SET done = excluded.done, batch_completed = excluded.batch_completed",
            batch.opened.index,
            task.definition.name,
            task.actor.did,
            batch.product.name(),
            progress(batch, task.event.is_some()),
            batch.is_complete()
        );
        db.upsert(3, row);
    }
    Ok(())
}

/// Keeps the state that follows from the entry at `index`, with the rows that index it.
pub(crate) async fn store(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
    if batch.opened.index == index {
        links::claim(db, batch).await?;
        sources::add(db, batch).await?;
    }
    let names: Vec<&str> = batch.tasks.iter().map(|task| task.actor.name.as_str()).collect();
    let [short_link, gs1_link] = links::of(batch);
    let row = sql!(
            "INSERT INTO batches (log_index, document_id, product, short_link, gs1_link, completed, withdrawn, intermediate, updated_at, search, state)
             VALUES … ON CONFLICT (log_index) DO UPDATE SET completed = excluded.completed, withdrawn = batches.withdrawn | excluded.withdrawn,
               intermediate = excluded.intermediate, updated_at = excluded.updated_at, search = excluded.search, state = excluded.state",
            batch.opened.index,
            batch.document_id,
            batch.product.name(),
            short_link,
            gs1_link,
            progress(batch, batch.is_complete()),
            batch.closed.is_some(),
            batch.output().is_some(),
            batch.updated_at,
            searchable(&format!("{} | {}", batch.batch_id, names.join(" | "))),
            to_json(batch)?
        );
    db.upsert(1, row);
    save_tasks(db, batch, index).await?;
    sources::follow_closure(db, batch).await
}

/// How batches are kept.
pub struct BatchTable;

impl Table for BatchTable {
    type Record = Batch;

    async fn load_all(db: &mut Connection, ids: &[&str]) -> Result<Vec<Batch>> {
        let query = sql!("SELECT state, withdrawn FROM batches WHERE document_id IN (…)");
        Ok(Row::all(db, query.among(ids.iter().map(Param::from)))
            .await?
            .into_iter()
            .map(|row| row.batch)
            .collect())
    }

    async fn afford(db: &mut Connection, batch: &Batch, entry: &StatementEntry, index: u64) -> Result<()> {
        budget::check(db, batch, entry, index).await
    }

    async fn save(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
        admission::check(batch, index)?;
        attachments::claim(db, batch, index).await?;
        store(db, batch, index).await
    }

    fn is_settled(batch: &Batch) -> bool {
        batch.is_complete() || batch.closed.is_some()
    }

    /// An opening rests on the product's definition and on the licence of each actor that it
    /// names, a reassignment on the new actor's, and a last step on the definition in force.
    async fn basis(
        db: &mut Connection,
        state: Option<&Batch>,
        entry: &StatementEntry,
        at: Position,
    ) -> Result<Vec<u64>> {
        let mut basis = Vec::new();
        if let Some(opening) = opening(entry)
            && let Some((index, product)) = product::find(db, &opening.product_name).await?
        {
            basis.push(index);
            for assigned in opening
                .required_actions
                .iter()
                .take(MAX_TASKS)
                .filter(|action| product.event(&action.event).is_some_and(|event| !event.last_in_chain))
            {
                basis.extend(
                    licence::newest_active(db, &assigned.from, product.name(), &assigned.event, at.time)
                        .await?,
                );
            }
        } else if let Some(batch) = state.filter(|_| entry.action == Action::Event.name()) {
            basis.extend(newer_definition(db, batch).await?.map(|(index, _)| index));
        } else if let Ok(Reassignment { reassign, to: Some(to), .. }) = json::read(&entry.statement)
            && let Some(batch) = state
        {
            basis.extend(
                licence::newest_active(db, &to, batch.product.name(), &reassign.event, at.time).await?,
            );
        }
        Ok(basis)
    }

    async fn others(db: &mut Connection, entry: &StatementEntry) -> Result<Vec<Batch>> {
        sources::around(db, &opening(entry).map(|opening| opening.inputs).unwrap_or_default()).await
    }

    fn refuse(refusal: &BatchRefusal) -> Error {
        use BatchRefusal as R;
        let status = match refusal {
            R::OtherProduct { licensed, product } if licensed == product => {
                return Error::new(
                    ErrorKind::Forbidden,
                    &LicenceError::EarlierProduct { product: product.clone() },
                );
            }
            R::UnknownBatch => ErrorKind::NotFound,
            R::NotAssigned { .. } | R::NotTheProducer | R::OtherProduct { .. } | R::GtinOfAnother { .. } => {
                ErrorKind::Forbidden
            }
            R::AlreadyDone { .. }
            | R::BatchIdInUse { .. }
            | R::TooEarly { .. }
            | R::AlreadyComplete
            | R::BatchCancelled
            | R::BatchRecalled
            | R::NothingToCorrect => ErrorKind::Conflict,
            _ => ErrorKind::Invalid,
        };
        Error::new(status, refusal).in_field(refusal.field())
    }
}

fn opening(entry: &StatementEntry) -> Option<Opening> {
    (entry.action == Action::Opened.name()).then(|| json::read(&entry.statement).ok())?
}
