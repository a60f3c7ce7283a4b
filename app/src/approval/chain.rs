//! One chain: its threads, and its steps.

use leptos::prelude::*;
use sealmark_client::{
    approval::{ChainPage, ChainView, ThreadSummary},
    calls,
    sealed::Names,
};
use sealmark_verifier::approval::{Category, Chain, Member, Step, Validator};

use super::{CHAINS, MY_CHAINS, name_of};
use crate::{
    api::route,
    language::{locale, say},
    session::{Desk, Staff, desk},
    ui::{Badge, Button, Confirm, Job, Link, Navigation, Notice, Remote, Row, Screen, Tone},
};

/// The chain's id, and the cursor of its page of threads.
fn addressed() -> (String, Option<u64>) {
    let navigation = Navigation::get();
    (
        navigation.param("id").unwrap_or_default(),
        navigation.param("before").and_then(|index| index.parse().ok()),
    )
}

pub fn own_chain() -> AnyView {
    let (desk, navigation, (id, before)) = (Desk::get(), Navigation::get(), addressed());
    let remote = Remote::new(move || desk.call(calls::OpenChainPage { id: id.clone(), before }));
    remote.screen(t!("Chain"), MY_CHAINS, move |page| {
        let (job, chain) = (Job::new(), page.view.chain.id.clone());
        let start = move || {
            let started = desk.call(calls::StartThread { chain: chain.clone() });
            job.run(
                async move { started.await.map(|id| navigation.go(&route("/desk/thread", &[("id", &id)]))) },
            );
        };
        let text =
            if page.view.chain.for_licences { t!("Apply for a licence") } else { t!("Start a thread") };
        let is_idle = page.view.threads.iter().all(|thread| !thread.awaits);
        let action =
            page.view.may_start.then(|| view! { <Button text=text main=is_idle press=start /> {job.view()} });
        screen(page, desk::chains(desk), action.into_any())
    })
}

pub fn inspect_chain() -> AnyView {
    let (staff, (id, before)) = (Staff::get(), addressed());
    let remote = Remote::new(move || staff.call(calls::InspectChainPage { id: id.clone(), before }));
    remote.screen(t!("Chain"), CHAINS, move |page| {
        let edit = route("/portal/edit-chain", &[("id", &page.view.chain.id)]);
        let actions =
            view! { <Link to=edit text=t!("Edit the chain") main=true /> {retire(staff, &page, remote)} };
        screen(page, CHAINS, actions.into_any())
    })
}

/// A button that retires the chain, or brings it back.
fn retire(staff: Staff, page: &ChainPage, remote: Remote<ChainPage>) -> AnyView {
    let (job, id, retired) = (Job::new(), page.view.chain.id.clone(), !page.retired);
    let change = move || {
        let call = staff.call(calls::RetireChain { id: id.clone(), retired });
        job.run(async move { call.await.map(|()| remote.reload()) });
    };
    if page.retired {
        return view! { <Button text=t!("Bring the chain back") press=change /> {job.view()} }.into_any();
    }
    let question = t!(
        "Retire this chain? Nobody can start a thread in it until you bring it back. Its open threads go on, and all stay readable."
    );
    view! { <Confirm text=t!("Retire the chain") question=question action=t!("Yes, retire it") job=job confirmed=change /> }.into_any()
}

fn screen(
    ChainPage { view, retired, stalls, .. }: ChainPage,
    back: &'static str,
    action: AnyView,
) -> AnyView {
    let ChainView { chain, names, absent, threads, before, .. } = view;
    let retired =
        retired.then(|| (Tone::Plain, t!("This chain is retired, so no new thread can be started in it.")));
    let notes = retired.into_iter().chain(stalls.iter().map(|stall| (Tone::Warn, say(stall))));
    let notes = notes.map(|(tone, text)| view! { <Notice tone=tone text=text /> }.into_any()).collect_view();
    let older = before.map(|index| {
        let to = route(
            &Navigation::get().path.get_untracked(),
            &[("id", &chain.id), ("before", &index.to_string())],
        );
        view! { <Link to=to text=t!("Older threads") /> }
    });
    let none = threads.is_empty().then(|| view! { <p class="muted">{t!("None yet.")}</p> });
    let (rows, steps) = (
        threads.into_iter().map(|thread| thread_row(thread, back != super::CHAINS)).collect_view(),
        steps(&chain, &names, &absent),
    );
    view! {
        <Screen title=chain.name.to_string() lead=t!("Led by {name}", name = name_of(&names, &chain.leader)) back=back>
            {notes}
            <h2>{t!("Threads")}</h2>
            {none}
            <ul class="rows">{rows}</ul>
            {older}
            {action}
            <section class="card"><h2>{t!("Steps")}</h2> {steps}</section>
        </Screen>
    }
    .into_any()
}

/// An admin sees where each step stands, but opens nothing.
fn thread_row(
    ThreadSummary { id, reference, opened, steps, passed, closed, application, awaits, .. }: ThreadSummary,
    opens: bool,
) -> AnyView {
    let number = t!("No. {reference}", reference = reference);
    let title =
        application.map_or(number.clone(), |application| format!("{number} · {}", application.legal_name));
    let documents: usize = steps.iter().map(|(_, count)| count).sum();
    let state = match steps.get(passed) {
        None if closed => view! { <Badge tone=Tone::Plain text=t!("Closed without a licence") /> },
        _ if closed => view! { <Badge tone=Tone::Plain text=t!("Closed") /> },
        None => view! { <Badge tone=Tone::Good text=t!("Approved to the end") /> },
        Some((step, _)) => {
            view! { <Badge tone=Tone::Plain text=t!("Step {number} of {total}: {step}", number = passed + 1, total = steps.len(), step = step) /> }
        }
    };
    let facts = view! {
        <p class="muted">{t!("Started {date}. Documents: {count}.", date = locale().day(opened), count = documents)}</p>
        <p class="badges">{awaits.then(|| view! { <Badge tone=Tone::Warn text=t!("Waiting for you") /> })} {state}</p>
    }
    .into_any();
    match opens {
        true => view! { <Row to=route("/desk/thread", &[("id", &id)]) title=title>{facts}</Row> }.into_any(),
        false => view! { <li class="row"><div><strong>{title}</strong> {facts}</div></li> }.into_any(),
    }
}

pub(super) fn wanted(Category { name, required, least, most, .. }: &Category) -> String {
    let (name, count) =
        (name.text(), if least == most { least.to_string() } else { format!("{least}–{most}") });
    if *required {
        t!("{category}: {count}", category = name, count = count)
    } else {
        t!("{category}: {count}, optional", category = name, count = count)
    }
}

fn rights(member: &Member) -> String {
    let validator = member.validator.map(|validator| match validator {
        Validator::Required => t!("must approve"),
        Validator::Optional => t!("may approve"),
    });
    [member.reads.then(|| t!("downloads")), member.writes.then(|| t!("uploads")), validator]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(", ")
}

fn steps(chain: &Chain, names: &Names, absent: &[String]) -> AnyView {
    let step = |step: &Step| {
        let person = |member: &Member| {
            let absent = absent
                .contains(&member.person)
                .then(|| view! { <Badge tone=Tone::Warn text=t!("Cannot sign in") /> });
            view! { <p>{name_of(names, &member.person)} <span class="muted">{format!(" · {} ", rights(member))}</span> {absent}</p> }
        };
        let categories = step
            .categories
            .iter()
            .map(|category| view! { <Badge tone=Tone::Plain text=wanted(category) /> })
            .collect_view();
        view! { <li class="awaited"><h3>{say(&step.name)}</h3> {step.members.iter().map(person).collect_view()} <p class="badges">{categories}</p></li> }
    };
    view! { <ol class="timeline">{chain.steps.iter().map(step).collect_view()}</ol> }.into_any()
}
