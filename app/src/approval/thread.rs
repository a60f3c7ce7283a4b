//! A thread: its documents, what the person can do, and its way through the steps.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::vault::Contents;
use sealmark_verifier::approval::{Act, Document, Ending, Step};

use super::{
    apply, holds, name_of,
    open::{Deed, Open, screen},
    upload,
};
use crate::{
    api::route,
    language::{locale, say},
    sealed,
    ui::{Badge, Button, Confirm, Job, Link, Notice, Remote, Row, Screen, Tone},
};

pub fn thread(wallet: Contents) -> AnyView {
    screen(wallet, |open, remote| {
        let thread = open.thread();
        let done = thread.completed.filter(|_| !thread.closed).map(|time| view! { <Notice tone=Tone::Good text=t!("Approved to the end on {date}.", date = locale().day(time)) /> });
        let confirm = open
            .ring
            .unconfirmed
            .iter()
            .map(|person| sealed::confirm_key(&open.device, person, move || remote.reload()))
            .collect_view();
        let documents = thread.documents.iter().rev().map(|document| row(&open, document)).collect_view();
        let none = thread.documents.is_empty().then(|| view! { <p class="muted">{t!("None yet.")}</p> });
        let steps = thread.steps().enumerate().map(|(at, step)| step_view(&open, at, step)).collect_view();
        let contents = view! {
            {done}
            {thread.closure().map(|text| view! { <Notice tone=Tone::Plain text=say(&text) /> })}
            {confirm}
            {holds::view(&open, remote)}
            {apply::view(&open, remote)}
            <h2>{t!("Documents")}</h2>
            {none}
            <ul class="rows">{documents}</ul>
            {upload::view(&open, remote)}
            <section class="card"><h2>{t!("Progress")}</h2> <ol class="timeline">{steps}</ol></section>
            <div class="actions"><Link to=open.path("log") text=t!("Log and export") /> {refresh(remote)}</div>
            {thread.may_close(open.me()).then(|| close(&open, remote))}
        }
        .into_any();
        let (lead, back) = (
            t!("Started {date}", date = locale().day(thread.opened)),
            route("/desk/chain", &[("id", &open.chain.id)]),
        );
        view! { <Screen title=open.title() lead=lead back=back>{contents}</Screen> }.into_any()
    })
}

/// Reloading the page would lock the keys.
pub(super) fn refresh(remote: Remote<Arc<Open>>) -> AnyView {
    view! { <Button text=t!("Refresh") press=move || remote.start_over() /> }.into_any()
}

fn close(open: &Arc<Open>, remote: Remote<Arc<Open>>) -> AnyView {
    let (job, open) = (Job::new(), Arc::clone(open));
    let confirmed = move || open.sign_and_reload(Deed::Act(Act::Closed), job, remote);
    let question = t!("Close this thread for good? None of its documents will count as approved.");
    view! { <Confirm text=t!("Close this thread") question=question action=t!("Yes, close it") job=job confirmed=confirmed /> }.into_any()
}

pub(super) fn state_badge(open: &Open, document: &Document) -> AnyView {
    let (thread, file) = (open.thread(), open.ring.files.get(&document.file.id));
    let (tone, text) = match &document.ended {
        Some(Ending::Declined(..)) => (Tone::Bad, t!("Declined")),
        Some(_) => (Tone::Plain, t!("Withdrawn")),
        None if file.is_some_and(|file| file.blocked) => (Tone::Bad, t!("Blocked")),
        None if thread.closed => (Tone::Plain, t!("Closed")),
        None if thread.completed.is_some() => (Tone::Good, t!("Approved")),
        None if thread.may_review(document, open.me()) => (Tone::Warn, t!("Waiting for you")),
        None => (Tone::Plain, t!("Under review")),
    };
    view! { <Badge tone=tone text=text /> {document.erased.then(|| view! { <Badge tone=Tone::Plain text=t!("Erased") /> })} }.into_any()
}

/// What keeps the person from reading `document`, or why it was declined.
pub(super) fn remark(open: &Open, document: &Document) -> Option<String> {
    match (open.ring.keys.get(&document.file.id), &document.ended) {
        (Some((key, _)), Some(Ending::Declined(by, reason))) => {
            Some(format!("{}: {}", say(&by.name), key.open_reason(reason).unwrap_or_default()))
        }
        _ => open.ring.delay(&document.file.id, open.me()),
    }
}

fn row(open: &Open, document: &Document) -> AnyView {
    let facts = format!(
        "{} · {} · {}",
        say(&document.category.name.text()),
        sealed::size(document.file.size),
        say(&document.by.name)
    );
    let (remark, badge) = (
        remark(open, document).map(|text| view! { <p class="note">{text}</p> }),
        state_badge(open, document),
    );
    let to = route("/desk/review", &[("id", &open.thread().id), ("file", &document.file.id)]);
    view! { <Row to=to title=open.name_of(document)><p class="muted">{facts}</p> <p class="badges">{badge}</p> {remark}</Row> }.into_any()
}

fn step_view(open: &Open, at: usize, step: &Step) -> AnyView {
    let thread = open.thread();
    let names = |people: Vec<&str>| {
        people.into_iter().map(|person| name_of(&open.ring.names, person)).collect::<Vec<_>>()
    };
    let state = if at < thread.passed.len() {
        let approved =
            |person: &&str| thread.live().any(|document| document.is_approved_by(&step.id, person));
        t!(
            "Approved by {names}",
            names = names(step.validators().map(|member| member.person.as_str()).filter(approved).collect())
        )
    } else if at == thread.passed.len() && !thread.closed {
        let mut awaited = Vec::new();
        for person in thread.chain.people().chain(thread.applicant.as_deref()) {
            if !awaited.contains(&person) && thread.awaits(person) {
                awaited.push(person);
            }
        }
        t!("Waiting for {name}", name = names(awaited))
    } else {
        if thread.closed { t!("Closed") } else { t!("Not reached yet") }
    };
    let class = (at >= thread.passed.len()).then_some("awaited");
    view! { <li class=class><h3>{say(&step.name)}</h3> <p class="muted">{state}</p></li> }.into_any()
}
