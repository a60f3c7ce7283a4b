//! A file on its way up or down, one part in memory at a time.

use leptos::{prelude::*, server_fn::ServerFn};
use sealmark::{
    approval::part_route,
    calls,
    sealed::{self, FileKey, FileLabel, Opener, SealError, Sealer, SealingKey},
};
use sealmark_verifier::{approval::SealedFile, errors, json};
use web_sys::File;

use crate::{
    browser::blob::{self, Held, LastWord},
    desk::Desk,
    failure::{Result, failures},
    site::href,
    ui::Button,
};

/// How often a part is tried on a bad connection.
const TRIES: usize = 3;

errors! {
    enum TransferError {
        Stopped => "Stopped. Nothing of it is kept.",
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

    fn reach(self, done: u64, size: u64) -> Result<()> {
        self.percent.set(Some(done * 100 / size.max(1)));
        if self.stop.try_get_untracked() == Some(true) { Err(TransferError::Stopped.into()) } else { Ok(()) }
    }

    fn end(self) {
        self.percent.set(None);
        self.stop.set(false);
    }

    fn is_shown(self) -> bool {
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

async fn patiently<T>(desk: Desk, attempt: impl AsyncFn() -> Result<T>) -> Result<T> {
    for _ in 1..TRIES {
        match attempt().await {
            Err(failure) if failure.problem().is_passing() => {}
            outcome => return desk.watch(outcome),
        }
    }
    desk.watch(attempt().await)
}

/// A stored file that no statement names yet. It is removed if the page is closed meanwhile.
pub struct Sent {
    pub file: SealedFile,
    _last_word: LastWord,
}

/// Encrypts and stores `file` for `thread`. It goes on when the person turns to another screen.
pub async fn send(
    desk: Desk,
    own: &SealingKey,
    thread: &str,
    file: &File,
    progress: Progress,
) -> Result<Sent> {
    let size = file.size() as u64;
    sealed::check_size(size)?;
    let (client, id) =
        (desk.client(), desk.call(calls::BeginUpload { thread: thread.to_owned(), size }).await?);
    let abandon = calls::AbandonUpload { file: id.clone() };
    let last_word = LastWord::new(
        &href(calls::AbandonUpload::PATH),
        client.token.as_deref().unwrap_or_default(),
        &json::write(&abandon).to_string(),
    );
    let upload = async {
        let mut sealer = Sealer::new(&id, &file.name(), size)?;
        for (number, range) in sealed::parts(size).enumerate() {
            progress.reach(range.start, size)?;
            let part = sealer.seal(&blob::read(file, range).await?)?;
            patiently(desk, async || client.upload::<()>(&part_route(&id, number), &part).await).await?;
        }
        let (file, label, key) = sealer.finish()?;
        desk.call(calls::FinishUpload { file: id.clone(), label, key: own.wrap(&key)? }).await.map(|()| file)
    };
    let outcome: Result<SealedFile> = upload.await;
    progress.end();
    if outcome.is_err() {
        drop(desk.call(abandon).await);
    }
    Ok(Sent { file: outcome?, _last_word: last_word })
}

/// A file that has the hash that was signed.
pub struct Opened {
    pub content: Held,
    /// Its type, if it is one that can be shown.
    pub harmless: Option<&'static str>,
}

/// Fetches, decrypts and checks a file. One that fails is reported, which blocks it.
pub async fn fetch(
    desk: Desk,
    file: &SealedFile,
    key: &FileKey,
    label: &FileLabel,
    progress: Progress,
) -> Result<Opened> {
    let client = desk.client();
    let download = async {
        let (mut opener, mut parts, mut harmless) = (Opener::new(key, file, label)?, Vec::new(), None);
        for (number, range) in sealed::parts(file.size).enumerate() {
            progress.reach(range.start, file.size)?;
            if !progress.is_shown() {
                return Err(TransferError::Stopped.into());
            }
            let plain = opener
                .open(&patiently(desk, async || client.bytes(&part_route(&file.id, number)).await).await?)?;
            if number == 0 {
                harmless = sealed::harmless_type(&plain);
            }
            parts.push(blob::blob_of(&plain));
        }
        opener.finish()?;
        Ok(Opened { content: Held::new(parts, harmless.unwrap_or("application/octet-stream")), harmless })
    };
    let outcome: Result<Opened> = download.await;
    progress.end();
    if outcome.as_ref().err() == Some(&SealError::FileAltered.into()) {
        desk.call(calls::ReportDamage { file: file.id.clone() }).await?;
    }
    outcome
}
