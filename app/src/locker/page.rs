//! A locker: its states, what this person may do, its documents and its history.

use std::future::ready;

use leptos::prelude::*;
use sealmark_client::{calls, vault::Contents};
use sealmark_verifier::{
    locker::{Act, Action, Locker, State},
    private::SealedFile,
};

use super::{
    LIST, bank, door,
    open::{Open, Visit, addressed},
    path, sharing, state_name,
};
use crate::{
    api::route,
    grant,
    sealed::{self, history},
    ui::{Button, Fact, Navigation, Notice, Remote, Row, Screen, Tone},
};

/// `inside` for somebody who takes part, and the door for anybody else.
fn visit(wallet: Contents, inside: impl Fn(Open) -> AnyView + Clone + Send + Sync + 'static) -> AnyView {
    let (id, remote) = addressed(wallet);
    remote.screen(t!("Locker"), LIST, move |visit| match visit {
        Visit::Inside(visit) => inside(Open { inside: visit, remote }),
        Visit::Outside(visit) => door::view(id.clone(), visit, remote),
    })
}

pub fn locker(wallet: Contents) -> AnyView {
    visit(wallet, |open| {
        let (Open { inside, remote }, locker) = (open.clone(), open.locker());
        let confirm = inside
            .ring
            .unconfirmed
            .iter()
            .map(|person| sealed::confirm_key(&inside.device, person, move || remote.reload()))
            .collect_view();
        let contents = view! {
            {states(&open)}
            {absent_agent(&open)}
            {confirm}
            {bank::begin_review(&open)} {bank::upload(&open)} {bank::reject(&open)}
            {sharing::current(&open)}
            {documents(&open)}
            {sharing::share(&open)}
            <div class="actions"><Button text=t!("Refresh") press=move || remote.start_over() /></div>
            {log(&open)}
            {terminate(&open)}
        }
        .into_any();
        let title = locker.name.to_string();
        view! { <Screen title=title back=LIST>{contents}</Screen> }.into_any()
    })
}

fn terminate(open: &Open) -> Option<AnyView> {
    let words = if open.locker().files.is_empty() {
        [
            t!("Cancel the request"),
            t!("Cancel your request for this locker? The bank agent is told."),
            t!("Yes, cancel the request"),
        ]
    } else {
        let question = t!(
            "Terminate this locker for good? Any access ends, and only its owner can still read its documents."
        );
        [t!("Terminate"), question, t!("Yes, terminate")]
    };
    open.confirm(Action::Terminate, Act::Terminated, words)
}

/// Whether this person owns the locker, and it waits for its agent.
fn awaits_bank(open: &Open) -> bool {
    let Locker { state, owner, .. } = open.locker();
    matches!(state, State::Requested | State::DocumentReview) && open.me() == owner.person
}

/// Tells an owner who waits for an agent that can no longer act.
fn absent_agent(open: &Open) -> Option<AnyView> {
    let (desk, agent) = (open.inside.device.wire, awaits_bank(open).then(|| open.locker().agent.clone())?);
    Some(Remote::new(move || desk.call(calls::BankAgents {})).view(move |agents| {
        let text = t!(
            "{name} can no longer act for the bank. Cancel this request, and ask another agent.",
            name = agent.name
        );
        let is_absent = agents.iter().all(|(other, _)| other.person != agent.person);
        is_absent.then(|| view! { <Notice tone=Tone::Warn text=text /> }).into_any()
    }))
}

fn states(open: &Open) -> AnyView {
    let Locker { state: current, owner, agent, identifier, rejection, .. } = open.locker();
    let state = |state: State| view! { <li aria-current=(state == *current).then_some("step")>{state_name(state)}</li> };
    let next = awaits_bank(open)
        .then(|| t!("Give your documents to {name}, who reviews them and puts them in.", name = agent.name));
    view! {
        <section class="card">
            <ul class="states" aria-label=t!("The locker's states")>{State::ALL.into_iter().map(state).collect_view()}</ul>
            {next.map(|text| view! { <p>{text}</p> })}
            {rejection.as_ref().and_then(|reason| grant::note(&open.inside.device.sealing_key(), reason))}
            <dl class="facts">
                <Fact label=t!("Owner") value=owner.name.clone() />
                <Fact label=t!("Bank agent") value=agent.name.clone() />
                {identifier.as_ref().map(|identifier| view! { <Fact label=t!("Locker identifier") value=identifier.to_string() /> })}
            </dl>
        </section>
    }
    .into_any()
}

fn name_of(open: &Open, file: &SealedFile) -> String {
    open.inside.ring.keys.get(&file.id).map_or_else(|| t!("Document"), |(_, label)| label.name.clone())
}

fn documents(open: &Open) -> Option<AnyView> {
    let locker = open.locker();
    let row = |file: &SealedFile| {
        let (size, delay) = (sealed::size(file.size), open.inside.ring.delay(&file.id, open.me()));
        let to = route("/desk/document", &[("id", &locker.id), ("file", &file.id)]);
        view! { <Row to=to title=name_of(open, file)><p class="muted">{size}</p> {delay.map(|text| view! { <p class="note">{text}</p> })}</Row> }
    };
    let is_shown = !locker.files.is_empty() && locker.may_read(open.me());
    is_shown.then(|| view! { <h2>{t!("Documents")}</h2> <ul class="rows">{locker.files.iter().map(row).collect_view()}</ul> }.into_any())
}

fn log(open: &Open) -> AnyView {
    let inside = &open.inside;
    let lines = open
        .locker()
        .history
        .iter()
        .rev()
        .map(|entry| history::line(entry.time, &entry.what, None, None))
        .collect_view();
    let export = history::export("locker.json".to_owned(), inside.bundle.clone(), inside.ring.salts(), false);
    view! {
        <section class="card long">
            <h2>{t!("History")}</h2>
            {inside.checked.is_excerpt.then(|| view! { <p class="muted">{t!("You see how the locker began, and your own access. Anybody else's is left out.")}</p> })}
            <ol class="timeline">{lines}</ol>
            {history::checked(inside.checked.as_of)}
            <details><summary>{t!("Check it without this server")}</summary> <div class="stack">{export}</div></details>
        </section>
    }
    .into_any()
}

pub fn document(wallet: Contents) -> AnyView {
    let id = Navigation::get().param("file").unwrap_or_default();
    visit(wallet, move |open| {
        let (locker, ring) = (open.locker(), &open.inside.ring);
        let file = locker.files.iter().find(|file| file.id == id);
        let name = file.map_or_else(|| t!("Document"), |file| name_of(&open, file));
        let contents = match (file, ring.files.get(&id), ring.keys.get(&id).cloned()) {
            (_, Some(stored), _) if stored.blocked => sealed::blocked(),
            (Some(file), _, Some(key)) => {
                let name = name.clone();
                sealed::reader(
                    file.clone(),
                    move || ready(Ok(key.clone())),
                    move |file| sealed::checked(file, name.clone(), true),
                )
            }
            _ => {
                let text = ring
                    .delay(&id, open.me())
                    .unwrap_or_else(|| t!("There is no such file, or you may not read it."));
                view! { <Notice tone=Tone::Plain text=text /> }.into_any()
            }
        };
        let (lead, back) = (locker.name.to_string(), path(&locker.id));
        view! { <Screen title=name lead=lead back=back>{contents}</Screen> }.into_any()
    })
}
