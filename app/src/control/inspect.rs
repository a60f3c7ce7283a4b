//! An inspector finds a batch by its code, and sees what has been inspected.

use leptos::prelude::*;
use sealmark_client::control::{FoundPack, InspectionFile, InspectionView};
use sealmark_verifier::batch::{Link as PackLink, marks::InspectionOutcome};

use crate::{
    api::route,
    language::{locale, say},
    session::Staff,
    site::href,
    ui::{
        Badge, Empty, Form, Icon, Input, Job, Link, Navigation, Notice, Remote, Scanner, Screen, TextField,
        Tone, paged,
    },
};

pub fn inspect() -> AnyView {
    let (staff, navigation, job, typed) = (Staff::get(), Navigation::get(), Job::new(), Input::empty());
    let find = move |text: String| {
        typed.set(text.trim());
        if PackLink::parse(&text).is_none() {
            return navigation.go(&route("/portal/completed", &[("q", text.trim())]));
        }
        let found = untrack(|| staff.fetch::<FoundPack>(route("/app/pack", &[("link", text.trim())])));
        job.run(async move {
            found.await.map(|pack| {
                navigation
                    .go(&route("/portal/batch", &[("id", pack.document_id.as_str()), ("pack", &pack.note)]))
            })
        });
    };
    view! {
        <Screen title=t!("Inspect") lead=t!("Scan the code on a pack, to open its batch.")>
            <Scanner main=true found=find />
            <Form job=job action=t!("Find the batch") secondary=true submit=move || typed.required().map_or((), find)>
                <TextField label=t!("Or type its batch number, or paste its link") input=typed />
            </Form>
            <p class="muted">{t!("To inspect a business or a round, open it under Businesses.")}</p>
            <h2>{t!("Inspections")}</h2>
            {list(String::new(), none_yet)}
        </Screen>
    }.into_any()
}

fn none_yet() -> AnyView {
    view! { <Empty icon=Icon::Inbox title=t!("No inspections yet") text=t!("Visits, samples and laboratory results appear here.") /> }.into_any()
}

fn file(InspectionFile { name, hash }: InspectionFile) -> AnyView {
    let (staff, job, label) = (Staff::get(), Job::new(), name.to_string());
    let save = move |_| {
        let (path, name) = (route("/inspection_file", &[("hash", &hash.to_string())]), name.to_string());
        job.run(async move { staff.download(path, &name).await });
    };
    view! { <div><button type="button" class="quiet" on:click=save>{Icon::Download.view()} {label}</button> {job.view()}</div> }.into_any()
}

fn card(InspectionView { inspection, by, by_certifier, name, subject, .. }: InspectionView) -> AnyView {
    let tone = match inspection.outcome {
        InspectionOutcome::Passed => Tone::Good,
        InspectionOutcome::Failed => Tone::Bad,
        InspectionOutcome::Pending => Tone::Plain,
    };
    let (path, id, what) = match (&inspection.document_id, &inspection.round, subject.unwrap_or_default()) {
        (Some(id), _, lot) => {
            ("/portal/batch", id.to_string(), format!("{name} · {}", t!("Batch {id}", id = lot)))
        }
        (_, Some(id), round) => {
            ("/portal/round", id.to_string(), format!("{name} · {}", t!("Round {name}", name = round)))
        }
        _ => ("/portal/business", inspection.business_id.clone().unwrap_or_default(), name.to_string()),
    };
    let is_open = Navigation::get().param("id").is_some_and(|open| open == id);
    let subject =
        (!is_open).then(|| view! { <a class="quiet" href=href(&route(path, &[("id", &id)]))>{what}</a> });
    let by = if by_certifier { format!("{by} ({})", t!("Certifier")) } else { by };
    view! {
        <li class="card">
            <div class="spread"><strong>{say(&inspection.kind)}</strong> <p class="badges"><Badge tone=tone text=say(&inspection.outcome) /> <Badge tone=Tone::Plain text=if inspection.publish { t!("Published") } else { t!("Confidential") } /></p></div>
            <p class="note">{inspection.finding}</p>
            {inspection.files.into_iter().map(file).collect_view()}
            <div class="spread"><p class="muted">{format!("{} · {by}", locale().date(inspection.date))}</p> {subject}</div>
        </li>
    }.into_any()
}

fn list(query: String, empty: fn() -> AnyView) -> AnyView {
    let staff = Staff::get();
    Remote::new(move || staff.page::<InspectionView>(format!("/inspections?limit=20&{query}")))
        .view(move |page| paged(staff.client(), page, card, empty))
}

/// The way to record an inspection of the `what` with this `id`, and those so far.
pub(super) fn of_record(what: &str, id: &str) -> AnyView {
    let saved = Navigation::get()
        .param("inspected")
        .map(|_| view! { <Notice tone=Tone::Good text=t!("The inspection is recorded.") /> });
    let query = crate::api::encode(&[(if what == "business" { "businessId" } else { "id" }, id)]);
    let empty = if what == "batch" { || ().into_any() } else { none_yet as fn() -> AnyView };
    view! { {saved} <Link to=route("/portal/inspection", &[(what, id)]) text=t!("Record an inspection") main=true /> {list(query, empty)} }.into_any()
}

/// Those of the business or the round in the address.
pub fn inspections() -> AnyView {
    let navigation = Navigation::get();
    let what = if navigation.param("round").is_some() { "round" } else { "business" };
    let id = navigation.param(what).unwrap_or_default();
    let (back, contents) = (route(&format!("/portal/{what}"), &[("id", &id)]), of_record(what, &id));
    view! { <Screen title=t!("Inspections") back=back>{contents}</Screen> }.into_any()
}
