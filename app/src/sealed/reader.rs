//! Fetches a sealed file, checks it, and shows it if it is a picture or a PDF.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::sealed::{FileKey, FileLabel};
use sealmark_verifier::private::SealedFile;

use super::{Opened, Progress, transfer::fetch};
use crate::{
    failure::Result,
    session::Desk,
    ui::{Button, Icon, Job, Notice, Tone},
};

/// A larger file is fetched only when the person asks.
const AT_ONCE_BYTES: u64 = 20 * 1024 * 1024;

/// Shows `ready` once `file` has come, under the key that `unlock` gives, and has the hash that was signed.
pub fn reader<F: Future<Output = Result<(FileKey, FileLabel)>> + 'static>(
    file: SealedFile,
    unlock: impl Fn() -> F + Send + Sync + 'static,
    ready: impl Fn(Arc<Opened>) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let (desk, job, progress, opened) =
        (Desk::get(), Job::new(), Progress::new(), RwSignal::new(None::<Arc<Opened>>));
    let (is_small, wanted) = (file.size <= AT_ONCE_BYTES, StoredValue::new((file, unlock)));
    let open = move || {
        let (file, unlocking) = wanted.with_value(|(file, unlock)| (file.clone(), unlock()));
        job.run(async move {
            let (key, label) = unlocking.await?;
            let fetched = fetch(desk, &file, &key, &label, progress).await;
            // Leaving the screen stops the fetching, which is no failure to report.
            if progress.is_shown() {
                opened.set(Some(Arc::new(fetched?)));
            }
            Ok(())
        });
    };
    if is_small {
        open();
    }
    let step = move || match opened.get() {
        Some(file) => untrack(|| ready(file)),
        None if job.is_busy() => ().into_any(),
        None => view! { {job.view()} <Button text=t!("Open and check the file") main=true press=open /> }
            .into_any(),
    };
    view! { {progress.view(t!("Fetching and checking"))} {step} }.into_any()
}

pub fn checked(file: Arc<Opened>, name: String, may_download: bool) -> AnyView {
    let preview = preview(&file, &name, may_download);
    let download = may_download.then(|| {
        view! {
            <Button text=t!("Download") icon=Icon::Download press=move || file.content.save(&name) />
            <p class="muted">{t!("Access can be withdrawn later, but a copy that has been downloaded cannot be taken back.")}</p>
        }
    });
    view! { <Notice tone=Tone::Good text=t!("Checked on this device: it is the file that was signed.") /> {preview} {download} }.into_any()
}

pub fn blocked() -> AnyView {
    view! { <Notice tone=Tone::Bad text=t!("This file is blocked, because it is not what was signed. Its owner and the admins have been told.") /> }.into_any()
}

/// A file's type comes from its first bytes, so nothing can pass itself off as a page.
fn preview(file: &Opened, name: &str, may_download: bool) -> AnyView {
    let (address, name) = (file.content.address().to_owned(), name.to_owned());
    match file.harmless {
        None if may_download => view! { <p class="muted">{t!("Only PDFs and pictures can be shown here. Download this file to read it.")}</p> }.into_any(),
        None => view! { <p class="muted">{t!("Only PDFs and pictures can be shown here. Reading any other file needs permission to download it.")}</p> }.into_any(),
        Some("application/pdf") => {
            // Without its toolbar, whose button would offer everybody a download. Firefox ignores this, and the style crops its own.
            let address = format!("{address}#toolbar=0&navpanes=0&view=FitH");
            view! {
                <div class="pdf" class:view-only=!may_download>
                    <div><iframe class="preview" title=name src=address.clone() /></div>
                    // Some phones show no PDF inside a page.
                    <a class="quiet" href=address target="_blank">{t!("Open it in a tab of its own")}</a>
                </div>
            }
            .into_any()
        }
        Some(_) => {
            let is_shown = file.is_shown.clone();
            view! { <img class="preview" alt=name src=address on:error=move |_| is_shown.set(false) /> }.into_any()
        }
    }
}
