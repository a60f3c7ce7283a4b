//! A wallet's three lists: what awaits it, what it has signed, and what is ready for a QR code.

use leptos::prelude::*;
use sealmark::batch::BatchView;
use sealmark_verifier::licence::VerifiedLicence;

use super::{own_list, progress::progress_badge, task::is_ready, title};
use crate::{
    api::Client,
    language::locale,
    ui::{Badge, Empty, Icon, Link, Remote, Row, Screen, Tone, paged},
};

fn list(
    route: String,
    row: fn(BatchView) -> AnyView,
    empty: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let first = Remote::new(move || {
        let route = route.clone();
        async move { Client::default().page(&route).await }
    });
    view! {
        {first.view(move |page| paged(Client::default(), page, row, &empty))}
        <div class="alternatives"><button class="quiet" on:click=move |_| first.reload()>{t!("Refresh")}</button></div>
    }
    .into_any()
}

fn origin(batch: &BatchView) -> AnyView {
    view! { <p class="muted">{format!("{} · {}", batch.created_on_behalf_of_name, locale().day(batch.created_at))}</p> }.into_any()
}

pub fn pending_tasks(licence: VerifiedLicence) -> AnyView {
    let producer = licence.subject().last_in_chain;
    let row = |batch: BatchView| {
        let note = batch.notes_to_actor.clone().filter(|note| !note.is_empty());
        let badge = if is_ready(&batch) {
            view! { <Badge tone=Tone::Good text=t!("Ready to sign") /> }.into_any()
        } else {
            progress_badge(&batch)
        };
        view! {
            <Row to=format!("/wallet/task/{}", batch.document_id) title=title(&batch)>
                {origin(&batch)}
                {note.map(|note| view! { <p class="note">{note}</p> })}
                <p class="badges">{badge}</p>
            </Row>
        }
        .into_any()
    };
    let empty = move || {
        if producer {
            view! {
                <Empty icon=Icon::Inbox title=t!("Nothing to sign") text=t!("Open a batch, and ask your suppliers to sign their steps.")>
                    <Link to="/wallet/new-batch" text=t!("Open a batch") main=true />
                </Empty>
            }
            .into_any()
        } else {
            view! { <Empty icon=Icon::Inbox title=t!("Nothing to sign") text=t!("When a producer asks you to sign a step, it appears here.") /> }.into_any()
        }
    };
    view! { <Screen title=t!("Pending tasks")>{list(own_list("/pendingBatches", &licence), row, empty)}</Screen> }.into_any()
}

pub fn completed_tasks(licence: VerifiedLicence) -> AnyView {
    let row = |batch: BatchView| {
        view! {
            <Row to=format!("/wallet/batch/{}", batch.document_id) title=title(&batch)>
                {origin(&batch)}
                <p class="badges">{progress_badge(&batch)}</p>
            </Row>
        }
        .into_any()
    };
    let empty = || {
        view! {
            <Empty icon=Icon::Check title=t!("Nothing signed yet") text=t!("The steps that you sign are kept here.")>
                <Link to="/" text=t!("Go to my tasks") main=true />
            </Empty>
        }
        .into_any()
    };
    view! { <Screen title=t!("Completed tasks")>{list(own_list("/completedTasks", &licence), row, empty)}</Screen> }.into_any()
}

pub fn codes(licence: VerifiedLicence) -> AnyView {
    let row = |batch: BatchView| {
        view! { <Row to=format!("/wallet/code/{}", batch.document_id) icon=Icon::Qr title=title(&batch)>{origin(&batch)}</Row> }.into_any()
    };
    let empty = || {
        view! {
            <Empty icon=Icon::Qr title=t!("No finished batches yet") text=t!("A batch gets its QR code when its last step is signed.")>
                <Link to="/" text=t!("Go to my tasks") main=true />
            </Empty>
        }
        .into_any()
    };
    view! { <Screen title=t!("QR codes")>{list(own_list("/completedBatches", &licence), row, empty)}</Screen> }.into_any()
}
