//! The portal's view of batches.

use leptos::prelude::*;
use sealmark::batch::BatchView;

use super::{progress, progress::progress_badge, title};
use crate::{
    api::route,
    language::{locale, say},
    portal::by_product,
    ui::{Empty, Icon, Navigation, Row, Screen},
};

pub fn batches(completed: bool) -> AnyView {
    let (heading, path) = if completed {
        (t!("Completed batches"), "/completedBatches")
    } else {
        (t!("Batches in progress"), "/pendingBatches")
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
    let awaited = (!awaited.is_empty()).then(|| view! { <p>{t!("Waiting for {name}", name = awaited)}</p> });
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
    progress(&Navigation::get().param("id").unwrap_or_default(), |batch| {
        let list = if batch.batch_completed { "/portal/completed" } else { "/portal/in-progress" };
        route(list, &[("product", batch.product_name.as_str())])
    })
}
