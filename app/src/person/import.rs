//! Importing a spreadsheet of people, with a preview, and exporting one.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::person::{Details, ImportReport};
use sealmark_verifier::text::Text;
use web_sys::File;

use super::{LIST, role_names};
use crate::{
    api::route,
    browser,
    language::say,
    session::Staff,
    ui::{Button, FileField, Form, Icon, Input, Job, Link, Notice, Screen, TextField, Tone},
};

const ROUTE: &str = "/app/people/import";
/// A page with more would be slow. The rest are in a file.
const SHOWN_LINES: usize = 100;

/// A file, and what the server made of it.
#[derive(Clone)]
struct Preview {
    file: Arc<Vec<u8>>,
    country: String,
    report: ImportReport,
}

pub fn import() -> AnyView {
    let (staff, job, country) = (Staff::get(), Job::new(), Input::empty());
    let (chosen, preview, imported) =
        (RwSignal::new(None::<(String, Arc<Vec<u8>>)>), RwSignal::new(None), RwSignal::new(None));
    let check = move |file: Arc<Vec<u8>>| async move {
        preview.set(None);
        imported.set(None);
        let code = country.text().trim().to_owned();
        let report = country.unless_blamed(
            "countryCode",
            staff.upload(&route(ROUTE, &[("countryCode", &code)]), &file).await,
        )?;
        preview.set(report.map(|report| Preview { file, country: code, report }));
        Ok(())
    };
    let choose = move |file: File| {
        job.run(async move {
            let bytes = Arc::new(browser::read_file(&file).await?);
            chosen.set(Some((file.name(), Arc::clone(&bytes))));
            check(bytes).await
        });
    };
    let again = move || chosen.get_untracked().into_iter().for_each(|(_, file)| job.run(check(file)));
    let options = move || {
        let (name, _) = chosen.get()?;
        Some(view! {
            <Form job=job action=t!("Check again") secondary=true submit=again>
                <h2>{name}</h2>
                <TextField label=t!("Country code") hint=t!("Only for phone numbers that have none. Cyprus is 357.") input=country keyboard="tel" />
            </Form>
        })
    };
    let outcome = move || {
        match imported.get() {
        Some(count) => view! { <Notice tone=Tone::Good text=t!("People added: {count}. They have not been invited yet.", count = count) /> <Link to=LIST text=t!("See the list") main=true /> }.into_any(),
        None => view! { {move || chosen.read().is_none().then(|| job.view())} {move || preview.get().map(|shown| untrack(|| report(shown, preview, imported)))} {options} }.into_any(),
    }
    };
    view! {
        <Screen title=t!("Import or export") back=LIST>
            <div class="card">
                <p>{t!("Choose an .xlsx, .xls, .ods or .csv file with the columns First name, Last name, Email and Phone. Company, Description and Roles are optional. You see a preview first.")}</p>
                <FileField label=t!("Choose a spreadsheet") accept=".xlsx,.xls,.ods,.csv,.tsv,.txt" chosen=choose />
            </div>
            {outcome}
            <h2>{t!("Export")}</h2>
            {export()}
        </Screen>
    }
    .into_any()
}

fn report(shown: Preview, preview: RwSignal<Option<Preview>>, imported: RwSignal<Option<usize>>) -> AnyView {
    let (staff, job, ImportReport { new, known, first, faults, notes }) =
        (Staff::get(), Job::new(), shown.report.clone());
    let notes = (!notes.is_empty()).then(|| lines(&notes)).map(
        |notes| view! { <Notice tone=Tone::Warn text=t!("Check how the file was read:")>{notes}</Notice> },
    );
    if !faults.is_empty() {
        return view! { {fault_list(&faults)} {notes} }.into_any();
    }
    if new == 0 {
        return view! { {notes} <Notice tone=Tone::Plain text=t!("Everybody in this file is in the list already.") /> }.into_any();
    }
    let submit = move || {
        let shown = shown.clone();
        job.run(async move {
            let report: ImportReport = staff
                .upload(&route(ROUTE, &[("countryCode", &shown.country), ("commit", "1")]), &shown.file)
                .await?;
            // The list may have changed since the preview.
            if report.faults.is_empty() && report.new > 0 {
                imported.set(Some(report.new))
            } else {
                preview.set(Some(Preview { report, ..shown }))
            }
            Ok(())
        });
    };
    let row = |details: &Details| {
        let parts =
            [details.email.clone(), details.phone.clone(), details.company.clone(), role_names(details)];
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        view! { <li><strong>{details.name()}</strong> <p class="muted">{parts.join(" · ")}</p></li> }
    };
    let (more, rows) = ((new + known).saturating_sub(first.len()), first.iter().map(row).collect_view());
    view! {
        {notes}
        <Form job=job action=t!("Import") submit=submit>
            <h2>{t!("New people: {new}. In the list already: {known}.", new = new, known = known)}</h2>
            <ol class="bullets">{rows}</ol>
            {(more > 0).then(|| view! { <p>{t!("And {count} more.", count = more)}</p> })}
        </Form>
    }
    .into_any()
}

fn fault_list(faults: &[Text]) -> AnyView {
    let (count, faults) = (faults.len(), lines(faults));
    view! {
        <Notice tone=Tone::Bad text=t!("Nobody can be imported yet. Mend these in the file, and choose it again. Problems: {count}.", count = count) />
        <div class="card">{faults}</div>
    }
    .into_any()
}

/// What was found in a file, as a list.
pub fn lines(lines: &[Text]) -> AnyView {
    let lines: Vec<String> = lines.iter().map(|line| say(line)).collect();
    let items = lines.iter().take(SHOWN_LINES).map(|line| view! { <li>{line.clone()}</li> }).collect_view();
    let (more, all) = (lines.len().saturating_sub(SHOWN_LINES), lines.join("\r\n"));
    let save = move || browser::save_file("import.txt", "text/plain", all.as_bytes());
    let rest = (more > 0).then(|| view! { <p>{t!("And {count} more.", count = more)}</p> <Button text=t!("Save the whole list") icon=Icon::Download press=save /> });
    view! { <ul class="bullets">{items}</ul> {rest} }.into_any()
}

fn export() -> AnyView {
    let (staff, job) = (Staff::get(), Job::new());
    let save = move |format: &'static str| {
        job.run(async move {
            staff
                .download(route("/app/people/export", &[("format", format)]), &format!("people.{format}"))
                .await
        });
    };
    view! {
        <div class="card">
            <p>{t!("Everybody, in a file that imports again unchanged. While the list is empty, it is a template to fill in.")}</p>
            <div class="actions">
                <Button text=t!("Save as .xlsx") icon=Icon::Download press=move || save("xlsx") />
                <Button text=t!("Save as .csv") icon=Icon::Download press=move || save("csv") />
            </div>
            {job.view()}
        </div>
    }
    .into_any()
}
