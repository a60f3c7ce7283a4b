//! Saving a patient's history as bundles that can be checked without the server.

use std::collections::BTreeMap;

use leptos::prelude::*;
use sealmark_client::{calls, health::HistoryView};
use sealmark_verifier::{json, private::Export};

use crate::{
    api, browser,
    failure::Result,
    session::Desk,
    site::site,
    ui::{Button, Copyable, Icon, Job, Notice, Tone},
};

/// How far an export has come. A long history takes several files.
#[derive(Clone, Copy, Default)]
struct Saved {
    files: usize,
    lines: usize,
    /// The cursor of the next file, if there is more.
    before: Option<u64>,
}

fn file_name(number: usize) -> String {
    if number == 1 { "health-history.json".to_owned() } else { format!("health-history-{number}.json") }
}

async fn save(desk: Desk, so_far: Saved) -> Result<Saved> {
    let HistoryView { bundle, hashes, before } =
        desk.call(calls::ExportHistory { before: so_far.before }).await?;
    let export = Export::new(api::decode(&bundle.unwrap_or_default())?, BTreeMap::new());
    let files = so_far.files + 1;
    browser::save_file(&file_name(files), "application/json", json::write(&export).to_string().as_bytes());
    Ok(Saved { files, lines: so_far.lines + hashes.len(), before })
}

pub(super) fn export() -> AnyView {
    let (desk, job, saved) = (Desk::get(), Job::new(), RwSignal::new(None::<Saved>));
    let press =
        move |so_far: Saved| job.run(async move { save(desk, so_far).await.map(|now| saved.set(Some(now))) });
    let report = move || {
        saved.get().map(|so_far| match so_far.before {
            None => view! { <Notice tone=Tone::Good text=t!("Your whole history is exported. Lines: {count}.", count = so_far.lines) /> }.into_any(),
            Some(_) => view! {
                <Notice tone=Tone::Warn text=t!("Your history is too long for one file. So far the newest {count} lines are exported.", count = so_far.lines)>
                    <Button text=t!("Export the lines before those") press=move || press(so_far) />
                </Notice>
            }
            .into_any(),
        })
    };
    let command = format!("sealmark verify {} --trust {}", file_name(1), site().operator.did);
    view! {
        <Button text=t!("Export as a bundle") icon=Icon::Download press=move || press(Saved::default()) />
        {job.view()}
        {report}
        <Copyable value=command label=t!("Copy the command") whole=true />
    }
    .into_any()
}
