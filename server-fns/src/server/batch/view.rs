//! A batch's state, in the shape that clients read.

use sealmark_verifier::batch::{Batch, Event, Task};

use crate::batch::{BatchView, EventView, TaskView};

/// `own` is the task of the actor whose list this is.
pub(super) fn batch(batch: &Batch, own: Option<&Task>) -> BatchView {
    BatchView {
        document_id: batch.document_id.clone(),
        created_at: batch.opened.time,
        updated_at: batch.updated_at(),
        batch_id: batch.batch_id.clone(),
        created_on_behalf_of: batch.opened.actor.did.clone(),
        created_on_behalf_of_name: batch.opened.actor.name.clone(),
        product_name: batch.product.name().clone(),
        product_label: batch.product.label().clone(),
        batch_completed: batch.is_complete(),
        required_events: batch.tasks.iter().map(task).collect(),
        pending_required_events: batch.awaited().map(task).collect(),
        completed_events: batch
            .events()
            .into_iter()
            .map(|(task, signed)| event(task, signed, None))
            .collect(),
        events: None,
        product: None,
        event: own.map(|task| task.definition.name.clone()),
        notes_to_actor: own.map(|task| task.note.clone()),
        definition: own.map(|task| task.definition.clone()),
        event_details: own.and_then(|task| task.event.as_ref()).map(|event| event.sent.clone()),
    }
}

fn task(task: &Task) -> TaskView {
    TaskView {
        event: task.definition.name.clone(),
        label: task.definition.label.clone(),
        from: task.actor.did.clone(),
        from_name: task.actor.name.clone(),
        notes_to_actor: task.note.clone(),
        last_in_chain: task.definition.last_in_chain,
    }
}

pub(super) fn event(task: &Task, event: &Event, licence: Option<String>) -> EventView {
    EventView {
        event: task.definition.name.clone(),
        label: task.definition.label.clone(),
        from: event.signing.actor.did.clone(),
        from_name: event.signing.actor.name.clone(),
        last_in_chain: task.definition.last_in_chain,
        created_at: event.signing.time,
        event_details: event.sent.clone(),
        readings: event.readings.clone(),
        details_signed: event.signing.signed,
        vc_jwt: licence,
    }
}
