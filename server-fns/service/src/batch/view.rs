//! A batch's state, in the shape that clients read.

use sealmark_client::batch::{BatchView, EventView, TaskView};
use sealmark_store::log::Log;
use sealmark_verifier::{
    batch::{Event, Link, Task},
    identity::Did,
    name::Key,
};

use super::state::Row;
use crate::paging::{Page, Paging};

/// `actor` is the addresses of the business whose list this is, with its event.
pub(super) fn page(
    log: &Log,
    paging: Paging,
    rows: &[Row],
    actor: Option<&(Vec<Did>, Key)>,
) -> Page<BatchView> {
    let view = |row: &Row| {
        let own = actor
            .iter()
            .flat_map(|(dids, event)| dids.iter().filter_map(|did| row.batch.task_for(event, did)));
        batch(log, row, own.min_by_key(|task| task.event.is_some()))
    };
    paging.page(rows.iter().map(|row| (row.batch.opened.index.cast_signed(), view(row))).collect())
}

/// `own` is the task of the actor whose list this is.
pub(super) fn batch(log: &Log, Row { batch, withdrawn }: &Row, own: Option<&Task>) -> BatchView {
    BatchView {
        document_id: batch.document_id.clone(),
        created_at: batch.opened.time,
        updated_at: batch.updated_at,
        link: Link::of(batch).url(&log.public_url),
        gtin: batch.gtin.clone(),
        closed: batch.closed.clone(),
        withdrawn: *withdrawn,
        inputs: batch.inputs.clone(),
        batch_id: batch.batch_id.clone(),
        created_on_behalf_of: batch.producer().clone(),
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
        // The maker of an intermediate says who may use it, and any signer keeps confidential details apart, also with no signal.
        product: own
            .filter(|task| task.definition.last_in_chain && task.event.is_none())
            .and(batch.product.definition().output.as_ref())
            .is_some()
            .then(|| batch.product.clone())
            .or_else(|| {
                own.filter(|task| {
                    task.event.is_none() && batch.product.needs_confidential_part(&task.definition)
                })
                .map(|_| batch.product.clone())
            }),
        event: own.map(|task| task.definition.name.clone()),
        notes_to_actor: own.map(|task| task.note.clone()),
        definition: own.map(|task| task.definition.clone()),
        rules: own
            .filter(|task| task.event.is_none())
            .map(|_| batch.product.rules_in_force())
            .unwrap_or_default(),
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
        corrected: task.corrected.iter().map(|earlier| version(task, earlier)).collect(),
        vc_jwt: licence,
        ..version(task, event)
    }
}

fn version(task: &Task, event: &Event) -> EventView {
    EventView {
        event: task.definition.name.clone(),
        label: task.definition.label.clone(),
        from: event.signing.actor.did.clone(),
        from_name: event.signing.actor.name.clone(),
        last_in_chain: task.definition.last_in_chain,
        created_at: event.signing.time,
        event_details: event.sent.clone(),
        readings: event.readings.clone(),
        attachments: event.attachments.clone(),
        details_signed: event.signing.signed,
        index: event.signing.index,
        reason: event.reason.clone(),
        corrected: Vec::new(),
        vc_jwt: None,
    }
}
