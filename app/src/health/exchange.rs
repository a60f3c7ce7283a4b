//! A record's card for FHIR files: choosing one to import, earlier imports, and exporting.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::health::{Import, Scope};
use sealmark_verifier::errors;
use web_sys::File;

use super::{
    import::{self, Flow},
    open::Open,
    rows,
};
use crate::{
    browser,
    failure::{Result, failures},
    language::locale,
    ui::{Badge, Button, FileField, Icon, Job, Notice, Row, Tone},
};

errors! {
    enum ExportError {
        NothingOpens => "Nothing was exported, because your present keys open none of your record. A doctor who has access can share the keys with you: read them the fingerprint in your profile.",
    }
}
failures!(ExportError);

/// Saves the file, and gives what to say about it.
async fn export(mut open: Open) -> Result<(Tone, String)> {
    open.chart.read(&Scope::All).await?;
    let (count, shut) = (open.chart.entries(&Scope::All).len(), open.chart.unreadable().len());
    if count == 0 && shut > 0 {
        return Err(ExportError::NothingOpens.into());
    }
    let name =
        format!("health-record-{}{}.json", browser::today(), if shut > 0 { "-incomplete" } else { "" });
    browser::save_file(&name, "application/fhir+json", open.chart.export().to_string().as_bytes());
    Ok(match shut {
        0 => (Tone::Good, t!("Entries in the file: {count}.", count = count)),
        _ => (
            Tone::Warn,
            t!(
                "The file is not your whole record. Entries in it: {count}. Updates that your keys do not open: {shut}.",
                count = count,
                shut = shut
            ),
        ),
    })
}

fn earlier(open: &Open) -> Option<AnyView> {
    let (imports, open) = (Some(open.chart.imports()).filter(|imports| !imports.is_empty())?, open.clone());
    let rows = rows::growing(imports.len(), move |at| {
        let Import { id, name, by, is_undone, .. } = imports.get(at)?.clone();
        let undone = is_undone.then(|| view! { <Badge tone=Tone::Plain text=t!("Undone") /> });
        let to = open.path("/desk/undo-import", &[("import", &open.hide(&id))]);
        Some(view! { <Row to=to title=name><p class="badges"><span class="muted">{locale().time(by.time)}</span> {undone}</p></Row> }.into_any())
    });
    Some(
        view! { <h2>{t!("Imported files")}</h2> <p class="muted">{t!("Open one to undo it.")}</p> {rows} }
            .into_any(),
    )
}

pub(super) fn view(open: &Open, flow: Flow) -> AnyView {
    let (job, importer, exporter) = (Job::new(), open.clone(), open.clone());
    let chosen = move |file: File| {
        let reading = import::preview(importer.clone(), file);
        flow.report.set(None);
        job.run(async move { reading.await.map(|preview| flow.preview.set(Some(Arc::new(preview)))) });
    };
    let save = move || {
        let saving = export(exporter.clone());
        flow.report.set(None);
        job.run(async move { saving.await.map(|report| flow.report.set(Some(report))) });
    };
    let report = move || {
        let (tone, text) = flow.report.get()?;
        browser::focus_soon("#exchanged");
        Some(
            view! { <div id="exchanged" class="question" tabindex="-1"><Notice tone=tone text=text /></div> },
        )
    };
    view! {
        <section class="card">
            <h2>{t!("Import and export")}</h2>
            <p class="muted">{t!("Clinics and health apps exchange records as FHIR R4 files. An export is not encrypted, and has the latest version of each entry, without attachments.")}</p>
            <div class="actions" hidden=move || job.is_busy()>
                // Any file can be chosen, so that one of another format is told what it is.
                <FileField label=t!("Import a FHIR file") accept="" chosen=chosen />
                <Button text=t!("Export my record") icon=Icon::Download press=save />
            </div>
            <p class="waiting" role="status" hidden=move || !job.is_busy()>{t!("Loading…")}</p>
            {job.view()}
            {report}
        </section>
        {earlier(open)}
    }
    .into_any()
}
