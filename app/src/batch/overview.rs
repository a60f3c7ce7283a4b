//! The portal's view of batches.

use leptos::prelude::*;
use sealmark_client::{batch::BatchView, calls::register as calls, register::BatchRow};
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
    product::{self, Catalogue},
    session::Staff,
    table::{Bulk, Cell, Line, Table},
    ui::{Button, Empty, Form, Icon, Input, Job, Navigation, Row, Screen, TextField, Tone},
};

#[derive(Clone, Copy)]
pub enum Stage {
    InProgress,
    Completed,
    Withdrawn,
}

pub fn batches(stage: Stage) -> AnyView {
    let (staff, catalogue) = (Staff::get(), Catalogue::get());
    let (heading, stage) = match stage {
        Stage::InProgress => (t!("Batches in progress"), "inProgress"),
        Stage::Completed => (t!("Completed batches"), "completed"),
        Stage::Withdrawn => (t!("Recalled and cancelled"), "withdrawn"),
    };
    let line = move |BatchRow { id, number, product, producer, updated, progress, awaited }| {
        let tone = if stage == "withdrawn" { Tone::Bad } else { Tone::Plain };
        let progress = if awaited.is_empty() {
            Cell::Badge(tone, say(&progress))
        } else {
            Cell::Text(format!("{}. {}", say(&progress), t!("Waiting for {name}", name = awaited)))
        };
        let cells = [say(&product), producer.to_string(), locale().day(updated)]
            .map(Cell::Text)
            .into_iter()
            .chain([progress]);
        Line { path: route("/portal/batch", &[("id", &id)]), id, title: number, cells: cells.collect() }
    };
    let products = Signal::derive(move || {
        catalogue.0.get().map(|products| product::options(&products)).unwrap_or_default()
    });
    let table = Table {
        name: "batches",
        search_hint: t!("A batch number, or a business's name."),
        columns: vec![
            ("number", t!("Batch")),
            ("", t!("Product")),
            ("", t!("Producer")),
            ("updated", t!("Last change")),
            ("", t!("Progress")),
        ],
        filters: vec![("product", t!("Product"), products)],
        fixed: Some(("stage", stage)),
        actions: Vec::from_iter(
            (stage != "withdrawn" && staff.is_officer())
                .then(|| (t!("Recall"), recall_chosen as fn(Bulk) -> AnyView)),
        ),
        empty: || {
            view! { <Empty icon=Icon::Inbox title=t!("No batches here") text=t!("Producers open batches from their wallets.") /> }.into_any()
        },
    };
    view! { <Screen title=heading>{table.view(move |query| staff.call(calls::BatchTable { query }), line)}</Screen> }.into_any()
}

fn recall_chosen(bulk: Bulk) -> AnyView {
    let (staff, reason) = (Staff::get(), Input::empty());
    let submit = move || {
        let Some(reason) = reason.required() else { return };
        bulk.count(
            move |ids| staff.call(calls::RecallBatches { ids, reason: reason.clone() }),
            |count| t!("Batches recalled: {count}.", count = count),
        );
    };
    let question = t!(
        "Recall them all ({count})? Everyone who scans one is told not to consume it. This cannot be undone.",
        count = bulk.len()
    );
    view! {
        <Form job=bulk.job action=t!("Yes, recall") dangerous=true submit=submit>
            <p class="question">{question}</p>
            <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
        </Form>
    }
    .into_any()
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

/// `shipping` gives what stands above its steps.
pub fn staff_progress(shipping: fn(&sealmark_verifier::batch::DocumentId) -> AnyView) -> AnyView {
    let (staff, navigation) = (Staff::get(), Navigation::get());
    let remote = fetch(&navigation.param("id").unwrap_or_default());
    remote.screen(t!("Batch"), "/portal/in-progress", move |batch| {
        let list = match (batch.withdrawn, batch.batch_completed) {
            (true, _) => "/portal/withdrawn",
            (false, true) => "/portal/completed",
            (false, false) => "/portal/in-progress",
        };
        let document_id = batch.document_id.clone();
        let (job, path, name) = (Job::new(), route("/epcis", &[("id", document_id.as_str())]), format!("{}-epcis.json", batch.batch_id));
        let export = move || {
            let (path, name) = (path.clone(), name.clone());
            job.run(async move { staff.download(path, &name).await });
        };
        let recall = move |reason, job: Job| {
            let recall = Recall { document_id: document_id.clone(), reason };
            job.run(async move { staff.send::<Value>("POST", "/recall", &recall).await.map(|_| remote.start_over()) });
        };
        let actions = view! { <Button text=t!("Export as EPCIS") press=export /> {job.view()} {(batch.closed.is_none() && staff.is_officer()).then(|| recall_button(recall))} };
        screen(&batch, list.to_owned(), None, [shipping(&batch.document_id), actions.into_any()])
    })
}
