//! The first statement of a batch.

use serde_json::Value;

use super::{Actor, Assignment, Batch, BatchRefusal, DocumentId, Gtin, Opening, Task, input, link::is_lot};
use crate::{
    identity::Did,
    json::{self, JsonError},
    licence::{Subject, VerifiedLicence},
    name::Key,
    product::{EventDefinition, Product},
    record::{LoggedLicence, Statement},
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
    require_product(statement.licence, product)?;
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
    if let (false, Err(cause)) =
        (product.has_recipe(), crate::name::BatchId::parse(opening.batch_id.as_str()))
    {
        let cause = format!("batchId: {}", cause.to_string().trim_end_matches('.'));
        return Err(JsonError::WrongShape { cause }.into());
    }
    let sizes = if product.has_recipe() { pack_gtins(statement.body)? } else { Vec::new() };
    let gtin = opening.gtin.clone().or(sizes.into_iter().next());
    if gtin.is_some() && !is_lot(opening.batch_id.as_str()) {
        return Err(BatchRefusal::NotALot);
    }
    let mut tasks = Vec::new();
    for event in product.events() {
        tasks.extend(assign(event, product, &opening, statement)?);
    }
    let mut batch = Batch {
        document_id: DocumentId::derive(
            product.name(),
            statement.licence.licence.business(),
            &opening.batch_id,
        ),
        batch_id: opening.batch_id,
        product: product.clone(),
        product_index,
        opened: statement.into(),
        tasks,
        gtin,
        inputs: Vec::new(),
        upstream: Vec::new(),
        depth: 0,
        closed: None,
        updated_at: statement.at.time,
    };
    for named in &opening.inputs {
        input::add(&mut batch, named, others, &statement.licence.licence)
            .map_err(|cause| BatchRefusal::BadInput { cause })?;
    }
    Ok(batch)
}

/// The `gtins` in the opening of a batch that draws from stores: one for each size of pack.
pub fn pack_gtins(opening: &Value) -> Result<Vec<Gtin>, JsonError> {
    opening.get("gtins").map_or(Ok(Vec::new()), json::read)
}

/// The tasks for `event`. The last in chain is the producer's own, whether or not it lists it.
fn assign(
    event: &EventDefinition,
    product: &Product,
    opening: &Opening,
    statement: &Statement<'_, Subject>,
) -> Result<Vec<Task>, BatchRefusal> {
    let (name, producer) = (event.name.clone(), &statement.licence.licence);
    let assignments: Vec<&Assignment> =
        opening.required_actions.iter().filter(|action| action.event == name).collect();
    let task = |actor: Actor, assignment: Option<&Assignment>| {
        let note = assignment.and_then(|assignment| assignment.notes_to_actor.clone()).unwrap_or_default();
        Task { definition: event.clone(), actor, note, event: None, corrected: Vec::new() }
    };
    let distinct =
        assignments.iter().all(|one| assignments.iter().filter(|other| other.from == one.from).count() == 1);
    match (assignments.as_slice(), event.last_in_chain) {
        ([], true) => Ok(vec![task(business(producer), None)]),
        ([own], true) if producer.acts_for(&own.from) => Ok(vec![task(business(producer), Some(own))]),
        ([], false) => Err(BatchRefusal::UnassignedEvent { event: name }),
        (all, false) if all.len() == 1 || (event.several_actors && distinct) => {
            let mut tasks: Vec<Task> = Vec::new();
            for one in all {
                let actor = licensed(&one.from, product, &name, statement)?;
                // Two wallets of one business.
                if tasks.iter().any(|task| task.actor.did == actor.did) {
                    return Err(BatchRefusal::AssignedTwice { event: name });
                }
                tasks.push(task(actor, Some(one)));
            }
            Ok(tasks)
        }
        _ => Err(BatchRefusal::AssignedTwice { event: name }),
    }
}

fn business(licence: &VerifiedLicence) -> Actor {
    Actor { did: licence.business().clone(), name: licence.subject().legal_name.clone() }
}

/// The business that has the wallet or the address `did`, by the name on its active licence for `event`.
pub(super) fn licensed(
    did: &Did,
    product: &Product,
    event: &Key,
    statement: &Statement<'_, Subject>,
) -> Result<Actor, BatchRefusal> {
    let held = statement.basis.licences().iter().rev();
    let active =
        held.filter(|held| held.check_active(statement.at).is_ok() && require_product(held, product).is_ok());
    let allows =
        |licence: &&VerifiedLicence| licence.acts_for(did) && licence.subject().allowed_event == *event;
    active
        .map(|held| &held.licence)
        .find(allows)
        .map(business)
        .ok_or_else(|| BatchRefusal::UnlicensedActor { event: event.clone() })
}

/// A deleted product's licences do not pass to a new product of the same name.
pub(super) fn require_product(
    licence: &LoggedLicence<Subject>,
    product: &Product,
) -> Result<(), BatchRefusal> {
    let licensed = &licence.subject().product_name;
    if licensed == product.name() && licence.index >= product.licences_from() {
        return Ok(());
    }
    Err(BatchRefusal::OtherProduct { licensed: licensed.clone(), product: product.name().clone() })
}
