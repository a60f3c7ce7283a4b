//! The maker of an intermediate says which other producers may make batches from it.

use leptos::prelude::*;
use sealmark_client::licence::ActiveActor;
use sealmark_verifier::identity::Did;
use serde_json::Value;

use crate::{
    session::Wallet,
    ui::{Input, Picks, Remote},
};

const ANYBODY: &str = "*";

/// The DIDs to sign, or `None` if any producer may use the batch.
pub(super) fn read(chosen: Input) -> Option<Value> {
    let chosen = chosen.text();
    (!chosen.lines().any(|line| line == ANYBODY)).then(|| chosen.lines().collect())
}

pub(super) fn view(chosen: Input, maker: Did) -> AnyView {
    let client = Wallet::get().client();
    let producers: Remote<Vec<ActiveActor>> = Remote::new(move || {
        let client = client.clone();
        async move { client.all("/producers").await }
    });
    let field = producers.view(move |licences| {
        let mut options = vec![(ANYBODY.to_owned(), t!("Any producer"))];
        for ActiveActor { actor_did, legal_name, .. } in
            licences.iter().filter(|other| other.actor_did != maker)
        {
            let is_new = options.iter().all(|(known, _)| known != actor_did.as_str());
            options.extend(is_new.then(|| (actor_did.to_string(), legal_name.to_string())));
        }
        view! { <Picks label=t!("Who else may use this batch (optional)") input=chosen options=options /> }
            .into_any()
    });
    let note = t!(
        "Unless you name others, only you can make batches from it. This cannot be changed after signing."
    );
    view! { {field} <p class="muted">{note}</p> }.into_any()
}
