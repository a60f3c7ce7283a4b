//! From a business and some days to every batch affected, to recall together or to export.

use leptos::prelude::*;
use sealmark_client::{
    batch::{Reach, Suspect},
    calls,
};
use sealmark_verifier::{
    identity::Did,
    name::Label,
    time::{DAY, Date},
};

use super::{close::with_reason, staff_row};
use crate::{
    api::route,
    browser,
    language::{locale, say},
    session::Staff,
    ui::{
        Button, Empty, Form, Icon, Input, Job, Navigation, Notice, Remote, Screen, Select, TextField, Tone,
        shorten,
    },
};

pub fn trace() -> AnyView {
    let staff = Staff::get();
    let form = Remote::new(move || staff.call(calls::Businesses {})).view(form);
    view! { <Screen title=t!("Trace and recall") lead=t!("Find every batch that a business's work went into, directly or through other batches.")>{form}</Screen> }.into_any()
}

fn form(businesses: Vec<(Did, Label)>) -> AnyView {
    let (staff, navigation) = (Staff::get(), Navigation::get());
    let given = |name: &str, otherwise: String| Input::new(navigation.param(name).unwrap_or(otherwise));
    let (actor, from, to) = (
        given("did", String::new()),
        given("from", browser::day_of(browser::now().plus(-7 * DAY)).to_string()),
        given("to", browser::today().to_string()),
    );
    let option = |(did, name): &(Did, Label)| {
        let namesakes = businesses.iter().filter(|(_, other)| other == name).count() > 1;
        (
            did.to_string(),
            if namesakes { format!("{name} ({})", shorten(did.as_str())) } else { name.to_string() },
        )
    };
    let options: Vec<_> = businesses.iter().map(option).collect();
    let asked = RwSignal::new(None);
    let submit = move || {
        if let (Some(did), Some(first), Some(last)) =
            (actor.parse(Did::parse), from.parse(Date::parse), to.parse(Date::parse))
        {
            navigation.remember(&[("did", &actor.text()), ("from", &from.text()), ("to", &to.text())]);
            asked.set(Some(Suspect { actor: did, from: first, to: last }));
        }
    };
    // What is listed, and so what would be recalled, must always be what the form says.
    Effect::watch(
        move || [actor, from, to].map(|input| input.value.get()),
        move |_, _, _| asked.set(None),
        false,
    );
    if navigation.param("to").is_some() {
        submit();
    }
    let found = move || {
        let suspect = StoredValue::new(asked.get()?);
        let remote = Remote::new(move || staff.call(calls::Trace { suspect: suspect.get_value() }));
        let changed = RwSignal::new(None);
        let (name, Suspect { from, to, .. }) = (
            businesses
                .iter()
                .find(|(did, _)| *did == suspect.get_value().actor)
                .map(|(_, name)| name.clone())?,
            suspect.get_value(),
        );
        Some(view! {
            <h2>{t!("{name}, from {first} to {last}", name = name, first = from, last = to)}</h2>
            {move || changed.get().map(|text| view! { <Notice tone=Tone::Bad text=text /> })}
            {remote.view(move |reach| results(suspect.get_value(), reach, remote, changed))}
        })
    };
    view! {
        <Form job=Job::new() action=t!("Find the batches") submit=submit>
            <Select label=t!("Business") input=actor options=options />
            <div class="pair"><TextField label=t!("First day") input=from kind="date" /> <TextField label=t!("Last day") input=to kind="date" /></div>
        </Form>
        {found}
    }
    .into_any()
}

/// `changed` says why a recall was not made, and outlasts the list that it was asked for.
fn results(
    suspect: Suspect,
    Reach { total, to_recall, batches }: Reach,
    remote: Remote<Reach>,
    changed: RwSignal<Option<String>>,
) -> AnyView {
    if total == 0 {
        return view! { <div role="status"><Empty icon=Icon::Check title=t!("No batch is affected") text=t!("This business signed nothing on or for those days.") /></div> }.into_any();
    }
    let (staff, job) = (Staff::get(), Job::new());
    let (from, to) = (suspect.from.to_string(), suspect.to.to_string());
    let file = route(
        "/trace.xlsx",
        &[
            ("actorDID", suspect.actor.as_str()),
            ("from", &from),
            ("to", &to),
            ("lang", locale().language().tag()),
        ],
    );
    let export = move || job.run(staff.download(file.clone(), "sealmark-trace.xlsx"));
    let act = move |reason, job: Job| {
        let call = calls::RecallTraced { suspect: suspect.clone(), expected: to_recall, reason };
        job.run(async move {
            changed.set(match staff.call(call).await {
                Err(failure) if failure.problem().code == "ReachChanged" => Some(say(&failure)),
                answer => answer.map(|()| None)?,
            });
            remote.start_over();
            Ok(())
        });
    };
    let (tone, summary) = match to_recall {
        0 => (Tone::Good, t!("Batches affected: {total}. All of them are recalled.", total = total)),
        _ => (
            Tone::Warn,
            t!("Batches affected: {total}. Not yet recalled: {count}.", total = total, count = to_recall),
        ),
    };
    let question = t!(
        "Recall them all ({count})? Everyone who scans one is told not to consume it. This cannot be undone.",
        count = to_recall
    );
    let more =
        (batches.len() < total).then(|| t!("Only the first {count} are shown.", count = batches.len()));
    view! {
        <Notice tone=tone text=summary />
        <Button text=t!("Export a spreadsheet") icon=Icon::Download press=export />
        {job.view()}
        {(to_recall > 0).then(|| with_reason(t!("Recall them all"), question, t!("Yes, recall"), act))}
        <ul class="rows">{batches.into_iter().map(staff_row).collect_view()}</ul>
        {more.map(|text| view! { <p class="muted">{text}</p> })}
    }
    .into_any()
}
