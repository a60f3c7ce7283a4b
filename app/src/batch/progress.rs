//! A batch as a timeline of what is signed and what is awaited.

use leptos::prelude::*;
use sealmark_client::batch::{BatchView, EventView, TaskView};
use sealmark_verifier::{batch::Closure, licence::VerifiedLicence};

use super::{attachments, close::own_recall, fetch, inputs, title};
use crate::{
    language::{locale, say},
    ui::{Badge, Fact, Link, Notice, Screen, Tone},
};

/// `shipping` gives what its producer sees above its steps.
pub fn own_progress(
    licence: &VerifiedLicence,
    id: &str,
    shipping: fn(VerifiedLicence, &str) -> AnyView,
) -> AnyView {
    let licence = licence.clone();
    fetch(id).screen(t!("Batch"), "/wallet/done", move |batch| {
        let is_own = licence.subject().last_in_chain
            && licence.subject().product_name == batch.product_name
            && licence.acts_for(&batch.created_on_behalf_of);
        view_with(
            &licence,
            &batch,
            None,
            is_own.then(|| shipping(licence.clone(), batch.document_id.as_str())),
        )
    })
}

/// The event of `licence`'s business, while it can be corrected.
pub(super) fn correctable<'a>(licence: &VerifiedLicence, batch: &'a BatchView) -> Option<&'a EventView> {
    let (subject, is_open) = (licence.subject(), !batch.batch_completed && batch.closed.is_none());
    // Another of the business's wallets may have signed it.
    let is_own = |event: &EventView| {
        let theirs = || VerifiedLicence::verify(event.vc_jwt.as_ref()?).ok();
        licence.acts_for(&event.from) || theirs().is_some_and(|theirs| licence.acts_for(theirs.business()))
    };
    let events = batch.events.as_ref().unwrap_or(&batch.completed_events);
    events.iter().find(|event| is_open && event.event == subject.allowed_event && is_own(event))
}

/// The batch, with what `licence`'s holder can do about it.
pub(super) fn own_view(licence: &VerifiedLicence, batch: &BatchView, notice: Option<String>) -> AnyView {
    view_with(licence, batch, notice, None)
}

fn view_with(
    licence: &VerifiedLicence,
    batch: &BatchView,
    notice: Option<String>,
    first: Option<AnyView>,
) -> AnyView {
    let subject = licence.subject();
    let is_producer =
        subject.last_in_chain && licence.acts_for(&batch.created_on_behalf_of) && batch.closed.is_none();
    let link = |shown: bool, screen: &str, text| {
        shown.then(|| view! { <Link to=format!("/wallet/{screen}/{}", batch.document_id) text=text /> })
    };
    let actions = view! {
        {link(correctable(licence, batch).is_some(), "correct", t!("Correct my step"))}
        {link(is_producer && !batch.batch_completed, "manage", t!("Change or cancel"))}
        {(is_producer && batch.batch_completed).then(|| own_recall(licence.clone(), batch.document_id.clone()))}
    };
    let back = if notice.is_some() { "/" } else { "/wallet/done" };
    screen(batch, back.to_owned(), notice, [first.into_any(), actions.into_any()])
}

pub(super) fn screen(
    batch: &BatchView,
    back: String,
    notice: Option<String>,
    [first, actions]: [AnyView; 2],
) -> AnyView {
    let lead = format!("{} · {}", say(&batch.product_label.text()), batch.created_on_behalf_of_name);
    let contents = view! {
        {withdrawal(batch)}
        {notice.map(|text| view! { <Notice tone=Tone::Plain text=text /> })}
        {first}
        {timeline(batch)}
        {made_from(batch)}
        <Link to=batch.link.clone() text=t!("View as a customer") outside=true />
        {actions}
    };
    view! { <Screen title=title(batch) lead=lead back=back>{contents}</Screen> }.into_any()
}

/// Why the batch must not be sold, if it must not.
pub(super) fn withdrawal(batch: &BatchView) -> Option<AnyView> {
    let text = match &batch.closed {
        Some(Closure { recalled: true, reason, time, .. }) => {
            t!("This batch was recalled on {date}: {reason}", date = time, reason = reason)
        }
        Some(Closure { reason, time, .. }) => {
            t!("This batch was cancelled on {date}: {reason}", date = time, reason = reason)
        }
        None => t!("This batch is made from one that has been recalled. Do not sell it."),
    };
    batch.withdrawn.then(|| view! { <Notice tone=Tone::Bad text=text /> }.into_any())
}

fn made_from(batch: &BatchView) -> Option<AnyView> {
    let fact = |input| view! { <Fact label=format!("{} · {}", inputs::name(input), input.producer) value=say(&input.amount()) /> };
    let facts = batch.inputs.iter().map(fact).collect_view();
    (!batch.inputs.is_empty()).then(|| view! { <section class="card"><h2>{t!("Made from")}</h2> <dl class="facts">{facts}</dl></section> }.into_any())
}

pub(super) fn progress_badge(batch: &BatchView) -> AnyView {
    let (tone, text) = if let Some(closure) = &batch.closed {
        if closure.recalled { (Tone::Bad, t!("Recalled")) } else { (Tone::Warn, t!("Cancelled")) }
    } else if batch.withdrawn {
        (Tone::Bad, t!("Made from a recalled batch"))
    } else if batch.batch_completed {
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

fn timeline(batch: &BatchView) -> AnyView {
    view! {
        <section class="card">
            <div class="spread"><h2>{t!("Progress")}</h2> {progress_badge(batch)}</div>
            <ol class="timeline">
                {batch.completed_events.iter().map(signed).collect_view()}
                {batch.pending_required_events.iter().filter(|_| batch.closed.is_none()).map(awaited).collect_view()}
            </ol>
        </section>
    }
    .into_any()
}

fn statement(event: &EventView) -> AnyView {
    let facts = event
        .readings
        .iter()
        .map(|reading| view! { <Fact label=say(&reading.label.text()) value=say(&reading.value) /> });
    let when = match &event.reason {
        Some(reason) => t!("Corrected {time}: {reason}", time = event.created_at, reason = reason),
        None => locale().time(event.created_at),
    };
    view! { <p class="muted">{format!("{} · {when}", event.from_name)}</p> <dl class="facts">{facts.collect_view()}</dl> {event.attachments.iter().map(attachments::link).collect_view()} }.into_any()
}

fn signed(event: &EventView) -> AnyView {
    let earlier = |version| view! { <div class="corrected"><p>{t!("Before it was corrected")}</p> {statement(version)}</div> };
    let unsigned = view! { <p class="badges"><Badge tone=Tone::Warn text=t!("licence presented; details recorded by the operator") /></p> };
    view! {
        <li>
            <h3>{say(&event.label.text())}</h3>
            {statement(event)}
            {event.corrected.iter().rev().map(earlier).collect_view()}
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
