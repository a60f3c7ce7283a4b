//! A wallet's three lists: what awaits it, what it has signed, and what is ready for a QR code.

use leptos::prelude::*;
use sealmark::batch::BatchView;
use sealmark_verifier::licence::VerifiedLicence;

use super::{Outbox, own_list, progress::progress_badge, task::is_ready, title, unsent};
use crate::{
    api::{Client, Page},
    language::locale,
    ui::{Badge, Empty, Icon, Link, Notice, Remote, Row, Screen, Tone, paged},
    wallet::{self, Wallet},
};

fn list(
    route: String,
    row: fn(BatchView) -> AnyView,
    empty: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let (wallet, outbox) = (Wallet::get(), Outbox::get());
    let first = Remote::new(move || {
        outbox.items.track();
        let route = route.clone();
        async move { wallet.client().page(&route).await }
    });
    let listener = window_event_listener(leptos::ev::online, move |_| first.reload());
    on_cleanup(move || listener.remove());
    let saved = move || {
        wallet.offline.get().then(|| view! { <Notice tone=Tone::Warn text=t!("No signal. This is the list as you last saw it.") /> })
    };
    view! {
        {saved}
        {first.view(move |mut page: Page<BatchView>| {
            let unsent = outbox.items.get_untracked();
            let is_unsent = |batch: &BatchView| unsent.iter().any(|unsent| unsent.document_id == batch.document_id && batch.event.as_ref() == Some(&unsent.event));
            let all = page.items.len();
            page.items.retain(|batch| batch.event_details.is_some() || !is_unsent(batch));
            if page.items.is_empty() && all > 0 { ().into_any() } else { paged(Client::default(), page, row, &empty) }
        })}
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
        let badge = if is_ready(&batch) && !batch.withdrawn {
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
    view! { <Screen title=t!("Pending tasks")>{unsent::all()} {wallet::reminders()} {list(own_list("/pendingBatches", &licence), row, empty)}</Screen> }.into_any()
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
        view! { <Row to=format!("/wallet/code/{}", batch.document_id) icon=Icon::Qr title=title(&batch)>{origin(&batch)} {batch.withdrawn.then(|| view! { <p class="badges">{progress_badge(&batch)}</p> })}</Row> }.into_any()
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
