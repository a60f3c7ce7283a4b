//! An event's public files. Each is sent when it is chosen, and the event then signs its hash.

use leptos::prelude::*;
use sealmark_client::batch::{MAX_ATTACHMENT_BYTES, attachment_statement};
use sealmark_verifier::{
    batch::{Attachment, MAX_ATTACHMENTS},
    digest::Digest,
    errors, json,
    licence::VerifiedLicence,
    name::Label,
};
use serde_json::Value;
use web_sys::File;

use crate::{
    api::{self, Client, route},
    browser,
    failure::{Result, failures},
    session::Wallet,
    site::href,
    ui::{FileField, Input, Job, Notice, Tone},
};

errors! {
    enum AttachmentError {
        NotAttached { name: Label } => "“{name}” was not attached. Open the step, and choose it again.",
    }
}
failures!(AttachmentError);

/// They are kept as JSON in an input, so that a draft has them too.
#[derive(Clone, Copy)]
pub(super) struct Attachments {
    pub input: Input,
    job: Job,
    /// How much of the file has left, in percent.
    sent: RwSignal<u32>,
    /// Whether the person asked to sign before the file was there.
    too_early: RwSignal<bool>,
}

async fn send(
    wallet: Wallet,
    licence: &VerifiedLicence,
    file: &File,
    sent: RwSignal<u32>,
) -> Result<Attachment> {
    let bytes = browser::read_file_up_to(MAX_ATTACHMENT_BYTES, file).await?;
    let signed = wallet.sign(&attachment_statement(Digest::of(&bytes)), licence)?;
    let client = Client {
        token: signed.get("vp_token").and_then(Value::as_str).map(str::to_owned),
        ..Client::default()
    };
    let name = Label::parse(&file.name()).unwrap_or_else(|_| Label::from_name("file"));
    Ok(Attachment {
        name,
        hash: client.upload_with_progress("/attachment", &bytes, move |percent| sent.set(percent)).await?,
    })
}

impl Attachments {
    pub fn new(files: &[Attachment]) -> Self {
        let attachments = Self {
            input: Input::empty(),
            job: Job::new(),
            sent: RwSignal::new(0),
            too_early: RwSignal::new(false),
        };
        attachments.set(files);
        attachments
    }

    fn set(self, files: &[Attachment]) {
        self.input.set(json::write(&files).to_string());
    }

    fn list(self) -> Vec<Attachment> {
        api::decode(&self.input.text()).unwrap_or_default()
    }

    /// The files, unless one is still on its way.
    pub fn read(self) -> Option<Vec<Attachment>> {
        let is_sending = untrack(|| self.job.is_busy());
        self.too_early.set(is_sending);
        (!is_sending).then(|| self.list())
    }

    fn progress(self) -> AnyView {
        let wait = move || {
            self.too_early.get().then(|| view! { <Notice tone=Tone::Warn text=t!("Your file is still being sent. Sign once it is listed here.") /> })
        };
        view! { <label class="progress">{t!("Sending…")} <progress max="100" value=move || self.sent.get() /></label> {wait} }.into_any()
    }

    pub fn view(self, licence: VerifiedLicence) -> AnyView {
        let (wallet, licence) = (Wallet::get(), StoredValue::new(licence));
        let chosen = move |file: File| {
            let licence = licence.get_value();
            self.sent.set(0);
            self.too_early.set(false);
            self.job.run(async move {
                let new = send(wallet, &licence, &file, self.sent).await?;
                // Its draft can no longer be told of it.
                if self.sent.is_disposed() {
                    return Err(AttachmentError::NotAttached { name: new.name }.into());
                }
                let others = self.list().into_iter().filter(|other| *other != new);
                self.set(&others.chain([new.clone()]).collect::<Vec<_>>());
                Ok(())
            });
        };
        let files = move || {
            self.input.value.track();
            let row = |file: Attachment| {
                let (name, label) = (file.name.to_string(), t!("Remove {name}", name = file.name));
                let remove = move |_| {
                    self.set(&self.list().into_iter().filter(|other| *other != file).collect::<Vec<_>>())
                };
                view! { <li class="spread">{name} <button type="button" class="quiet" aria-label=label on:click=remove>{t!("Remove")}</button></li> }
            };
            let more = match self.job.is_busy() {
                true => self.progress(),
                false if self.list().len() >= MAX_ATTACHMENTS => ().into_any(),
                false => view! { <FileField label=t!("Attach a PDF or a photo (optional)") accept="application/pdf,image/png,image/jpeg,image/webp" chosen=chosen /> }.into_any(),
            };
            view! { <ul class="picks">{self.list().into_iter().map(row).collect_view()}</ul> {more} }
        };
        view! { {files} {self.job.view()} }.into_any()
    }
}

pub(super) fn link(file: &Attachment) -> AnyView {
    let (address, name) =
        (href(&route("/attachment", &[("hash", &file.hash.to_string())])), file.name.to_string());
    view! { <p><a class="quiet" href=address download="">{name}</a></p> }.into_any()
}
