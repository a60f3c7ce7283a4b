//! The first statement of a batch.

use super::{Actor, Assignment, Batch, BatchRefusal, DocumentId, Opening, Task, input, link::is_lot};
use crate::{
    identity::Did,
    licence::Subject,
    name::{Key, ProductName},
    product::EventDefinition,
    record::Statement,
};

/// Keeps a bundle to what a phone checks in a few seconds.
pub const MAX_TASKS: usize = 200;

pub(super) fn open(
    opening: Opening,
    statement: &Statement<'_, Subject>,
    others: &[Batch],
) -> Result<Batch, BatchRefusal> {
    let licence = statement.licence.subject();
    let product = statement.basis.product(&opening.product_name);
    let (product_index, product) =
        product.ok_or_else(|| BatchRefusal::UnknownProduct { product: opening.product_name.clone() })?;
    require_product(licence, product.name())?;
    if !licence.last_in_chain
        || !product.event(&licence.allowed_event).is_some_and(|event| event.last_in_chain)
    {
        return Err(BatchRefusal::NotTheProducer);
    }
    if opening.required_actions.len() > MAX_TASKS {
        return Err(BatchRefusal::TooManyTasks { limit: MAX_TASKS });
    }
    if let Some(unknown) =
        opening.required_actions.iter().find(|action| product.event(&action.event).is_none())
    {
        return Err(BatchRefusal::UnknownEvent { event: unknown.event.clone() });
    }
    if opening.gtin.is_some() && !is_lot(opening.batch_id.as_str()) {
        return Err(BatchRefusal::NotALot);
    }
    let mut tasks = Vec::new();
    for event in product.events() {
        tasks.extend(assign(event, &opening, statement)?);
    }
    let mut batch = Batch {
        document_id: DocumentId::derive(product.name(), &licence.id, &opening.batch_id),
        batch_id: opening.batch_id,
        product: product.clone(),
        product_index,
        opened: statement.into(),
        tasks,
        gtin: opening.gtin,
        inputs: Vec::new(),
        upstream: Vec::new(),
        depth: 0,
        closed: None,
        updated_at: statement.at.time,
    };
    for named in &opening.inputs {
        input::add(&mut batch, named, others).map_err(|cause| BatchRefusal::BadInput { cause })?;
    }
    Ok(batch)
}

/// The tasks for `event`. The last in chain is the producer's own, whether or not it lists it.
fn assign(
    event: &EventDefinition,
    opening: &Opening,
    statement: &Statement<'_, Subject>,
) -> Result<Vec<Task>, BatchRefusal> {
    let (name, producer) = (event.name.clone(), statement.licence.subject());
    let assignments: Vec<&Assignment> =
        opening.required_actions.iter().filter(|action| action.event == name).collect();
    let task = |actor: Actor, assignment: Option<&Assignment>| {
        let note = assignment.and_then(|assignment| assignment.notes_to_actor.clone()).unwrap_or_default();
        Task { definition: event.clone(), actor, note, event: None, corrected: Vec::new() }
    };
    let distinct =
        assignments.iter().all(|one| assignments.iter().filter(|other| other.from == one.from).count() == 1);
    match (assignments.as_slice(), event.last_in_chain) {
        ([], true) => Ok(vec![task(producer.into(), None)]),
        ([own], true) if own.from == producer.id => Ok(vec![task(producer.into(), Some(own))]),
        ([], false) => Err(BatchRefusal::UnassignedEvent { event: name }),
        (all, false) if all.len() == 1 || (event.several_actors && distinct) => all
            .iter()
            .map(|one| Ok(task(licensed(&one.from, &opening.product_name, &name, statement)?, Some(one))))
            .collect(),
        _ => Err(BatchRefusal::AssignedTwice { event: name }),
    }
}

/// `did`, by the name on its active licence for `event`.
pub(super) fn licensed(
    did: &Did,
    product: &ProductName,
    event: &Key,
    statement: &Statement<'_, Subject>,
) -> Result<Actor, BatchRefusal> {
    let active =
        statement.basis.licences().iter().rev().filter(|held| held.check_active(statement.at).is_ok());
    let allows = |subject: &&Subject| {
        subject.id == *did && subject.product_name == *product && subject.allowed_event == *event
    };
    active
        .map(|held| held.subject())
        .find(allows)
        .map(Actor::from)
        .ok_or_else(|| BatchRefusal::UnlicensedActor { event: event.clone() })
}

pub(super) fn require_product(licence: &Subject, product: &ProductName) -> Result<(), BatchRefusal> {
    if licence.product_name == *product {
        return Ok(());
    }
    Err(BatchRefusal::OtherProduct { licensed: licence.product_name.clone(), product: product.clone() })
}
