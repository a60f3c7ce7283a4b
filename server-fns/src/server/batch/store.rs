//! How a batch is kept, so that the rules and the lists need not replay it.

use sealmark_verifier::{
    batch::{Action, Batch, BatchRefusal, MAX_TASKS, Opening, Reassignment},
    json,
    log::StatementEntry,
    record::Position,
};

use super::{links, sources, trace};
use crate::server::{
    db::{Connection, Sql, from_json, searchable, sql, to_json},
    http::{Error, Result, StatusCode},
    licence, product,
    record::Stored,
};

/// A batch with what only the tables know of it.
pub(super) struct Row {
    pub batch: Batch,
    pub withdrawn: bool,
}

impl Row {
    /// For a query of `state` and `withdrawn`.
    pub async fn all(db: &mut Connection, query: Sql) -> Result<Vec<Self>> {
        let rows: Vec<(String, i64)> = query.all(db).await?;
        rows.iter()
            .map(|(state, withdrawn)| Ok(Self { batch: from_json(state)?, withdrawn: *withdrawn == 1 }))
            .collect()
    }

    pub async fn find(db: &mut Connection, id: &str) -> Result<Option<Self>> {
        Ok(Self::all(db, sql!("SELECT state, withdrawn FROM batches WHERE document_id = $1", id))
            .await?
            .pop())
    }

    pub async fn require(db: &mut Connection, id: &str) -> Result<Self> {
        Self::find(db, id).await?.ok_or_else(|| Batch::refuse(&BatchRefusal::UnknownBatch))
    }
}

/// 1 for done, 2 for never to be done, and 0 for awaited.
fn progress(batch: &Batch, done: bool) -> i64 {
    if done { 1 } else { 2 * i64::from(batch.closed.is_some()) }
}

async fn save_tasks(db: &mut Connection, batch: &Batch) -> Result<()> {
    sql!("DELETE FROM tasks WHERE batch_index = $1", batch.opened.index).run(db).await?;
    for task in &batch.tasks {
        let insert = sql!(
            "INSERT INTO tasks (batch_index, event, actor, product, done, batch_completed) VALUES ($1, $2, $3, $4, $5, $6)",
            batch.opened.index,
            task.definition.name,
            task.actor.did,
            batch.product.name(),
            progress(batch, task.event.is_some()),
            batch.is_complete()
        );
        insert.run(db).await?;
    }
    Ok(())
}

impl Stored for Batch {
    async fn load(db: &mut Connection, id: &str) -> Result<Option<Self>> {
        Ok(Row::find(db, id).await?.map(|row| row.batch))
    }

    async fn save(&self, db: &mut Connection) -> Result<()> {
        let names: Vec<&str> = self.tasks.iter().map(|task| task.actor.name.as_str()).collect();
        let changing = |text| {
            let search = searchable(&format!("{} | {}", self.batch_id, names.join(" | ")));
            let (completed, intermediate) = (progress(self, self.is_complete()), self.output().is_some());
            Ok::<_, Error>(sql!(
                text,
                self.opened.index,
                completed,
                self.closed.is_some(),
                intermediate,
                self.updated_at,
                search,
                to_json(self)?
            ))
        };
        let update = changing(
            "UPDATE batches SET completed = $2, withdrawn = withdrawn | $3, intermediate = $4, updated_at = $5, search = $6, state = $7
             WHERE log_index = $1",
        );
        if update?.run(db).await? == 0 {
            let [short, gs1] = links::claim(db, self).await?;
            let insert = changing(
                "INSERT INTO batches (log_index, completed, withdrawn, intermediate, updated_at, search, state, document_id, product, short_link, gs1_link)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, …)",
            );
            insert?
                .among([
                    (&self.document_id).into(),
                    self.product.name().into(),
                    (&short).into(),
                    (&gs1).into(),
                ])
                .run(db)
                .await?;
            sources::add(db, self).await?;
        }
        save_tasks(db, self).await?;
        trace::note_activity(db, self).await?;
        sources::follow_closure(db, self).await
    }

    /// An opening rests on the product's definition and on the licence of each actor that it
    /// names, and a reassignment on the new actor's.
    async fn basis(db: &mut Connection, entry: &StatementEntry, at: Position) -> Result<Vec<u64>> {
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
        } else if let Ok(Reassignment { reassign, to: Some(to), .. }) = json::read(&entry.statement)
            && let Some(batch) = Self::load(db, &entry.record.id).await?
        {
            basis.extend(
                licence::newest_active(db, &to, batch.product.name(), &reassign.event, at.time).await?,
            );
        }
        Ok(basis)
    }

    async fn others(db: &mut Connection, entry: &StatementEntry) -> Result<Vec<Self>> {
        sources::around(db, &opening(entry).map(|opening| opening.inputs).unwrap_or_default()).await
    }

    fn refuse(refusal: &BatchRefusal) -> Error {
        use BatchRefusal as R;
        let status = match refusal {
            R::UnknownBatch => StatusCode::NOT_FOUND,
            R::NotAssigned { .. } | R::NotTheProducer | R::OtherProduct { .. } | R::GtinOfAnother { .. } => {
                StatusCode::FORBIDDEN
            }
            R::AlreadyDone { .. }
            | R::BatchIdInUse { .. }
            | R::TooEarly { .. }
            | R::AlreadyComplete
            | R::BatchCancelled
            | R::BatchRecalled
            | R::NothingToCorrect => StatusCode::CONFLICT,
            _ => StatusCode::BAD_REQUEST,
        };
        Error::new(status, refusal).in_field(refusal.field())
    }
}

fn opening(entry: &StatementEntry) -> Option<Opening> {
    (entry.action == Action::Opened.name()).then(|| json::read(&entry.statement).ok())?
}
