//! Which statement may come next in a batch.

use sealmark_range::Relation;
use serde_json::{Map, Value};

use super::{
    Action, Actor, Batch, BatchRefusal, Cancellation, Closure, Correction, DocumentId, Event, EventStatement,
    Reassignment, Recall, Signing, Task,
    assessment::{ASSESSED, Assessment},
    attachment, input,
    marks::{self, Marks},
    open::{self, licensed, require_product},
};
use crate::{
    confidential,
    json::{self, JsonError},
    licence::Subject,
    log::Order,
    name::Label,
    product::{Judgement, Product},
    record::{Annex, Exhibit, Position, Record, Statement},
    text,
    text::Text,
    time::Timestamp,
};

/// Without a limit, one actor could swell the bundle until no phone could check it.
const MAX_CORRECTIONS: usize = 10;

impl Record for Batch {
    const KIND: &'static str = "batch";
    type Signer = Subject;
    type Refusal = BatchRefusal;

    fn next(
        state: Option<Self>,
        statement: &Statement<'_, Subject>,
        others: &[Self],
    ) -> Result<Self, BatchRefusal> {
        let (action, body) = (Action::of(statement.body), statement.body);
        require_action(signed_as(statement, action)?, action)?;
        let mut batch = match (state, action) {
            (None, Action::Opened) => {
                let batch = open::open(json::read(body)?, statement, others)?;
                return require_part(batch.product.has_recipe(), statement).map(|()| batch);
            }
            (Some(batch), Action::Opened) => {
                return Err(BatchRefusal::BatchIdInUse { batch_id: batch.batch_id });
            }
            (state, _) => state.ok_or(BatchRefusal::UnknownBatch)?,
        };
        if body.get("documentId").and_then(Value::as_str).and_then(|id| DocumentId::parse(id).ok()).as_ref()
            != Some(&batch.document_id)
        {
            return Err(BatchRefusal::OtherBatch);
        }
        require_product(statement.licence, &batch.product)?;
        batch.require_open()?;
        if marks::is_statement(statement.action) {
            return batch.admit_mark(statement).map(|()| batch);
        }
        match action {
            Action::Event => batch.add_event(json::read(body)?, statement)?,
            Action::Recall => batch.close(
                true,
                &json::read::<Recall>(body)?.reason,
                Some(batch.require_producer(statement)?),
                statement.at.time,
            )?,
            // What was drawn and weighed can always be put right, since later batches' figures rest on it.
            Action::Correction if batch.product.has_recipe() => {
                batch.correct(json::read(body)?, statement)?
            }
            _ if batch.is_complete() => return Err(BatchRefusal::AlreadyComplete),
            Action::Correction => batch.correct(json::read(body)?, statement)?,
            Action::Reassigned => batch.reassign(json::read(body)?, statement)?,
            _ => batch.close(
                false,
                &json::read::<Cancellation>(body)?.cancel,
                Some(batch.require_producer(statement)?),
                statement.at.time,
            )?,
        }
        // No rule stands in the way of a recall or a cancellation.
        if batch.closed.is_none() {
            // Only a last step cites a definition: the one in force, if that has changed since the opening.
            if let Some((_, newer)) = statement.basis.product(batch.product.name()) {
                batch.product = batch.product.with_limits_of(newer);
            }
            batch.judge().map_err(|cause| BatchRefusal::BrokenRule { cause })?;
            input::check_dates(&batch).map_err(|cause| BatchRefusal::BadInput { cause })?;
        }
        Ok(Self { updated_at: statement.at.time, ..batch })
    }

    fn obey(state: Option<Self>, order: &Order, at: Position) -> Result<Self, BatchRefusal> {
        let mut batch = state.ok_or(BatchRefusal::UnknownBatch)?;
        if order.action == ASSESSED && batch.product.has_recipe() && batch.is_complete() {
            return Ok(batch);
        }
        if marks::is_order(&order.action) {
            // A laboratory's result often comes after the recall.
            return if order.action == marks::INSPECTED {
                Ok(batch)
            } else {
                batch.require_open().map(|()| batch)
            };
        }
        require_action(&order.action, Action::Recall)?;
        batch.require_open()?;
        batch.close(true, &order.reason, None, at.time)?;
        Ok(Self { updated_at: at.time, ..batch })
    }

    fn sources(&self) -> Vec<String> {
        self.upstream.iter().map(DocumentId::to_string).collect()
    }

    fn id(&self) -> String {
        self.document_id.to_string()
    }

    fn allows_unsigned(action: &str) -> bool {
        [Action::Opened.name(), Action::Event.name()].contains(&action)
    }

    fn cautions(&self, sources: &[Self]) -> Vec<Text> {
        let own = match &self.closed {
            Some(Closure { recalled: true, reason, time, .. }) => {
                Some(text!("This batch was recalled on {date}: {reason}", date = time, reason = reason))
            }
            Some(Closure { reason, time, .. }) => {
                Some(text!("This batch was cancelled on {date}: {reason}", date = time, reason = reason))
            }
            None if self.is_complete() => None,
            None => {
                let mut awaited: Vec<Text> =
                    self.awaited().map(|task| task.definition.label.text()).collect();
                awaited.dedup();
                Some(text!("This batch is not finished. Still to be signed: {awaited}.", awaited = awaited))
            }
        };
        let inherited = sources.iter().filter_map(|source| {
            let Closure { reason, time, .. } = source.recall()?;
            Some(text!(
                "It is made from {product}, batch {id}, which was recalled on {date}: {reason}",
                product = source.product.label().text(),
                id = source.batch_id,
                date = time,
                reason = reason
            ))
        });
        own.into_iter().chain(inherited).collect()
    }

    fn annex<'a>(&self, action: &str, body: &'a Value) -> Option<&'a Value> {
        let is_mark = marks::is_statement(action) || marks::is_order(action);
        (is_mark || self.product.has_recipe() && action != Action::Recall.name()).then_some(body)
    }

    fn review(&self, annexes: &[Annex]) -> Result<Vec<Text>, Text> {
        let hold = Marks::of(self.document_id.as_str(), annexes).hold.filter(|_| self.closed.is_none());
        Ok(hold
            .map(|hold| hold.warning(&self.batch_id))
            .into_iter()
            .chain(self.caution_in(annexes)?)
            .collect())
    }

    fn exhibits(order: &Order) -> Option<Vec<u64>> {
        (order.action == ASSESSED).then(|| {
            json::read::<Assessment>(&order.body).map_or(Vec::new(), |assessment| assessment.exhibits())
        })
    }

    fn relation(&self, annexes: &[Annex], exhibits: &[Exhibit<Subject>]) -> Result<Option<Relation>, Text> {
        Ok(self.claim(annexes, exhibits)?.map(|claim| claim.relation))
    }
}

fn require_part(is_needed: bool, statement: &Statement<'_, Subject>) -> Result<(), BatchRefusal> {
    if is_needed && !(statement.signed && confidential::digest_in(statement.body).is_some()) {
        let cause = "this product needs a signed member “confidential”".to_owned();
        return Err(JsonError::WrongShape { cause }.into());
    }
    Ok(())
}

/// The action that `statement`'s members must show. A hold and a release have those of a recall, so `act` tells them apart.
fn signed_as<'a>(statement: &Statement<'a, Subject>, action: Action) -> Result<&'a str, BatchRefusal> {
    let (logged, recall) = (statement.action, Action::Recall.name());
    let said = statement.body.get(marks::ACT).and_then(Value::as_str);
    match said.filter(|said| action == Action::Recall && (marks::is_statement(said) || *said == recall)) {
        Some(said) if said != logged => Err(BatchRefusal::WrongAction { action: json::excerpt(logged) }),
        _ => Ok(if marks::is_statement(logged) { recall } else { logged }),
    }
}

fn require_action(logged: &str, action: Action) -> Result<(), BatchRefusal> {
    if logged == action.name() {
        Ok(())
    } else {
        Err(BatchRefusal::WrongAction { action: json::excerpt(logged) })
    }
}

fn reason(given: &str) -> Result<String, BatchRefusal> {
    Some(given.trim().to_owned()).filter(|reason| !reason.is_empty()).ok_or(BatchRefusal::MissingReason)
}

impl Batch {
    fn judge(&self) -> Result<(), Judgement> {
        let (facts, rules) = (self.facts(), self.product.rules_that_fit());
        facts.judge(&rules)?;
        if self.product.is_strict() { facts.judge_loads(&rules) } else { Ok(()) }
    }

    fn admit_mark(&self, statement: &Statement<'_, Subject>) -> Result<(), BatchRefusal> {
        self.require_producer(statement)?;
        let text = |member| statement.body.get(member).and_then(Value::as_str).unwrap_or_default();
        match statement.action {
            marks::HOLD => reason(text("reason")).map(drop),
            marks::NUMBER if text(marks::ACT) != marks::NUMBER => {
                Err(BatchRefusal::WrongAction { action: marks::NUMBER.to_owned() })
            }
            _ => Ok(()),
        }
    }

    fn require_open(&self) -> Result<(), BatchRefusal> {
        match &self.closed {
            Some(Closure { recalled: true, .. }) => Err(BatchRefusal::BatchRecalled),
            Some(_) => Err(BatchRefusal::BatchCancelled),
            None => Ok(()),
        }
    }

    /// Gives the producer's name.
    fn require_producer(&self, statement: &Statement<'_, Subject>) -> Result<Label, BatchRefusal> {
        let own = self.last_task().filter(|task| task.is_open_to(&statement.licence.licence));
        own.map(|_| statement.licence.subject().legal_name.clone()).ok_or(BatchRefusal::NotTheProducer)
    }

    /// Two businesses that were each asked may since have been merged. Then it is the task that `fits`.
    fn own_task(
        &mut self,
        statement: &Statement<'_, Subject>,
        fits: &dyn Fn(Option<u64>) -> bool,
    ) -> Result<&mut Task, BatchRefusal> {
        let licence = &statement.licence.licence;
        let own = self.tasks.iter_mut().filter(|task| task.is_open_to(licence));
        let task = own.min_by_key(|task| !fits(task.event.as_ref().map(|event| event.signing.index)));
        task.ok_or_else(|| BatchRefusal::NotAssigned { event: licence.subject().allowed_event.clone() })
    }

    /// Admits an event if its signer was asked for it and nothing that it depends on is missing.
    fn add_event(
        &mut self,
        event: EventStatement,
        statement: &Statement<'_, Subject>,
    ) -> Result<(), BatchRefusal> {
        let others = self.awaited().filter(|task| !task.definition.last_in_chain);
        let mut awaited: Vec<_> = others.map(|task| task.definition.name.clone()).collect();
        awaited.dedup();
        let product = self.product.clone();
        let task = self.own_task(statement, &|signed| signed.is_none())?;
        if task.event.is_some() {
            return Err(BatchRefusal::AlreadyDone { event: task.definition.name.clone() });
        }
        if task.definition.last_in_chain && !awaited.is_empty() {
            return Err(BatchRefusal::TooEarly { awaited });
        }
        task.state(&product, event.event_details, None, statement)
    }

    /// It names the statement that it replaces, so corrections cannot be put in another order.
    fn correct(
        &mut self,
        correction: Correction,
        statement: &Statement<'_, Subject>,
    ) -> Result<(), BatchRefusal> {
        let product = self.product.clone();
        // The draws are all confidential, so correcting them changes nothing here.
        if product.has_recipe() && correction.corrects == self.opened.index {
            self.require_producer(statement)?;
            return reason(&correction.reason).and(require_part(true, statement));
        }
        let task = self.own_task(statement, &|signed| signed == Some(correction.corrects))?;
        if task.corrected.len() == MAX_CORRECTIONS {
            return Err(BatchRefusal::TooManyCorrections { limit: MAX_CORRECTIONS });
        }
        let replaced = task.event.take().filter(|event| event.signing.index == correction.corrects);
        task.corrected.push(replaced.ok_or(BatchRefusal::NothingToCorrect)?);
        task.state(&product, correction.event_details, Some(reason(&correction.reason)?), statement)
    }

    fn reassign(
        &mut self,
        Reassignment { reassign: old, to, .. }: Reassignment,
        statement: &Statement<'_, Subject>,
    ) -> Result<(), BatchRefusal> {
        self.require_producer(statement)?;
        let event = old.event.clone();
        let is_old = |task: &Task| task.is_for(&old.event, &old.from) && !task.definition.last_in_chain;
        let task = self
            .tasks
            .iter()
            .find(|task| is_old(task))
            .ok_or_else(|| BatchRefusal::UnknownTask { event: event.clone() })?;
        if task.event.is_some() {
            return Err(BatchRefusal::AlreadyDone { event });
        }
        let Some(to) = to else {
            self.tasks.retain(|task| !is_old(task));
            let is_left = self.tasks.iter().any(|task| task.definition.name == event);
            return if is_left { Ok(()) } else { Err(BatchRefusal::UnassignedEvent { event }) };
        };
        if self.task_for(&event, &to).is_some() {
            return Err(BatchRefusal::AssignedTwice { event });
        }
        let actor = licensed(&to, &self.product, &event, statement)?;
        if self.task_for(&event, &actor.did).is_some() {
            return Err(BatchRefusal::AssignedTwice { event });
        }
        if let Some(task) = self.tasks.iter_mut().find(|task| is_old(task)) {
            (task.actor, task.note) = (actor, old.notes_to_actor.clone().unwrap_or_default());
        }
        Ok(())
    }

    fn close(
        &mut self,
        recalled: bool,
        given: &str,
        by: Option<Label>,
        time: Timestamp,
    ) -> Result<(), BatchRefusal> {
        self.closed = Some(Closure { recalled, reason: reason(given)?, by, time });
        Ok(())
    }
}

impl Task {
    fn state(
        &mut self,
        product: &Product,
        sent: Map<String, Value>,
        reason: Option<String>,
        statement: &Statement<'_, Subject>,
    ) -> Result<(), BatchRefusal> {
        require_part(product.needs_confidential_part(&self.definition), statement)?;
        self.event = Some(Event {
            signing: statement.into(),
            readings: product.read_public(&self.definition, &sent)?,
            attachments: attachment::read(statement.body)?,
            sent,
            reason,
        });
        Ok(())
    }
}

impl From<&Statement<'_, Subject>> for Signing {
    fn from(statement: &Statement<'_, Subject>) -> Self {
        Self {
            actor: statement.licence.subject().into(),
            licence: statement.licence.index,
            index: statement.at.index,
            time: statement.at.time,
            signed: statement.signed,
        }
    }
}

impl From<&Subject> for Actor {
    fn from(licence: &Subject) -> Self {
        Self { did: licence.id.clone(), name: licence.legal_name.clone() }
    }
}
