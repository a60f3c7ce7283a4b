//! The form for a visit, a sample or a laboratory's result. It is made for a phone.

use leptos::prelude::*;
use sealmark_client::{
    batch::MAX_ATTACHMENT_BYTES,
    control::{Inspection, InspectionFile},
};
use sealmark_verifier::{
    batch::{
        DocumentId, MAX_ATTACHMENTS,
        marks::{InspectionKind, InspectionOutcome},
    },
    json,
    name::Label,
    text::ToText,
    time::Date,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use crate::{
    api::route,
    browser,
    language::say,
    session::Staff,
    ui::{Checks, Choice, FileField, Form, Input, Job, Navigation, Notice, Screen, TextField, Tone},
};

fn options<T: Serialize + ToText>(all: [T; 3]) -> Vec<(String, String)> {
    all.iter().map(|one| (json::write(one).as_str().unwrap_or_default().to_owned(), say(one))).collect()
}

fn chosen<T: DeserializeOwned>(input: Input) -> Option<T> {
    json::read(&input.required()?.into()).ok()
}

/// Each file is sent when it is chosen.
fn files_field(files: RwSignal<Vec<InspectionFile>>, job: Job) -> AnyView {
    let staff = Staff::get();
    let add = move |file: web_sys::File| {
        job.run(async move {
            let hash = staff
                .upload("/inspection_file", &browser::read_file_up_to(MAX_ATTACHMENT_BYTES, &file).await?)
                .await?;
            let new = InspectionFile {
                name: Label::parse(&file.name()).unwrap_or_else(|_| Label::from_name("file")),
                hash,
            };
            files.try_update(|files| files.extend((!files.contains(&new)).then_some(new)));
            Ok(())
        });
    };
    let row = move |file: InspectionFile| {
        let (name, label) = (file.name.to_string(), t!("Remove {name}", name = file.name));
        view! { <li class="spread">{name} <button type="button" class="quiet" aria-label=label on:click=move |_| files.update(|files| files.retain(|other| *other != file))>{t!("Remove")}</button></li> }
    };
    let more = move || {
        match job.is_busy() {
        true => view! { <Notice tone=Tone::Plain text=t!("Your file is still being sent. Record the inspection once it is listed here.") /> }.into_any(),
        false if files.read().len() >= MAX_ATTACHMENTS => ().into_any(),
        false => view! { <FileField label=t!("Attach a PDF or a photo (optional)") accept="application/pdf,image/png,image/jpeg,image/webp" chosen=add /> }.into_any(),
    }
    };
    view! { <ul class="picks">{move || files.get().into_iter().map(row).collect_view()}</ul> {more} {job.view()} }.into_any()
}

pub fn record_inspection() -> AnyView {
    let (staff, navigation, job, sending, files) =
        (Staff::get(), Navigation::get(), Job::new(), Job::new(), RwSignal::new(Vec::new()));
    let [round, batch] =
        ["round", "batch"].map(|name| navigation.param(name).and_then(|id| DocumentId::parse(&id).ok()));
    let (business_id, is_batch) = (navigation.param("business"), batch.is_some());
    let back = batch.as_ref().map_or(format!("/portal/inspections?{}", navigation.query()), |id| {
        route("/portal/batch", &[("id", id.as_str())])
    });
    let (kind, date, done) =
        (Input::new("visit"), Input::new(browser::today().to_string()), format!("{back}&inspected=1"));
    let [outcome, finding, also, reason] = [(); 4].map(|()| Input::empty());
    let holds = Memo::new(move |_| also.value.read().contains("hold"));
    let submit = move || {
        let hold = if holds.get_untracked() { reason.required().map(Some) } else { Some(None) };
        let (Some(kind), Some(outcome), Some(finding), Some(day), Some(hold)) =
            (chosen(kind), chosen(outcome), finding.required(), date.parse(Date::parse), hold)
        else {
            return;
        };
        let (business_id, round, document_id, publish) =
            (business_id.clone(), round.clone(), batch.clone(), also.text().contains("publish"));
        let (inspection, done) = (
            Inspection {
                business_id,
                round,
                document_id,
                kind,
                date: day,
                outcome,
                finding,
                files: files.get_untracked(),
                publish,
                hold,
            },
            done.clone(),
        );
        if !untrack(|| sending.is_busy()) {
            job.run(async move {
                date.unless_blamed("date", staff.send::<Value>("POST", "/inspection", &inspection).await)
                    .map(|saved| saved.map_or((), |_| navigation.replace(&done)))
            });
        }
    };
    let extras = [
        Some(("publish", t!("Show it on the pack's page"))),
        staff.is_officer().then(|| ("hold", t!("Put the batch on hold"))),
    ];
    let extras = is_batch.then(|| view! { <Checks label=t!("Also") input=also options=extras.into_iter().flatten().collect() hint=t!("What is shown stays public for good. Files are never shown.") /> });
    view! {
        <Screen title=t!("Record an inspection") back=back>
            <Form job=job action=t!("Record it") submit=submit>
                <Choice label=t!("What it is") input=kind options=options([InspectionKind::Visit, InspectionKind::Sample, InspectionKind::Result]) />
                <Choice label=t!("Outcome") input=outcome options=options([InspectionOutcome::Passed, InspectionOutcome::Failed, InspectionOutcome::Pending]) />
                <TextField label=t!("What was found") input=finding kind="lines" />
                <TextField label=t!("Date") input=date kind="date" />
                {files_field(files, sending)}
                {extras}
                {move || holds.get().then(|| view! { <TextField label=t!("Reason for the hold") hint=t!("The reason is public.") input=reason /> })}
            </Form>
        </Screen>
    }.into_any()
}
