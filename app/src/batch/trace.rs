//! From a business and some days to every batch affected, to recall together or to export.

use leptos::prelude::*;
use sealmark_client::{batch::Reach, calls, register::BusinessView};
use sealmark_verifier::time::{DAY, Date};

use super::{close::with_reason, staff_row};
use crate::{
    api::route,
    browser,
    language::{locale, say},
    register,
    session::Staff,
    ui::{Button, Empty, Form, Icon, Input, Job, Navigation, Notice, Remote, Screen, TextField, Tone},
};

pub fn trace() -> AnyView {
    let (staff, navigation, job) = (Staff::get(), Navigation::get(), Job::new());
    let given = |name: &str, otherwise: String| Input::new(navigation.param(name).unwrap_or(otherwise));
    let (business, from, to) = (
        given("id", navigation.param("did").unwrap_or_default()),
        given("from", browser::day_of(browser::now().plus(-7 * DAY)).to_string()),
        given("to", browser::today().to_string()),
    );
    let asked = RwSignal::new(None);
    let submit = move || {
        if let (Some(id), Some(first), Some(last)) =
            (business.required(), from.parse(Date::parse), to.parse(Date::parse))
        {
            navigation.remember(&[("id", &id), ("from", &from.text()), ("to", &to.text())]);
            asked.set(Some((id, first, last)));
        }
    };
    // What is listed, and so what would be recalled, must always be what the form says.
    Effect::watch(
        move || [business, from, to].map(|input| input.value.get()),
        move |_, _, _| asked.set(None),
        false,
    );
    if navigation.param("to").is_some() {
        submit();
    }
    let found = move || {
        let (id, from, to) = asked.get()?;
        let page = Remote::new(move || staff.call(calls::register::BusinessPage { id: id.clone() }));
        Some(page.view(move |page| of_business(page.business, from, to)))
    };
    view! {
        <Screen title=t!("Trace and recall") lead=t!("Find every batch that a business's work went into, directly, through stores or through other batches.")>
            <Form job=job action=t!("Find the batches") submit=submit>
                {register::picker(t!("Business"), business)}
                <div class="pair"><TextField label=t!("First day") input=from kind="date" /> <TextField label=t!("Last day") input=to kind="date" /></div>
            </Form>
            {found}
        </Screen>
    }
    .into_any()
}

fn of_business(business: BusinessView, from: Date, to: Date) -> AnyView {
    let (staff, changed) = (Staff::get(), RwSignal::new(None));
    let suspect = StoredValue::new(calls::TraceBusiness { id: business.business_id.clone(), from, to });
    let remote = Remote::new(move || staff.call(suspect.get_value()));
    let contents = remote.view(move |reach| results(suspect.get_value(), reach, remote, changed));
    view! {
        <h2>{t!("{name}, from {first} to {last}", name = business.legal_name, first = from, last = to)}</h2>
        {move || changed.get().map(|text| view! { <Notice tone=Tone::Bad text=text /> })}
        {contents}
    }
    .into_any()
}

fn nothing_affected() -> AnyView {
    view! { <div role="status"><Empty icon=Icon::Check title=t!("No batch is affected") text=t!("Nothing that this business signed or supplied on those days is in a batch.") /></div> }.into_any()
}

/// `changed` says why a recall was not made, and outlasts the list that it was asked for.
fn results(
    suspect: calls::TraceBusiness,
    Reach { total, to_recall, batches }: Reach,
    remote: Remote<Reach>,
    changed: RwSignal<Option<String>>,
) -> AnyView {
    if total == 0 {
        return nothing_affected();
    }
    let (staff, job) = (Staff::get(), Job::new());
    let (from, to) = (suspect.from.to_string(), suspect.to.to_string());
    let file = route(
        "/trace.xlsx",
        &[
            ("businessId", suspect.id.as_str()),
            ("from", &from),
            ("to", &to),
            ("lang", locale().language().tag()),
        ],
    );
    let export = move || job.run(staff.download(file.clone(), "sealmark-trace.xlsx"));
    let act = move |reason, job: Job| {
        let calls::TraceBusiness { id, from, to } = suspect.clone();
        let call = calls::RecallBusiness { id, from, to, expected: to_recall, reason };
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
        {(to_recall > 0 && staff.is_officer()).then(|| with_reason(t!("Recall them all"), question, t!("Yes, recall"), act))}
        <ul class="rows">{batches.into_iter().map(staff_row).collect_view()}</ul>
        {more.map(|text| view! { <p class="muted">{text}</p> })}
    }
    .into_any()
}
