//! A writer adds documents, and says when they have finished.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::sealed::check_size;
use sealmark_verifier::approval::{Act, Category, Cue, Step, ThreadRefusal};
use web_sys::File;

use super::{
    chain::wanted,
    open::{Deed, Open},
};
use crate::{
    failure::{Failure, Result},
    sealed::{self, Progress},
    ui::{Button, FileField, Job, Notice, Remote, Tone},
};

/// A file, and the ids of the step and category that it is for.
#[derive(Clone)]
struct Chosen {
    file: File,
    step: String,
    category: String,
}

#[derive(Clone, Copy)]
struct Uploader {
    open: StoredValue<Arc<Open>>,
    remote: Remote<Arc<Open>>,
    job: Job,
    progress: Progress,
    /// Whether the step waits for this person to finish.
    is_adding: RwSignal<bool>,
    /// A file that was not sent because the thread has it, with the name that it has there.
    twin: RwSignal<Option<(Chosen, String)>, LocalStorage>,
}

/// The name of a live document that is the same as `file`.
async fn twin_of(open: &Open, file: &File) -> Result<Option<String>> {
    for signed in open.thread().live().map(|document| &document.file) {
        let is_sound = open.ring.files.get(&signed.id).is_some_and(|stored| !stored.blocked);
        if let Some((_, label)) = open.ring.keys.get(&signed.id).filter(|_| is_sound)
            && sealed::has_content_of(file, signed, label).await?
        {
            return Ok(Some(label.name.clone()));
        }
    }
    Ok(None)
}

impl Uploader {
    fn start(self, chosen: Chosen, allows_twin: bool) {
        let open = self.open.get_value();
        self.twin.set(None);
        self.job.run(async move {
            let outcome = self.upload(&open, chosen.clone(), allows_twin).await;
            outcome.map_err(|cause| sealed::not_stored(&chosen.file, &cause))
        });
    }

    async fn upload(self, shown: &Open, chosen: Chosen, allows_twin: bool) -> Result<()> {
        check_size(chosen.file.size() as u64)?;
        // The file may have come since the screen was drawn, from another tab or an earlier try.
        let mut open = shown.again().await?;
        if !allows_twin && let Some(name) = twin_of(&open, &chosen.file).await? {
            self.twin.set(Some((chosen, name)));
            return Ok(());
        }
        let Chosen { file, step, category } = chosen;
        if !open.thread().room_for(open.me()).iter().any(|(at, kind)| at.id == step && kind.id == category) {
            return Err(Failure::new(&ThreadRefusal::NoRoom));
        }
        // Before the file is sent, so that no approval shuts the step meanwhile.
        if !open.thread().is_adding(open.me()) {
            open = open.sign(Deed::Cue(Cue::Adding)).await?;
        }
        self.is_adding.set(true);
        let (desk, sent) =
            (open.device.wire, sealed::send(&open.device, &open.thread().id, &file, self.progress).await?);
        let outcome = open.sign(Deed::Act(Act::Uploaded { step, category, file: sent.file.clone() })).await;
        if outcome.is_err() {
            sent.abandon(desk).await;
        }
        outcome.map(|_| self.remote.reload())
    }

    fn finish(self) {
        let open = self.open.get_value();
        open.sign_and_reload(
            Deed::Cue(Cue::Finished { writer: open.me().to_owned() }),
            self.job,
            self.remote,
        );
    }

    fn twin(self) -> Option<AnyView> {
        let (chosen, name) = self.twin.get()?;
        let text =
            t!("This file is in the thread already, as “{name}”. It was not added again.", name = name);
        let again = move || self.start(chosen.clone(), true);
        Some(view! { <Notice tone=Tone::Warn text=text><Button text=t!("Add it a second time") press=again /></Notice> }.into_any())
    }
}

pub(super) fn view(open: &Arc<Open>, remote: Remote<Arc<Open>>) -> Option<AnyView> {
    let thread = open.thread();
    let uploader = Uploader {
        open: StoredValue::new(Arc::clone(open)),
        remote,
        job: Job::new(),
        progress: Progress::new(),
        is_adding: RwSignal::new(thread.is_adding(open.me())),
        twin: RwSignal::new_local(None),
    };
    let slot = |(step, category): (&Step, &Category)| {
        let facts =
            format!("{} · {}", wanted(category), t!("so far {count}", count = thread.count(step, category)));
        let label = t!("Add to {category}", category = category.name.text());
        let (step, category) = (step.id.clone(), category.id.clone());
        let chosen = move |file| {
            uploader.start(Chosen { file, step: step.clone(), category: category.clone() }, false)
        };
        view! { <div class="spread"><p>{facts}</p> <FileField label=label accept="" chosen=chosen /></div> }
    };
    let slots: Vec<_> = thread.room_for(open.me()).into_iter().map(slot).collect();
    let has_enough = thread.current().is_some_and(|step| !thread.lacks_documents(step));
    let finish = move || {
        (has_enough && uploader.is_adding.get()).then(|| {
            view! {
                <p>{t!("This step stays open for you until you say that you have added everything.")}</p>
                <Button text=t!("I have added everything") main=true press=move || uploader.finish() />
            }
            .into_any()
        })
    };
    (!slots.is_empty()).then(|| {
        view! {
            <section class="card">
                <h2>{t!("Add a document")}</h2>
                <p class="muted">{t!("Up to 200 MB. It is encrypted on this device, so the server cannot read it or its name. This is also how a declined document is replaced.")}</p>
                <div class="stack" hidden=move || uploader.job.is_busy()>{slots} {move || uploader.twin()} {finish}</div>
                {uploader.progress.view(t!("Encrypting and sending"))}
                {uploader.job.view()}
            </section>
        }
        .into_any()
    })
}
