//! Replays the confidential parts, which staff may have, and holds the operator's public assessments to what follows from them.
//!
//! What the register said of each supplier is still the operator's word.

use std::collections::BTreeSet;

use anyhow::{Context, anyhow, ensure};
use sealmark_client::supply::Disclosed;
use sealmark_verifier::{
    batch::{
        Batch, DocumentId,
        assessment::{Assessment, Sourced},
    },
    confidential, json,
    log::Order,
    name::ProductName,
    product::Product,
    record::Position,
    supply::{Books, Deed, Entered, Fault, Shelf},
};
use serde_json::Value;

use super::state::State;

// Shelves of the state.
const PAGES: &str = "books";
/// The assessments that the operator has last logged, and those that it owes.
const ASSESSED: &str = "assessed";
const OWED: &str = "owed";

impl Shelf for &mut State {
    type Error = anyhow::Error;

    async fn fetch(&mut self, keys: &[String]) -> anyhow::Result<Vec<(String, String)>> {
        let mut pages = Vec::new();
        for key in keys {
            pages.extend(self.get::<String>(PAGES, key).await?.map(|page| (key.clone(), page)));
        }
        Ok(pages)
    }
}

fn failure(fault: Fault<anyhow::Error>) -> anyhow::Error {
    match fault {
        Fault::Refused(refusal) => anyhow!("its confidential part does not hold: {refusal}"),
        Fault::Shelf(error) => error,
        Fault::Damaged => anyhow!("the saved state is damaged"),
    }
}

/// What an entry with a confidential part is.
pub(super) enum Subject<'a> {
    Deed(&'a Deed, &'a ProductName),
    Batch(&'a Batch),
    Dispatch(&'a Deed, &'a Batch),
    Order(&'a Order),
}

/// Takes in the confidential part of the entry `at`, whose public side is `statement`.
pub(super) async fn enter(
    state: &mut State,
    (at, statement, subject): (Position, &Value, Subject<'_>),
    disclosed: Option<Disclosed>,
    catalogue: &[Product],
) -> anyhow::Result<()> {
    let mut books = Books::new(&mut *state);
    match (confidential::digest_in(statement), subject) {
        (None, Subject::Batch(batch)) if batch.closed.as_ref().is_some_and(|closure| !closure.recalled) => {
            books.give_back(&batch.document_id).await.map_err(failure)?;
        }
        (None, _) => return Ok(()),
        (Some(digest), subject) => {
            let Disclosed { part, register, .. } =
                &disclosed.context("the server does not give its confidential part")?;
            ensure!(json::digest(part)? == digest, "its confidential part is not the one that was signed");
            ensure!(register.today.days_after(at.time.date()).abs() <= 1, "it was judged as of another day");
            let entered = Entered { at, statement, part, register, catalogue };
            let outcome = match subject {
                Subject::Deed(deed, licensed) => books.enter_deed(deed, licensed, &entered).await,
                Subject::Batch(batch) => books.enter_batch(batch, &entered).await,
                Subject::Dispatch(deed, batch) => books.enter_dispatch(&deed.id, batch, &entered).await,
                Subject::Order(order) => books.enter_order(&order.action, &entered).await,
            };
            outcome.map_err(failure)?;
            books.shelf().progress.counts.confidential += 1;
        }
    }
    let mut due = Vec::new();
    for id in std::mem::take(&mut books.touched.batches) {
        let batch = DocumentId::parse(&id)?;
        let Some(findings) = books.findings(&batch, catalogue).await.map_err(failure)? else { continue };
        due.extend(
            books
                .assess(&batch, &findings, catalogue)
                .await
                .map_err(failure)?
                .map(|assessment| (id, assessment)),
        );
    }
    for (key, page) in books.take_written() {
        state.put(PAGES, &key, &page).await?;
    }
    let mut owed: BTreeSet<String> = state.get(OWED, "").await?.unwrap_or_default();
    for (id, assessment) in due {
        if state.get::<Assessment>(ASSESSED, &id).await?.as_ref() != Some(&assessment) {
            state.put(ASSESSED, &id, &assessment).await?;
            owed.insert(id);
        }
    }
    state.put(OWED, "", &owed).await
}

/// Checks an assessment that the operator has logged. The names in it are the register's.
pub(super) async fn check_assessment(state: &mut State, order: &Order) -> anyhow::Result<()> {
    let Assessment { materials, broken, unproved } = json::read(&order.body)?;
    let unnamed =
        |sourced| Sourced { named: Vec::new(), districts: Vec::new(), carriers: Vec::new(), ..sourced };
    let logged = Assessment { materials: materials.into_iter().map(unnamed).collect(), broken, unproved };
    ensure!(
        state.get(ASSESSED, &order.record.id).await? == Some(logged),
        "the operator's assessment is not what the confidential parts give"
    );
    let mut owed: BTreeSet<String> = state.get(OWED, "").await?.unwrap_or_default();
    owed.remove(&order.record.id);
    state.put(OWED, "", &owed).await
}

/// An assessment is logged in the same transaction as what changes it, so no other entry can come first.
pub(super) async fn require_none_owed(state: &mut State) -> anyhow::Result<()> {
    let owed: BTreeSet<String> = state.get(OWED, "").await?.unwrap_or_default();
    owed.first().map_or(Ok(()), |id| {
        Err(anyhow!("the operator has not published what has changed in the batch {id}"))
    })
}
