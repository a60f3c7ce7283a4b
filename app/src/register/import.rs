//! Importing the ministry's spreadsheet: matching its columns, choosing licences, and seeing what will change.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::register::{ImportReport, Matching, SheetOptions};
use sealmark_verifier::json;
use web_sys::File;

use super::{KINDS, LIST, detail_names, kind_name, scope_in, scope_options};
use crate::{
    api::route,
    browser,
    failure::Result,
    language::say,
    person::lines,
    session::Staff,
    table::{number, progress},
    ui::{FileField, Form, Input, Job, Link, Notice, Picks, Remote, Screen, Select, TextField, Tone},
};

const ROUTE: &str = "/app/businesses/import";

async fn send(staff: Staff, file: &[u8], options: &SheetOptions, commit: bool) -> Result<ImportReport> {
    let options = json::write(options).to_string();
    staff
        .upload(&route(ROUTE, &[("options", &options), ("commit", if commit { "1" } else { "" })]), file)
        .await
}

pub fn import() -> AnyView {
    let (job, chosen) = (Job::new(), RwSignal::new(None::<(String, Arc<Vec<u8>>)>));
    // These outlast the file, since a mended one is likely to come next.
    let asked =
        Asked { country: Input::empty(), licences: Input::empty(), matched: RwSignal::new(Vec::new()) };
    let choose = move |file: File| {
        job.run(async move {
            browser::read_file(&file).await.map(|bytes| chosen.set(Some((file.name(), bytes.into()))))
        })
    };
    view! {
        <Screen title=t!("Import a spreadsheet") back=LIST>
            <div class="card">
                <p>{t!("Choose an .xlsx, .xls, .ods or .csv file with a row for each business: its number, name and district, and any email, phone and animals. You see a preview first.")}</p>
                <FileField label=t!("Choose a spreadsheet") accept=".xlsx,.xls,.ods,.csv,.tsv,.txt" chosen=choose />
            </div>
            {job.view()}
            {move || chosen.get().map(|(name, file)| untrack(|| sheet(name, file, asked)))}
        </Screen>
    }
    .into_any()
}

/// What the officer says of the sheet.
#[derive(Clone, Copy)]
struct Asked {
    country: Input,
    licences: Input,
    matched: RwSignal<Vec<Matching>>,
}

fn sheet(name: String, file: Arc<Vec<u8>>, asked: Asked) -> AnyView {
    let (staff, file, imported, country) =
        (Staff::get(), StoredValue::new(file), RwSignal::new(None), RwSignal::new(asked.country.text()));
    // Half a code is none yet.
    Effect::watch(
        move || asked.country.value.get(),
        move |typed, _, _| {
            let typed = typed.clone();
            let take = move || {
                if asked.country.text() == typed {
                    country.set(typed);
                }
            };
            set_timeout(take, std::time::Duration::from_millis(600));
        },
        false,
    );
    let options = Memo::new(move |_| SheetOptions {
        country_code: country.get(),
        matched: asked.matched.get(),
        licences: asked.licences.value.get().lines().filter_map(scope_in).collect(),
    });
    let preview = Remote::new(move || {
        let (file, options) = (file.get_value(), options.get());
        async move { Ok((send(staff, &file, &options, false).await?, options)) }
    });
    let columns = Memo::new(move |before: Option<&Vec<Matching>>| {
        preview.get().map(|(report, _)| report.columns).or(before.cloned()).unwrap_or_default()
    });
    let outcome = preview.view(move |(found, used)| {
        // Only what is shown can be imported.
        let is_current = move || used == options.get() && used.country_code == asked.country.value.get();
        let shown = move || {
            is_current().then(|| {
                untrack(|| report(found.clone(), file.get_value(), options.get(), imported, preview))
            })
        };
        (move || {
            shown()
                .unwrap_or_else(|| view! { <p class="waiting" role="status">{t!("Loading…")}</p> }.into_any())
        })
        .into_any()
    });
    let scopes = scope_options();
    view! {
        {move || imported.get().map(done)}
        <div class="stack" hidden=move || imported.read().is_some()>
            <section class="card">
                <h2>{name}</h2>
                {move || view! { <Picks label=t!("License every row for") hint=t!("Optional. Each lasts a year.") input=asked.licences options=scopes.get() /> }}
                <TextField label=t!("Country code") hint=t!("Only for phone numbers that have none. Cyprus is 357.") input=asked.country keyboard="tel" />
                {matching(columns, asked.matched)}
            </section>
            {outcome}
        </div>
    }
    .into_any()
}

fn matching(columns: Memo<Vec<Matching>>, matched: RwSignal<Vec<Matching>>) -> AnyView {
    let select = move |Matching { column, field }: Matching| {
        let mut options = vec![(String::new(), t!("Leave it out"))];
        options.extend(detail_names().map(|(name, label)| (name.to_owned(), label)));
        options.extend(KINDS.map(|kind| (format!("holdings.{kind}"), kind_name(kind))));
        options.extend([("licences".to_owned(), t!("Licences")), ("status".to_owned(), t!("Status"))]);
        let own = Some(field.clone()).filter(|field| options.iter().all(|(known, _)| known != field));
        options.push((
            own.unwrap_or_else(|| format!("holdings.{}", column.to_lowercase())),
            t!("A holding of another kind"),
        ));
        let (input, label) = (Input::new(field), column.clone());
        let choose = move |field: &String, _: Option<&String>, _| {
            matched.update(|matched| {
                matched.retain(|other| other.column != column && (field.is_empty() || other.field != *field));
                matched.push(Matching { column: column.clone(), field: field.clone() });
            });
        };
        Effect::watch(move || input.value.get(), choose, false);
        view! { <Select label=label input=input options=options /> }
    };
    let lacks_one = move || {
        ["businessId", "legalName", "district"]
            .iter()
            .any(|field| columns.read().iter().all(|column| column.field != *field))
    };
    // Once it has opened for a missing column it stays open, for the next.
    let is_open =
        Memo::new(move |was: Option<&bool>| was == Some(&true) || !columns.read().is_empty() && lacks_one());
    view! {
        <details open=move || is_open.get() hidden=move || columns.read().is_empty()>
            <summary>{t!("What each column is")}</summary>
            <div class="pair">{move || columns.get().into_iter().map(select).collect_view()}</div>
        </details>
    }
    .into_any()
}

type Preview = Remote<(ImportReport, SheetOptions)>;

fn report(
    report: ImportReport,
    file: Arc<Vec<u8>>,
    options: SheetOptions,
    imported: RwSignal<Option<[usize; 2]>>,
    preview: Preview,
) -> AnyView {
    let (staff, job, stored, ImportReport { added, changed, unchanged, first, faults, notes, .. }) =
        (Staff::get(), Job::new(), RwSignal::new(None), report);
    let notes = (!notes.is_empty()).then(|| lines(&notes)).map(
        |notes| view! { <Notice tone=Tone::Warn text=t!("Check how the file was read:")>{notes}</Notice> },
    );
    if !faults.is_empty() {
        let text = t!("Nothing can be imported yet. Mend these above or in the file, and choose it again.");
        let faults = lines(&faults);
        return view! { <Notice tone=Tone::Bad text=text>{faults}</Notice> {notes} }.into_any();
    }
    if added + changed == 0 {
        return view! { <Notice tone=Tone::Plain text=t!("The register has all of this already. Nothing would change.") /> {notes} <Link to="/portal/invite" text=t!("Invite businesses") /> }.into_any();
    }
    let submit = move || {
        let (file, options) = (Arc::clone(&file), options.clone());
        job.run(async move {
            let mut left = added + changed;
            while left > 0 {
                stored.set(Some((added + changed).saturating_sub(left)));
                let report = send(staff, &file, &options, true).await.inspect_err(|_| stored.set(None))?;
                // The register has changed since the preview.
                if !report.faults.is_empty() {
                    preview.start_over();
                    return Ok(());
                }
                left = report.left;
            }
            imported.set(Some([added, changed]));
            Ok(())
        });
    };
    let row = |(business, changes): &(String, Vec<_>)| {
        view! { <li><strong>{business.clone()}</strong> <p class="muted">{changes.iter().map(|change| say(change)).collect::<Vec<_>>().join(" ")}</p></li> }
    };
    let (more, rows) = ((added + changed).saturating_sub(first.len()), first.iter().map(row).collect_view());
    view! {
        {notes}
        <Form job=job action=t!("Import") submit=submit>
            <h2>{t!("New: {added}. Changed: {changed}. As they are: {unchanged}.", added = number(added), changed = number(changed), unchanged = number(unchanged))}</h2>
            <ol class="bullets">{rows}</ol>
            {(more > 0).then(|| view! { <p>{t!("And {count} more.", count = number(more))}</p> })}
            {move || stored.get().map(|stored| progress(stored, added + changed))}
        </Form>
    }
    .into_any()
}

fn done([added, changed]: [usize; 2]) -> AnyView {
    view! {
        <Notice tone=Tone::Good text=t!("Businesses added: {added}. Changed: {changed}. Nobody has been invited by this.", added = number(added), changed = number(changed)) />
        <div class="actions"><Link to="/portal/invite" text=t!("Invite businesses") main=true /> <Link to=LIST text=t!("See the register") /></div>
    }
    .into_any()
}
