//! How a batch is kept, so that the rules and the lists need not replay it.

use std::collections::HashMap;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, searchable, sql},
    record::{Pending, Table},
};
use sealmark_verifier::{
    batch::{Action, Assignment, Batch, BatchRefusal, InputStatement, MAX_TASKS, Opening, Reassignment},
    errors,
    identity::Did,
    json,
    log::StatementEntry,
    name::ProductName,
    product::Product,
    record::Position,
    time::Timestamp,
};
use serde_json::Value;

use super::{
    admission, attachments, budget,
    links::{Claims, Links},
    sources,
    state::{self, Row},
    tasks, weight,
};
use crate::{licence::ActiveLicences, product};

errors! {
    enum LicenceError {
        EarlierProduct { product: ProductName } => "This licence was for an earlier product called {product}, which has been deleted. Ask the ministry for a new licence.",
    }
}

/// How batches are kept.
#[derive(Default)]
pub struct BatchTable {
    /// Each definition in force and its position, by the key of its product's name.
    products: HashMap<String, Option<(u64, Product)>>,
    licences: ActiveLicences,
    claims: Claims,
}

impl BatchTable {
    async fn product(&mut self, db: &mut Connection, name: &ProductName) -> Result<Option<(u64, Product)>> {
        if let Some(known) = self.products.get(&name.key()) {
            return Ok(known.clone());
        }
        let found = product::find(db, name).await?;
        Ok(self.products.entry(name.key()).or_insert(found).clone())
    }

    /// The product's definition in force, if `batch` awaits only its last step and was opened under another.
    pub(super) async fn newer_definition(
        &mut self,
        db: &mut Connection,
        batch: &Batch,
    ) -> Result<Option<(u64, Product)>> {
        if batch.closed.is_some() || batch.awaited().count() != 1 {
            return Ok(None);
        }
        Ok(self.product(db, batch.product.name()).await?.filter(|(index, product)| {
            *index != batch.product_index && product.licences_from() == batch.product.licences_from()
        }))
    }

    /// The positions of the product's definition, and of the licence of each actor that `opening` names.
    async fn basis_of_opening(
        &mut self,
        db: &mut Connection,
        opening: &Opening,
        now: Timestamp,
    ) -> Result<Vec<u64>> {
        let Some((index, product)) = self.product(db, &opening.product_name).await? else {
            return Ok(Vec::new());
        };
        let is_anothers =
            |task: &&Assignment| product.event(&task.event).is_some_and(|event| !event.last_in_chain);
        let mut basis = vec![index];
        for task in assignments(opening).filter(is_anothers) {
            basis.extend(self.licences.newest(db, &task.from, product.name(), &task.event, now).await?);
        }
        Ok(basis)
    }

    /// Keeps the state that follows from the entry at `index`, with the rows that index it.
    pub(crate) async fn store(&mut self, db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
        let links = Links::of(batch);
        if batch.opened.index == index {
            let producer = self
                .licences
                .standings
                .of(db, &batch.opened.actor.did)
                .await?
                .map(|standing| standing.business);
            self.claims.claim(db, batch, &links, producer.unwrap_or_default()).await?;
            sources::add(db, batch).await?;
        }
        let names: Vec<&str> = batch.tasks.iter().map(|task| task.actor.name.as_str()).collect();
        let row = sql!(
            "INSERT INTO batches (log_index, document_id, product, short_link, gs1_link, completed, withdrawn, intermediate, updated_at, search, state)
             VALUES … ON CONFLICT (log_index) DO UPDATE SET completed = excluded.completed, withdrawn = batches.withdrawn | excluded.withdrawn,
               intermediate = excluded.intermediate, updated_at = excluded.updated_at, search = excluded.search, state = excluded.state",
            batch.opened.index,
            batch.document_id,
            batch.product.name(),
            links.short,
            links.gs1,
            tasks::progress(batch, batch.is_complete()),
            batch.closed.is_some(),
            batch.output().is_some(),
            batch.updated_at,
            searchable(&format!("{} | {}", batch.batch_id, names.join(" | "))),
            state::write(batch)?
        );
        db.upsert(1, row);
        tasks::save(db, batch, index).await?;
        sources::follow_closure(db, batch).await
    }
}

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

    fn cached_bytes(batch: &Batch) -> Option<u64> {
        (!Self::is_settled(batch)).then(|| weight::in_memory(batch))
    }

    async fn look_up(
        &mut self,
        db: &mut Connection,
        pending: &[Pending<'_, Batch>],
        now: Timestamp,
    ) -> Result<Vec<u64>> {
        let (mut openings, mut links, mut cited) = (Vec::new(), Vec::new(), Vec::new());
        for Pending { id, state, action, statement, .. } in pending {
            if let Some(batch) = state {
                self.product(db, batch.product.name()).await?;
            } else if let Some(opening) = opening(action, statement) {
                links.extend(Links::of_opening(id, &opening));
                openings.push(opening);
            }
        }
        self.claims.look_up(db, &links).await?;
        let assigned: Vec<&Did> = openings.iter().flat_map(assignments).map(|task| &task.from).collect();
        let signers = pending.iter().map(|pending| pending.signer);
        self.licences.standings.look_up(db, signers.chain(assigned.iter().copied()).collect()).await?;
        self.licences.look_up(db, assigned, now).await?;
        for opening in &openings {
            cited.extend(self.basis_of_opening(db, opening, now).await?);
        }
        Ok(cited)
    }

    async fn allow(&mut self, db: &mut Connection, signer: &Did) -> Result<()> {
        self.licences.standings.require_free_to_sign(db, signer).await
    }

    async fn afford(db: &mut Connection, batch: &Batch, entry: &StatementEntry, index: u64) -> Result<()> {
        budget::check(db, batch, entry, index).await
    }

    async fn save(&mut self, db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
        admission::check(batch, index)?;
        if batch.opened.index == index
            && let Some(producer) = self.licences.standings.of(db, &batch.opened.actor.did).await?
        {
            self.claims.check(db, batch, producer).await?;
        }
        attachments::claim(db, batch, index).await?;
        self.store(db, batch, index).await
    }

    fn is_settled(batch: &Batch) -> bool {
        batch.is_complete() || batch.closed.is_some()
    }

    /// An opening rests on the product's definition and on the licence of each actor that it
    /// names, a reassignment on the new actor's, and a last step on the definition in force.
    async fn basis(
        &mut self,
        db: &mut Connection,
        state: Option<&Batch>,
        entry: &StatementEntry,
        at: Position,
    ) -> Result<Vec<u64>> {
        if let Some(opening) = opening(&entry.action, &entry.statement) {
            return self.basis_of_opening(db, &opening, at.time).await;
        }
        let Some(batch) = state else { return Ok(Vec::new()) };
        let cited = if entry.action == Action::Event.name() {
            self.newer_definition(db, batch).await?.map(|(index, _)| index)
        } else if let Ok(Reassignment { reassign, to: Some(to), .. }) = json::read(&entry.statement) {
            self.licences.newest(db, &to, batch.product.name(), &reassign.event, at.time).await?
        } else {
            None
        };
        Ok(cited.into_iter().collect())
    }

    fn sources(entry: &StatementEntry) -> Vec<String> {
        inputs(entry).iter().map(|input| input.document_id.to_string()).collect()
    }

    async fn others(db: &mut Connection, entry: &StatementEntry) -> Result<Vec<Batch>> {
        sources::around(db, &inputs(entry)).await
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

fn opening(action: &str, statement: &Value) -> Option<Opening> {
    (action == Action::Opened.name()).then(|| json::read(statement).ok())?
}

/// The rules refuse any more.
fn assignments(opening: &Opening) -> impl Iterator<Item = &Assignment> {
    opening.required_actions.iter().take(MAX_TASKS)
}

/// The rules refuse an opening whose inputs cannot be read.
fn inputs(entry: &StatementEntry) -> Vec<InputStatement> {
    let opening = entry.statement.get("inputs").and_then(|_| opening(&entry.action, &entry.statement));
    opening.map_or_else(Vec::new, |opening| opening.inputs)
}
