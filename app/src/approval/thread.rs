//! A thread: its documents, what the person can do, and its way through the steps.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark::vault::Contents;
use sealmark_verifier::{
    approval::{Act, Document, Ending, Step},
    credential::CredentialSubject,
};

use super::{
    apply, name_of,
    open::{Open, Waiting, addressed},
    upload,
};
use crate::{
    api::route,
    language::{locale, say},
    sealed::{self, Pins, fingerprint},
    ui::{Badge, Button, Confirm, Job, Link, Notice, Remote, Row, Screen, Tone},
};

pub fn thread(wallet: Contents) -> AnyView {
    let remote = addressed(wallet);
    remote.view(move |open| {
        let thread = open.thread();
        let done = thread.completed.map(|time| view! { <Notice tone=Tone::Good text=t!("Approved to the end on {date}.", date = time.date()) /> });
        let confirm = open.unconfirmed.iter().map(|waiting| confirm_key(&open, waiting, remote)).collect_view();
        let documents = thread.documents.iter().rev().map(|document| row(&open, document)).collect_view();
        let none = thread.documents.is_empty().then(|| view! { <p class="muted">{t!("None yet.")}</p> });
        let steps = thread.steps().enumerate().map(|(at, step)| step_view(&open, at, step)).collect_view();
        let contents = view! {
            {done}
            {thread.closed.then(|| view! { <Notice tone=Tone::Plain text=t!("This thread was closed before it was approved.") /> })}
            {confirm}
            {apply::view(&open, remote)}
            <h2>{t!("Documents")}</h2>
            {none}
            <ul class="rows">{documents}</ul>
            {upload::view(&open, remote)}
            <section class="card"><h2>{t!("Progress")}</h2> <ol class="timeline">{steps}</ol></section>
            <div class="actions"><Link to=open.path("log") text=t!("Log and export") /> {refresh(remote)}</div>
            {thread.may_close(&open.me.id).then(|| close(&open, remote))}
        }
        .into_any();
        let (lead, back) = (t!("Started {date}", date = locale().day(thread.opened)), route("/desk/chain", &[("id", &open.chain.id)]));
        view! { <Screen title=open.title() lead=lead back=back>{contents}</Screen> }.into_any()
    })
}

/// Reloading the page would lock the keys.
pub(super) fn refresh(remote: Remote<Arc<Open>>) -> AnyView {
    view! { <Button text=t!("Look again") press=move || remote.start_over() /> }.into_any()
}

fn close(open: &Arc<Open>, remote: Remote<Arc<Open>>) -> AnyView {
    let (job, open) = (Job::new(), Arc::clone(open));
    let confirmed = move || {
        let signing = Arc::clone(&open).sign(Act::Closed);
        job.run(async move { signing.await.map(|()| remote.reload()) });
    };
    let question = t!("Close this thread for good? None of its documents will count as approved.");
    view! { <Confirm text=t!("Close this thread") question=question action=t!("Yes, close it") job=job confirmed=confirmed /> }.into_any()
}

fn confirm_key(open: &Arc<Open>, waiting: &Waiting, remote: Remote<Arc<Open>>) -> AnyView {
    let (job, open, person) = (Job::new(), Arc::clone(open), waiting.0.subject().clone());
    let text = t!(
        "{name} has a new key, and waits for these files. Ask them, by phone or in person, for the fingerprint in their profile.",
        name = person.name()
    );
    let fingerprint = fingerprint(&person.id);
    let confirm = move || {
        let (pins, person) = (Pins::new(open.desk, &open.wallet), person.clone());
        // Loading the thread again shares with everybody who is pinned.
        job.run(async move { pins.pin(&person).await.map(|()| remote.reload()) });
    };
    view! { <Notice tone=Tone::Warn text=text><code>{fingerprint}</code> <Button text=t!("It is the same: share the files") press=confirm /></Notice> {job.view()} }.into_any()
}

pub(super) fn state_badge(open: &Open, document: &Document) -> AnyView {
    let (thread, file) = (open.thread(), open.files.get(&document.file.id));
    let (tone, text) = match &document.ended {
        Some(Ending::Declined(..)) => (Tone::Bad, t!("Declined")),
        Some(_) => (Tone::Plain, t!("Withdrawn")),
        None if file.is_some_and(|file| file.blocked) => (Tone::Bad, t!("Blocked")),
        None if thread.completed.is_some() => (Tone::Good, t!("Approved")),
        None if thread.may_review(document, &open.me.id) => (Tone::Warn, t!("Waiting for you")),
        None => (Tone::Plain, t!("Under review")),
    };
    view! { <Badge tone=tone text=text /> {document.erased.then(|| view! { <Badge tone=Tone::Plain text=t!("Erased") /> })} }.into_any()
}

/// What keeps the person from reading `document`, or why it was declined.
pub(super) fn remark(open: &Open, document: &Document) -> Option<String> {
    let (file, key) = (open.files.get(&document.file.id)?, open.keys.get(&document.file.id));
    match (key, &document.ended) {
        (Some((key, _)), Some(Ending::Declined(by, reason))) => {
            Some(format!("{}: {}", say(&by.name), key.open_reason(reason).unwrap_or_default()))
        }
        (Some(_), _) => None,
        (None, _) => {
            let holders: Vec<_> = file
                .holders
                .iter()
                .filter(|holder| **holder != open.me.id)
                .map(|holder| name_of(&open.names, holder))
                .collect();
            Some(match holders.is_empty() {
                true => t!("Nobody who could share this file still has its key."),
                false => t!(
                    "Waiting for one of these to open the thread, which shares this file with you: {names}. If you have a new key, read them the fingerprint in your profile.",
                    names = holders
                ),
            })
        }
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
    let names =
        |people: Vec<&str>| people.into_iter().map(|person| name_of(&open.names, person)).collect::<Vec<_>>();
    let state = if at < thread.passed.len() {
        let approved =
            |person: &&str| thread.live().any(|document| document.is_approved_by(&step.id, person));
        t!(
            "Approved by {names}",
            names = names(step.validators().map(|member| member.person.as_str()).filter(approved).collect())
        )
    } else if at == thread.passed.len() && !thread.closed {
        let people = step
            .members
            .iter()
            .map(|member| member.person.as_str())
            .filter(|person| Some(*person) != thread.applicant.as_deref());
        t!(
            "Waiting for {name}",
            name = names(
                people.chain(thread.applicant.as_deref()).filter(|person| thread.awaits(person)).collect()
            )
        )
    } else {
        if thread.closed { t!("Closed") } else { t!("Not reached yet") }
    };
    let class = (at >= thread.passed.len()).then_some("awaited");
    view! { <li class=class><h3>{say(&step.name)}</h3> <p class="muted">{state}</p></li> }.into_any()
}
