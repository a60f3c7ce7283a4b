//! A wallet's three lists: what awaits it, what it has signed, and what is ready for a QR code.

use leptos::prelude::*;
use sealmark_client::batch::BatchView;
use sealmark_verifier::licence::VerifiedLicence;

use super::{Outbox, news, own_list, progress::progress_badge, task::is_ready, title, unsent};
use crate::{
    api::{Client, Page},
    language::locale,
    product::Catalogue,
    session::Wallet,
    ui::{Badge, Empty, Icon, Link, Notice, Remote, Row, Screen, Tone, paged},
};

type Listed = Remote<Page<BatchView>>;

/// A screen of lists, which are fetched again when the person asks, and when the signal is back.
pub fn screen(title: String, contents: impl FnOnce(Trigger) -> AnyView) -> AnyView {
    let (wallet, refresh) = (Wallet::get(), Trigger::new());
    let listener = window_event_listener(leptos::ev::online, move |_| refresh.notify());
    on_cleanup(move || listener.remove());
    let press = move |_| {
        wallet.catch_up();
        refresh.notify();
    };
    let saved = move || {
        wallet.offline.get().then(|| view! { <Notice tone=Tone::Warn text=t!("No signal. This is the list as you last saw it.") /> })
    };
    let contents = contents(refresh);
    view! {
        <Screen title=title>
            {saved}
            {contents}
            <div class="alternatives"><button class="quiet" on:click=press>{t!("Refresh")}</button></div>
        </Screen>
    }
    .into_any()
}

fn fetch(path: &str, licence: &VerifiedLicence, refresh: Trigger) -> Listed {
    let (wallet, outbox, route) = (Wallet::get(), Outbox::get(), own_list(path, licence));
    Remote::new(move || {
        outbox.items.track();
        refresh.track();
        let route = route.clone();
        async move { wallet.client().page(&route).await }
    })
}

/// The rows under their heading, or nothing if there are none. A task in the outbox is shown there instead.
fn rows(
    list: Listed,
    heading: impl Fn() -> Option<String> + Copy + Send + Sync + 'static,
    row: fn(BatchView) -> AnyView,
) -> AnyView {
    let outbox = Outbox::get();
    list.view(move |mut page| {
        let unsent = outbox.items.get_untracked();
        let is_unsent = |batch: &BatchView| {
            unsent.iter().any(|unsent| unsent.document_id == batch.document_id && batch.event.as_ref() == Some(&unsent.event))
        };
        page.items.retain(|batch| batch.event_details.is_some() || batch.closed.is_some() || !is_unsent(batch));
        if page.items.is_empty() {
            return ().into_any();
        }
        view! { {move || heading().map(|text| view! { <h2>{text}</h2> })} {paged(Client::default(), page, row, || ().into_any())} }.into_any()
    })
}

/// Shows `empty` once every one of `lists` has come with nothing in it.
fn if_empty(lists: Vec<Listed>, empty: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    let is_empty = move || lists.iter().all(|list| list.get().is_some_and(|page| page.items.is_empty()));
    (move || is_empty().then(&empty)).into_any()
}

fn origin(batch: &BatchView) -> AnyView {
    view! { <p class="muted">{format!("{} · {}", batch.created_on_behalf_of_name, locale().day(batch.created_at))}</p> }.into_any()
}

/// The tasks of all these licences, each of which comes with its place in the wallet.
pub fn pending_tasks(mut licences: Vec<(usize, VerifiedLicence)>, reminders: fn() -> AnyView) -> AnyView {
    let (wallet, catalogue) = (Wallet::get(), Catalogue::get());
    let is_chosen = move |place: usize| wallet.chosen.get() == place;
    let producing: Vec<usize> = licences
        .iter()
        .filter(|(_, licence)| licence.subject().last_in_chain)
        .map(|(place, _)| *place)
        .collect();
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
        if producing.iter().any(|place| is_chosen(*place)) {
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
    let several = licences.len() > 1;
    if let Some(at) = licences.iter().position(|(place, _)| is_chosen(*place)) {
        licences.swap(0, at);
    }
    screen(t!("Pending tasks"), |refresh| {
        let section = |(place, licence): (usize, VerifiedLicence)| {
            let (list, subject) =
                (fetch("/pendingBatches", &licence, refresh), StoredValue::new(licence.subject().clone()));
            let role = move || {
                several.then(|| {
                    subject
                        .with_value(|subject| catalogue.role(&subject.product_name, &subject.allowed_event))
                })
            };
            // A task opens under the licence that it is for.
            let choose = move |_| wallet.chosen.set(place);
            (list, view! { <div class="tasks" on:click=choose>{rows(list, role, row)}</div> }.into_any())
        };
        let (lists, sections): (Vec<_>, Vec<_>) = licences.into_iter().map(section).unzip();
        view! { {unsent::all()} {news::view(refresh)} {reminders()} {sections} {if_empty(lists, empty)} }
            .into_any()
    })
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
    screen(t!("Completed tasks"), |refresh| {
        let (signed, withdrawn) =
            (fetch("/completedTasks", &licence, refresh), fetch("/withdrawnBatches", &licence, refresh));
        let others = rows(withdrawn, || Some(t!("Recalled and cancelled")), row);
        view! { {rows(signed, || None, row)} {if_empty(vec![signed], empty)} {others} }.into_any()
    })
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
    screen(t!("QR codes"), |refresh| {
        let finished = fetch("/completedBatches", &licence, refresh);
        view! { {rows(finished, || None, row)} {if_empty(vec![finished], empty)} }.into_any()
    })
}
