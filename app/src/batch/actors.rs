//! The businesses that a producer can ask for a step.

use sealmark_client::{batch::BatchView, licence::ActiveActor};
use sealmark_verifier::{
    identity::Did,
    licence::VerifiedLicence,
    name::{Key, ProductName},
    order::sorted_by_key,
};

use super::own_list;
use crate::{
    api::{Client, route},
    failure::Result,
};

const RECENT_BATCHES: usize = 10;

pub(super) async fn active(product: &ProductName) -> Result<Vec<ActiveActor>> {
    Client::default().all(&route("/active_actors", &[("product", product.as_str()), ("limit", "1000")])).await
}

/// Those licensed for `event`, as the options of a field. The `recent` ones come first, in that order.
pub(super) fn options(actors: &[ActiveActor], event: &Key, recent: &[&Did]) -> Vec<(String, String)> {
    let licensed = || actors.iter().filter(|actor| actor.allowed_event == *event);
    let mut first: Vec<&ActiveActor> = Vec::new();
    for actor in recent.iter().filter_map(|did| licensed().find(|actor| actor.actor_did == **did)) {
        first.extend((!first.contains(&actor)).then_some(actor));
    }
    let all = first.iter().copied().chain(licensed().filter(|actor| !first.contains(actor)));
    all.map(|actor| (actor.actor_did.to_string(), actor.legal_name.to_string())).collect()
}

/// The producer's latest batches, the very latest first.
pub(super) async fn latest_batches(licence: &VerifiedLicence) -> Result<Vec<BatchView>> {
    let mut latest: Vec<BatchView> = Vec::new();
    for list in ["/pendingBatches", "/completedBatches"] {
        latest.extend(
            Client::default().page(&own_list(list, licence)).await?.items.into_iter().take(RECENT_BATCHES),
        );
    }
    Ok(sorted_by_key(latest, |batch| -batch.created_at.unix()))
}

/// Whom `batches` asked, in their order.
pub(super) fn asked_in(batches: &[BatchView]) -> Vec<&Did> {
    batches.iter().flat_map(|batch| &batch.required_events).map(|task| &task.from).collect()
}
