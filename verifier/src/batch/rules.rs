//! Which statement may come next in a batch.

use super::{
    Actor, Assignment, Batch, BatchRefusal, DocumentId, Event, EventStatement, Opening, Signing, Task,
};
use crate::{
    json,
    licence::Subject,
    name::ProductName,
    product::EventDefinition,
    record::{Record, Statement},
    text,
    text::Text,
};

impl Record for Batch {
    const KIND: &'static str = "batch";
    type Refusal = BatchRefusal;

    fn next(state: Option<Self>, statement: &Statement<'_>) -> Result<Self, BatchRefusal> {
        match (state, statement.action) {
            (None, Opening::ACTION) => Self::open(json::read(statement.body)?, statement),
            (Some(batch), Opening::ACTION) => Err(BatchRefusal::BatchIdInUse { batch_id: batch.batch_id }),
            (None, _) => Err(BatchRefusal::UnknownBatch),
            (Some(batch), EventStatement::ACTION) => batch.with_event(json::read(statement.body)?, statement),
            (Some(_), action) => Err(BatchRefusal::UnknownAction { action: json::excerpt(action) }),
        }
    }

    fn id(&self) -> String {
        self.document_id.to_string()
    }

    fn allows_unsigned(action: &str) -> bool {
        matches!(action, Opening::ACTION | EventStatement::ACTION)
    }

    fn cautions(&self) -> Vec<Text> {
        let awaited: Vec<Text> = self.awaited().map(|task| task.definition.label.text()).collect();
        let unfinished =
            text!("This batch is not finished. Still to be signed: {awaited}.", awaited = awaited);
        (!self.is_complete()).then_some(unfinished).into_iter().collect()
    }
}

impl Batch {
    fn open(opening: Opening, statement: &Statement<'_>) -> Result<Self, BatchRefusal> {
        let licence = statement.licence.subject();
        let product = statement.basis.product(&opening.product_name);
        let product =
            product.ok_or_else(|| BatchRefusal::UnknownProduct { product: opening.product_name.clone() })?;
        require_product(licence, product.name())?;
        if !licence.last_in_chain
            || !product.event(&licence.allowed_event).is_some_and(|event| event.last_in_chain)
        {
            return Err(BatchRefusal::NotTheProducer);
        }
        if let Some(unknown) =
            opening.required_actions.iter().find(|action| product.event(&action.event).is_none())
        {
            return Err(BatchRefusal::UnknownEvent { event: unknown.event.clone() });
        }
        let tasks = product.events().iter().map(|event| assign(event, &opening, statement));
        Ok(Self {
            document_id: DocumentId::derive(product.name(), &licence.id, &opening.batch_id),
            tasks: tasks.collect::<Result<_, _>>()?,
            batch_id: opening.batch_id,
            product: product.clone(),
            opened: signing(statement),
        })
    }

    /// Admits an event if its signer was asked for it and nothing that it depends on is missing.
    fn with_event(mut self, event: EventStatement, statement: &Statement<'_>) -> Result<Self, BatchRefusal> {
        if event.document_id != self.document_id {
            return Err(BatchRefusal::OtherBatch);
        }
        let licence = statement.licence.subject();
        require_product(licence, self.product.name())?;
        let others = self.awaited().filter(|task| !task.definition.last_in_chain);
        let awaited: Vec<_> = others.map(|task| task.definition.name.clone()).collect();

        let name = &licence.allowed_event;
        let task = self.tasks.iter_mut().find(|task| task.is_for(name, &licence.id));
        let task = task.ok_or_else(|| BatchRefusal::NotAssigned { event: name.clone() })?;
        if task.event.is_some() {
            return Err(BatchRefusal::AlreadyDone { event: name.clone() });
        }
        if task.definition.last_in_chain && !awaited.is_empty() {
            return Err(BatchRefusal::TooEarly { awaited });
        }
        let readings = task.definition.read(&event.event_details)?;
        task.event = Some(Event { signing: signing(statement), sent: event.event_details, readings });
        Ok(self)
    }
}

/// The task for `event`. The last in chain is the producer's own, whether or not it lists it.
fn assign(
    event: &EventDefinition,
    opening: &Opening,
    statement: &Statement<'_>,
) -> Result<Task, BatchRefusal> {
    let name = event.name.clone();
    let producer = statement.licence.subject();
    let assignments: Vec<&Assignment> =
        opening.required_actions.iter().filter(|action| action.event == name).collect();
    let actor = match (assignments.as_slice(), event.last_in_chain) {
        ([], true) => producer,
        ([own], true) if own.from == producer.id => producer,
        ([], false) => return Err(BatchRefusal::UnassignedEvent { event: name }),
        ([assignment], false) => {
            let active = statement
                .basis
                .licences()
                .iter()
                .rev()
                .filter(|held| held.check_active(statement.at).is_ok());
            let licence = active.map(|held| held.subject()).find(|subject| {
                subject.id == assignment.from
                    && subject.product_name == opening.product_name
                    && subject.allowed_event == name
            });
            licence.ok_or(BatchRefusal::UnlicensedActor { event: name })?
        }
        _ => return Err(BatchRefusal::AssignedTwice { event: name }),
    };
    let note =
        assignments.first().and_then(|assignment| assignment.notes_to_actor.clone()).unwrap_or_default();
    Ok(Task { definition: event.clone(), actor: actor.into(), note, event: None })
}

fn require_product(licence: &Subject, product: &ProductName) -> Result<(), BatchRefusal> {
    if licence.product_name == *product {
        return Ok(());
    }
    Err(BatchRefusal::OtherProduct { licensed: licence.product_name.clone(), product: product.clone() })
}

fn signing(statement: &Statement<'_>) -> Signing {
    Signing {
        actor: statement.licence.subject().into(),
        licence: statement.licence.index,
        index: statement.at.index,
        time: statement.at.time,
        signed: statement.signed,
    }
}

impl From<&Subject> for Actor {
    fn from(licence: &Subject) -> Self {
        Self { did: licence.id.clone(), name: licence.legal_name.clone() }
    }
}
