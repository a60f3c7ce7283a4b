//! A file on its way up or down, one part in memory at a time.

use leptos::{prelude::*, server_fn::ServerFn};
use sealmark_client::{
    calls,
    device::Device,
    sealed::{self, Comparison, FileKey, FileLabel, Opener, SealError, Sealer, part_route},
};
use sealmark_verifier::{
    errors, json,
    private::SealedFile,
    text::{Text, ToText},
};
use web_sys::File;

use crate::{
    api::Client,
    browser::blob::{self, Held, LastWord},
    failure::{Failure, Result, failures},
    session::Desk,
    site::href,
    ui::Button,
};

/// How often a part is tried on a bad connection.
const TRIES: usize = 3;

errors! {
    enum TransferError {
        Stopped => "Stopped. Nothing of it is kept.",
        NotStored { name: String, cause: Text } => "“{name}” was not added. {cause}",
    }
}
failures!(TransferError);

/// How far a transfer has come, in percent, while there is one.
#[derive(Clone, Copy)]
pub struct Progress {
    percent: RwSignal<Option<u64>>,
    stop: RwSignal<bool>,
}

impl Progress {
    pub fn new() -> Self {
        Self { percent: RwSignal::new(None), stop: RwSignal::new(false) }
    }

    pub fn reach(self, done: u64, size: u64) -> Result<()> {
        self.percent.set(Some(done * 100 / size.max(1)));
        if self.stop.try_get_untracked() == Some(true) { Err(TransferError::Stopped.into()) } else { Ok(()) }
    }

    pub fn end(self) {
        self.percent.set(None);
        self.stop.set(false);
    }

    pub(super) fn is_shown(self) -> bool {
        !self.percent.is_disposed()
    }

    pub fn view(self, label: String) -> AnyView {
        view! {
            <div class="stack" hidden=move || self.percent.read().is_none()>
                <label class="progress">{label} <progress max="100" value=move || self.percent.get().unwrap_or_default() /></label>
                <Button text=t!("Stop") press=move || self.stop.set(true) />
            </div>
        }
        .into_any()
    }
}

/// Only the last try waits for the person to ask for another.
async fn patiently<T>(desk: Desk, attempt: impl AsyncFn(Client) -> Result<T>) -> Result<T> {
    for _ in 1..TRIES {
        match attempt(Client { queued: true, ..desk.client() }).await {
            Err(failure) if failure.problem().is_transient() => {}
            outcome => return desk.watch(outcome),
        }
    }
    desk.watch(attempt(desk.client()).await)
}

/// A stored file that no statement names yet. It is removed if the page is closed meanwhile.
pub struct Sent {
    pub file: SealedFile,
    pub key: FileKey,
    pub label: FileLabel,
    _last_word: LastWord,
}

impl Sent {
    /// For when its statement is refused.
    pub async fn abandon(self, desk: Desk) {
        drop(desk.call(calls::AbandonUpload { file: self.file.id }).await);
    }
}

/// `cause` with the name of its file, since it may be read on another screen.
pub fn not_stored(file: &File, cause: &Failure) -> Failure {
    TransferError::NotStored { name: file.name(), cause: cause.to_text() }.into()
}

/// Whether `file` is the one that is already `signed`, whatever it is called.
pub async fn has_content_of(file: &File, signed: &SealedFile, label: &FileLabel) -> Result<bool> {
    if file.size() as u64 != signed.size {
        return Ok(false);
    }
    let mut comparison = Comparison::new(signed, label);
    for range in sealed::parts(signed.size) {
        comparison.update(&blob::read(file, range).await?);
    }
    Ok(comparison.is_same())
}

/// Encrypts and stores `file` for `record`. It goes on when the person turns to another screen.
pub async fn send(device: &Device<Desk>, record: &str, file: &File, progress: Progress) -> Result<Sent> {
    let (desk, size) = (device.wire, file.size() as u64);
    sealed::check_size(size)?;
    let id = desk.call(calls::BeginUpload { record: record.to_owned(), size }).await?;
    let abandon = calls::AbandonUpload { file: id.clone() };
    let last_word = LastWord::new(
        &href(calls::AbandonUpload::PATH),
        desk.client().token.as_deref().unwrap_or_default(),
        &json::write(&abandon).to_string(),
    );
    let upload = async {
        let mut sealer = Sealer::new(&id, &file.name(), size)?;
        for (number, range) in sealed::parts(size).enumerate() {
            progress.reach(range.start, size)?;
            let part = sealer.seal(&blob::read(file, range).await?)?;
            patiently(desk, async |client| client.upload::<()>(&part_route(&id, number), &part).await)
                .await?;
        }
        let (file, label, key) = sealer.finish()?;
        let opened = key.open_label(&file, &label)?;
        desk.call(calls::FinishUpload { file: id.clone(), label, key: device.sealing_key().wrap(&key)? })
            .await?;
        Ok(Sent { file, key, label: opened, _last_word: last_word })
    };
    let outcome: Result<Sent> = upload.await;
    progress.end();
    if outcome.is_err() {
        drop(desk.call(abandon).await);
    }
    outcome
}

/// A file that has the hash that was signed.
pub struct Opened {
    pub content: Held,
    /// Its type, if it is one that can be shown.
    pub harmless: Option<&'static str>,
    /// Whether it is on the screen. A picture can begin well and still not be drawn.
    pub is_shown: ArcRwSignal<bool>,
}

/// Fetches, decrypts and checks a file. One that fails is reported, which blocks it.
pub(super) async fn fetch(
    desk: Desk,
    file: &SealedFile,
    key: &FileKey,
    label: &FileLabel,
    progress: Progress,
) -> Result<Opened> {
    let download = async {
        let (mut opener, mut parts, mut harmless) = (Opener::new(key, file, label)?, Vec::new(), None);
        for (number, range) in sealed::parts(file.size).enumerate() {
            progress.reach(range.start, file.size)?;
            if !progress.is_shown() {
                return Err(TransferError::Stopped.into());
            }
            let plain = opener.open(
                &patiently(desk, async |client| client.bytes(&part_route(&file.id, number)).await).await?,
            )?;
            if number == 0 {
                harmless = sealed::harmless_type(&plain);
            }
            parts.push(blob::blob_of(&plain));
        }
        opener.finish()?;
        let content = Held::new(parts, harmless.unwrap_or("application/octet-stream"));
        Ok(Opened { content, harmless, is_shown: ArcRwSignal::new(harmless.is_some()) })
    };
    let outcome: Result<Opened> = download.await;
    progress.end();
    if outcome.as_ref().err() == Some(&SealError::FileAltered.into()) {
        desk.call(calls::ReportDamage { file: file.id.clone() }).await?;
    }
    outcome
}
