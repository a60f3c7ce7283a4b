//! The portal's view of batches.

use leptos::prelude::*;
use sealmark_client::batch::BatchView;
use sealmark_verifier::batch::Recall;
use serde_json::Value;

use super::{
    close::recall_button,
    fetch,
    progress::{progress_badge, screen},
    title,
};
use crate::{
    api::route,
    language::{locale, say},
    product::by_product,
    session::Staff,
    site::href,
    ui::{Empty, Icon, Job, Navigation, Row, Screen},
};

#[derive(Clone, Copy)]
pub enum Stage {
    InProgress,
    Completed,
    Withdrawn,
}

pub fn batches(stage: Stage) -> AnyView {
    let (heading, path) = match stage {
        Stage::InProgress => (t!("Batches in progress"), "/pendingBatches"),
        Stage::Completed => (t!("Completed batches"), "/completedBatches"),
        Stage::Withdrawn => (t!("Recalled and cancelled"), "/withdrawnBatches"),
    };
    let empty = || {
        view! { <Empty icon=Icon::Inbox title=t!("No batches here") text=t!("Producers open batches from their wallets.") /> }.into_any()
    };
    view! { <Screen title=heading>{by_product(path, t!("A batch number, or a business's name."), staff_row, empty)}</Screen> }.into_any()
}

pub fn staff_row(batch: BatchView) -> AnyView {
    let mut awaited: Vec<_> =
        batch.pending_required_events.iter().map(|task| task.from_name.clone()).collect();
    awaited.dedup();
    let awaited = (!awaited.is_empty() && batch.closed.is_none())
        .then(|| view! { <p>{t!("Waiting for {name}", name = awaited)}</p> });
    let origin = format!(
        "{} · {} · {}",
        say(&batch.product_label.text()),
        batch.created_on_behalf_of_name,
        locale().day(batch.updated_at)
    );
    view! {
        <Row to=route("/portal/batch", &[("id", batch.document_id.as_str())]) title=title(&batch)>
            <p class="muted">{origin}</p>
            {awaited}
            <p class="badges">{progress_badge(&batch)}</p>
        </Row>
    }
    .into_any()
}

pub fn staff_progress() -> AnyView {
    let (staff, navigation) = (Staff::get(), Navigation::get());
    let remote = fetch(&navigation.param("id").unwrap_or_default());
    remote.screen(t!("Batch"), "/portal/in-progress", move |batch| {
        let list = match (batch.withdrawn, batch.batch_completed) {
            (true, _) => "/portal/withdrawn",
            (false, true) => "/portal/completed",
            (false, false) => "/portal/in-progress",
        };
        let document_id = batch.document_id.clone();
        let export = href(&route("/epcis", &[("id", document_id.as_str())]));
        let recall = move |reason, job: Job| {
            let recall = Recall { document_id: document_id.clone(), reason };
            job.run(async move { staff.send::<Value>("POST", "/recall", &recall).await.map(|_| remote.reload()) });
        };
        let actions = view! { <a class="button secondary" download href=export>{t!("Export as EPCIS")}</a> {batch.closed.is_none().then(|| recall_button(recall))} };
        screen(&batch, list.to_owned(), None, actions.into_any())
    })
}
