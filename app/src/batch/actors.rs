//! The businesses that a producer can ask for a step.

use sealmark_client::licence::ActiveActor;
use sealmark_verifier::{
    name::{Key, ProductName},
    order::sorted_by_key,
};

use crate::{
    api::{Client, route},
    failure::Result,
    ui::shorten,
};

pub(super) async fn active(product: &ProductName) -> Result<Vec<ActiveActor>> {
    Client::default().all(&route("/active_actors", &[("product", product.as_str())])).await
}

/// Those licensed for `event`, as the options of a field.
pub(super) fn options(actors: &[ActiveActor], event: &Key) -> Vec<(String, String)> {
    let licensed = || actors.iter().filter(|actor| actor.allowed_event == *event);
    let option = |actor: &ActiveActor| {
        let namesakes = licensed().filter(|other| other.legal_name == actor.legal_name).count() > 1;
        let address =
            if namesakes { format!(" ({})", shorten(actor.actor_did.as_str())) } else { String::new() };
        (actor.actor_did.to_string(), format!("{}{address}", actor.legal_name))
    };
    sorted_by_key(licensed().map(option), |(_, name)| name.to_uppercase())
}
