//! Judges every public entry in turn, by the rules that the server and the phone use.
//!
//! Unlike a bundle's reader it sees all batches, revocations and definitions. So it also finds an input that was used
//! twice, and a statement under a licence or a definition that had ended.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, anyhow, ensure};
use sealmark_client::supply::Disclosed;
use sealmark_verifier::{
    batch::{Action, Batch, DocumentId, Opening, assessment::ASSESSED},
    json,
    log::{Content, Doubt, Order, StatementEntry},
    record::{Position, Presentation, Record, admit},
    supply::{Act, Deed, statement::DispatchStatement},
    text::ToText,
};

use super::{
    books::{self, Subject},
    facts::{PublicFacts, read},
    source::{Served, Source},
    state::State,
};

// Shelves of the state.
const BATCHES: &str = "batches";
const DEEDS: &str = "deeds";
const PRESENTATIONS: &str = "presentations";

fn users_of(source: &DocumentId) -> String {
    format!("users of {source}")
}

pub(super) struct Replay {
    pub facts: PublicFacts,
    /// With a staff token: the confidential parts of the entries in hand.
    pub parts: Option<BTreeMap<u64, Disclosed>>,
}

impl Replay {
    pub async fn take(&mut self, state: &mut State, source: &Source, served: Served) -> anyhow::Result<()> {
        let disclosed = self
            .parts
            .as_ref()
            .and_then(|parts| parts.get(&served.index))
            .map(|disclosed| disclosed.entry.clone());
        let private = disclosed.filter(|entry| json::digest(entry) == Ok(served.digest));
        let Some(entry) = served.entry.as_ref().or(private.as_ref()) else {
            return PublicFacts::pass(state, &served).await;
        };
        let (at, content) = read(served.index, entry)?;
        let last = state.progress.time.replace(at.time);
        if matches!(&content, Content::Order(order) if order.is_clock_correction()) {
            tracing::warn!(entry = at.index, to = %at.time, "the operator set the log's time back");
            return Ok(());
        }
        ensure!(last.is_none_or(|last| last <= at.time), "its time is before that of an earlier entry");
        match &content {
            Content::Order(order) if order.action == ASSESSED && self.parts.is_some() => {
                books::check_assessment(state, order).await?
            }
            _ if self.parts.is_some() => books::require_none_owed(state).await?,
            _ => {}
        }
        match content {
            Content::Order(order) if order.record.kind == Deed::KIND && private.is_some() => {
                self.enter(state, (at, &order.body, Subject::Order(&order))).await
            }
            Content::Statement(entry) => self.admit(state, source, at, &entry).await,
            // It changes no batch, and only adds a caution to their bundles.
            Content::Order(order) if Doubt::in_order(&order).is_some() => Ok(()),
            Content::Order(order) => self.obey(state, at, &order).await,
            fact => self.facts.keep(state, at, fact, entry).await,
        }
    }

    async fn batch(&self, state: &mut State, id: &str) -> anyhow::Result<Option<Batch>> {
        let Some(batch) = state.get::<Batch<()>>(BATCHES, id).await? else { return Ok(None) };
        let product = self.facts.product(batch.product_index).context("the saved state is damaged")?;
        Ok(Some(batch.with_product(product.clone())))
    }

    /// The inputs of an opening, all that lies behind them, and every batch that has used them.
    async fn others(&self, state: &mut State, entry: &StatementEntry) -> anyhow::Result<Vec<Batch>> {
        let opening =
            json::read::<Opening>(&entry.statement).ok().filter(|_| entry.action == Action::Opened.name());
        let mut ids = BTreeSet::new();
        for input in opening.map(|opening| opening.inputs).unwrap_or_default() {
            let source = self.batch(state, input.document_id.as_str()).await?;
            ids.extend(source.iter().flat_map(|source| source.sources().into_iter().chain([source.id()])));
            ids.extend(state.all::<String>(&users_of(&input.document_id)).await?);
        }
        let mut others = Vec::new();
        for id in ids {
            others.extend(self.batch(state, &id).await?);
        }
        Ok(others)
    }

    async fn admit(
        &mut self,
        state: &mut State,
        source: &Source,
        at: Position,
        entry: &StatementEntry,
    ) -> anyhow::Result<()> {
        let presentation = Presentation::verify(&entry.presentation)?;
        let fingerprint = presentation.fingerprint().to_string();
        ensure!(
            state.get::<u64>(PRESENTATIONS, &fingerprint).await?.is_none(),
            "its presentation was used before"
        );
        state.put(PRESENTATIONS, &fingerprint, &at.index).await?;
        let (basis, others) =
            (self.facts.basis(state, source, &entry.basis).await?, self.others(state, entry).await?);
        state.progress.counts.statements += 1;
        if entry.record.kind == Deed::KIND {
            let before = state.get(DEEDS, &entry.record.id).await?;
            let deed: Deed = admit(before, entry, &presentation, at, &basis, &[])
                .map_err(|refusal| anyhow!("{}", refusal.to_text()))?;
            self.require_in_force(entry)?;
            state.put(DEEDS, &entry.record.id, &deed).await?;
            let licence = &basis.licence_in(&presentation)?.licence;
            if deed.act == Act::Dispatch {
                let DispatchStatement { document_id } = json::read(&entry.statement)?;
                let batch = self
                    .batch(state, document_id.as_str())
                    .await?
                    .filter(|batch| licence.acts_for(batch.producer()));
                let batch = batch.context("it dispatches a batch that is not its signer's")?;
                return self.enter(state, (at, &entry.statement, Subject::Dispatch(&deed, &batch))).await;
            }
            let licensed = &licence.subject().product_name;
            return self.enter(state, (at, &entry.statement, Subject::Deed(&deed, licensed))).await;
        }
        let before = self.batch(state, &entry.record.id).await?;
        let batch = admit(before, entry, &presentation, at, &basis, &others)
            .map_err(|refusal| anyhow!("{}", refusal.to_text()))?;
        if batch.opened.index == at.index {
            ensure!(
                self.facts.is_in_force(batch.product_index),
                "it was opened under a definition of its product that had ended"
            );
            for input in &batch.inputs {
                state.put(&users_of(&input.document_id), &batch.id(), &batch.id()).await?;
            }
            state.progress.counts.batches += 1;
        }
        self.check_definitions(&batch, entry)?;
        state.put(BATCHES, &batch.id(), &batch).await?;
        self.enter(state, (at, &entry.statement, Subject::Batch(&batch))).await
    }

    async fn enter(
        &mut self,
        state: &mut State,
        entry: (Position, &serde_json::Value, Subject<'_>),
    ) -> anyhow::Result<()> {
        let Some(disclosed) = self.parts.as_mut().map(|parts| parts.remove(&entry.0.index)) else {
            return Ok(());
        };
        books::enter(state, entry, disclosed, &self.facts.catalogue()).await
    }

    fn require_in_force(&self, entry: &StatementEntry) -> anyhow::Result<()> {
        let has_ended = |index: &u64| self.facts.product(*index).is_some() && !self.facts.is_in_force(*index);
        ensure!(!entry.basis.iter().any(has_ended), "it cites a definition of its product that had ended");
        Ok(())
    }

    /// A last step must cite the definition in force, if that is newer than its batch. Servers did not cite
    /// one before definitions were strict.
    fn check_definitions(&self, batch: &Batch, entry: &StatementEntry) -> anyhow::Result<()> {
        self.require_in_force(entry)?;
        let is_last_step = entry.action == Action::Event.name() && batch.is_complete();
        let newer = self.facts.in_force(batch.product.name()).filter(|(index, product)| {
            *index != batch.product_index
                && product.is_strict()
                && product.licences_from() == batch.product.licences_from()
        });
        ensure!(
            !is_last_step || newer.is_none_or(|(index, _)| entry.basis.contains(&index)),
            "it finished its batch without the limits that were in force"
        );
        Ok(())
    }

    async fn obey(&self, state: &mut State, at: Position, order: &Order) -> anyhow::Result<()> {
        ensure!(order.record.kind == Batch::KIND, "it is for a kind of record that is not public");
        let batch = Batch::obey(self.batch(state, &order.record.id).await?, order, at)?;
        state.put(BATCHES, &batch.id(), &batch).await
    }
}
