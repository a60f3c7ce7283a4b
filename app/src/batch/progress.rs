//! A batch as a timeline of what is signed and what is awaited.

use leptos::prelude::*;
use sealmark::batch::{BatchView, EventView, TaskView};

use super::{fetch, title};
use crate::{
    language::{locale, say},
    site::site,
    ui::{Badge, Fact, Link, Screen, Tone},
};

pub fn progress(id: &str, back: fn(&BatchView) -> String) -> AnyView {
    fetch(id).view(move |batch| {
        let lead = format!("{} · {}", say(&batch.product_label.text()), batch.created_on_behalf_of_name);
        view! {
            <Screen title=title(&batch) lead=lead back=back(&batch)>
                {timeline(&batch)}
                <Link to=batch.document_id.link(&site().public_url) text=t!("View as a customer") outside=true />
            </Screen>
        }
        .into_any()
    })
}

pub(super) fn progress_badge(batch: &BatchView) -> AnyView {
    let (tone, text) = if batch.batch_completed {
        (Tone::Good, t!("Complete"))
    } else {
        (
            Tone::Plain,
            t!(
                "{done} of {total} steps signed",
                done = batch.completed_events.len(),
                total = batch.required_events.len()
            ),
        )
    };
    view! { <Badge tone=tone text=text /> }.into_any()
}

pub(super) fn timeline(batch: &BatchView) -> AnyView {
    view! {
        <section class="card">
            <div class="spread"><h2>{t!("Progress")}</h2> {progress_badge(batch)}</div>
            <ol class="timeline">
                {batch.completed_events.iter().map(signed).collect_view()}
                {batch.pending_required_events.iter().map(awaited).collect_view()}
            </ol>
        </section>
    }
    .into_any()
}

fn signed(event: &EventView) -> AnyView {
    let facts = event
        .readings
        .iter()
        .map(|reading| view! { <Fact label=say(&reading.label.text()) value=say(&reading.value) /> });
    let unsigned = view! { <p class="badges"><Badge tone=Tone::Warn text=t!("licence presented; details recorded by the operator") /></p> };
    view! {
        <li>
            <h3>{say(&event.label.text())}</h3>
            <p class="muted">{format!("{} · {}", event.from_name, locale().time(event.created_at))}</p>
            <dl class="facts">{facts.collect_view()}</dl>
            {(!event.details_signed).then_some(unsigned)}
        </li>
    }
    .into_any()
}

fn awaited(task: &TaskView) -> AnyView {
    view! {
        <li class="awaited">
            <h3>{say(&task.label.text())}</h3>
            <p class="muted">{t!("Waiting for {name}", name = task.from_name)}</p>
        </li>
    }
    .into_any()
}
