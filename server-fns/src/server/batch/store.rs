//! How a batch is kept, so that the rules and the lists need not replay it.

use sealmark_verifier::{
    batch::{Batch, BatchRefusal, Opening},
    json,
    log::StatementEntry,
    record::Position,
};

use crate::server::{
    db::{Connection, from_json, searchable, sql, to_json},
    http::{Error, Result, StatusCode},
    licence, product,
    record::Stored,
};

impl Stored for Batch {
    async fn load(db: &mut Connection, id: &str) -> Result<Option<Self>> {
        let state =
            sql!("SELECT state FROM batches WHERE document_id = $1", id).optional::<(String,)>(db).await?;
        state.map(|(state,)| from_json(&state)).transpose()
    }

    async fn save(&self, db: &mut Connection) -> Result<()> {
        let (index, product, completed) = (self.opened.index, self.product.name(), self.is_complete());
        let names: Vec<&str> = self.tasks.iter().map(|task| task.actor.name.as_str()).collect();
        sql!(
            "INSERT INTO batches (log_index, document_id, product, completed, state, updated_at, search)
             VALUES ($1, $2, $3, $4, $5, $6, $7)
             ON CONFLICT (log_index) DO UPDATE SET completed = $4, state = $5, updated_at = $6, search = $7",
            index,
            self.document_id,
            product,
            completed,
            to_json(self)?,
            self.updated_at(),
            searchable(&format!("{} | {}", self.batch_id, names.join(" | ")))
        )
        .run(db)
        .await?;
        for task in &self.tasks {
            sql!(
                "INSERT INTO tasks (batch_index, event, actor, product, done, batch_completed) VALUES ($1, $2, $3, $4, $5, $6)
                 ON CONFLICT (batch_index, event, actor) DO UPDATE SET done = $5, batch_completed = $6",
                index,
                task.definition.name,
                task.actor.did,
                product,
                task.event.is_some(),
                completed
            )
            .run(db)
            .await?;
        }
        Ok(())
    }

    /// An opening rests on the product's definition and on the licence of each actor that it names.
    async fn basis(db: &mut Connection, entry: &StatementEntry, at: Position) -> Result<Vec<u64>> {
        if entry.action != Opening::ACTION {
            return Ok(Vec::new());
        }
        let opening: Opening = json::read(&entry.statement)?;
        let Some((index, product)) = product::find(db, &opening.product_name).await? else {
            return Ok(Vec::new());
        };
        let mut basis = vec![index];
        for event in product.events().iter().filter(|event| !event.last_in_chain) {
            if let Some(assigned) = opening.required_actions.iter().find(|action| action.event == event.name)
            {
                basis.extend(
                    licence::newest_active(db, &assigned.from, product.name(), &event.name, at.time).await?,
                );
            }
        }
        Ok(basis)
    }

    fn refuse(refusal: &BatchRefusal) -> Error {
        use BatchRefusal::{
            AlreadyDone, BatchIdInUse, NotAssigned, NotTheProducer, OtherProduct, TooEarly, UnknownBatch,
        };
        let status = match refusal {
            UnknownBatch => StatusCode::NOT_FOUND,
            NotAssigned { .. } | NotTheProducer | OtherProduct { .. } => StatusCode::FORBIDDEN,
            AlreadyDone { .. } | BatchIdInUse { .. } | TooEarly { .. } => StatusCode::CONFLICT,
            _ => StatusCode::BAD_REQUEST,
        };
        Error::new(status, refusal).in_field(refusal.field())
    }
}
