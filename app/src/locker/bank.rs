//! What a bank agent does: review, reject, and put the documents in.

use leptos::prelude::*;
use sealmark_client::sealed::check_size;
use sealmark_verifier::{
    errors,
    locker::{Act, Action, Locker},
    name::Label,
};
use web_sys::File;

use super::open::Open;
use crate::{
    failure::{Failure, Result},
    grant,
    sealed::{self, Progress, Sent},
    ui::{Confirm, FileField, Form, Input, Job, Notice, TextField, Tone},
};

errors! {
    enum BankError {
        SameFile { name: String } => "It is the same file as “{name}”. Remove one of the two.",
    }
}

pub(super) fn begin_review(open: &Open) -> Option<AnyView> {
    let (job, signer) = (Job::new(), open.clone());
    let words = t!("{name} asks you to keep documents for them.", name = open.locker().owner.name);
    let submit = move || job.run(signer.clone().sign(Act::Reviewed));
    open.may(Action::BeginReview).then(|| {
        view! { <Form job=job action=t!("Begin the review") submit=submit><p>{words}</p></Form> }.into_any()
    })
}

pub(super) fn reject(open: &Open) -> Option<AnyView> {
    let (job, reason, signer) = (Job::new(), Input::empty(), open.clone());
    let confirmed = move || {
        let (Some(words), open) = (grant::read_note(reason), signer.clone()) else { return };
        job.run(async move {
            let reason = open.note_to_owner(&words)?;
            open.sign(Act::Rejected { reason }).await
        });
    };
    open.may(Action::Reject).then(|| {
        view! {
            <Confirm text=t!("Reject") question=t!("Rejecting ends this locker for good.") action=t!("Sign and reject") job=job confirmed=confirmed>
                {grant::note_field(t!("Reason"), reason)}
            </Confirm>
        }
        .into_any()
    })
}

/// Sends `file`, unless it is the same as one of those already `sent`.
async fn send_once(open: &Open, file: &File, sent: &[Sent], progress: Progress) -> Result<Sent> {
    for earlier in sent {
        if sealed::has_content_of(file, &earlier.file, &earlier.label).await? {
            return Err(Failure::new(&BankError::SameFile { name: earlier.label.name.clone() }));
        }
    }
    sealed::send(&open.inside.device, &open.locker().id, file, progress).await
}

async fn put_in(open: Open, identifier: Label, files: Vec<File>, progress: Progress) -> Result<()> {
    let (desk, mut sent) = (open.inside.device.wire, Vec::<Sent>::new());
    let outcome = async {
        for file in &files {
            let outcome = send_once(&open, file, &sent, progress).await;
            sent.push(outcome.map_err(|cause| sealed::not_stored(file, &cause))?);
        }
        open.sign(Act::Uploaded { identifier, files: sent.iter().map(|sent| sent.file.clone()).collect() })
            .await
    };
    let outcome = outcome.await;
    for unsigned in sent.into_iter().filter(|_| outcome.is_err()) {
        unsigned.abandon(desk).await;
    }
    outcome
}

pub(super) fn upload(open: &Open) -> Option<AnyView> {
    let open = open.may(Action::Upload).then(|| open.clone())?;
    let (job, progress, identifier) = (Job::new(), Progress::new(), Input::empty());
    let (files, trouble) = (RwSignal::new_local(Vec::<File>::new()), RwSignal::new(None::<String>));
    let chosen = move |file: File| {
        trouble.set(check_size(file.size() as u64).err().map(|cause| crate::language::say(&cause)));
        if trouble.read_untracked().is_none() {
            files.update(|files| files.push(file));
        }
    };
    let pick = move |(at, file): (usize, File)| {
        let remove = move |_| files.update(|files| files.drain(at..=at).for_each(drop));
        view! { <li class="spread"><span>{file.name()}</span> <button type="button" class="quiet" on:click=remove>{t!("Remove")}</button></li> }
    };
    let submit = move || {
        trouble.set(files.read_untracked().is_empty().then(|| t!("Choose at least one document.")));
        let (Some(identifier), None) = (identifier.parse(Label::parse), trouble.get_untracked()) else {
            return;
        };
        job.run(put_in(open.clone(), identifier, files.get_untracked(), progress));
    };
    let form = view! {
        <Form job=job action=t!("Put them in the locker") submit=submit>
            <h2>{t!("Documents")}</h2>
            <p class="muted">{t!("Up to {most} files of 200 MB each. They are encrypted on this device, and cannot be changed afterwards.", most = Locker::MAX_FILES)}</p>
            <ul class="picks">{move || files.get().into_iter().enumerate().map(pick).collect_view()}</ul>
            <div hidden=move || job.is_busy() || { files.read().len() >= Locker::MAX_FILES }><FileField label=t!("Choose a document") accept="" chosen=chosen /></div>
            {move || trouble.get().map(|text| view! { <Notice tone=Tone::Bad text=text /> })}
            <TextField label=t!("Locker identifier") hint=t!("The bank's own number for it.") input=identifier />
            {progress.view(t!("Encrypting and sending"))}
        </Form>
    };
    Some(form.into_any())
}
