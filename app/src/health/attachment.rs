//! A record's files: listing, adding and reading them.

use leptos::prelude::*;
use sealmark_client::{health::Attachment, vault::Contents};
use sealmark_verifier::private::{SealedFile, Signing};
use web_sys::File;

use super::open::{self, Open};
use crate::{
    failure::Result,
    language::{locale, say},
    sealed::{self, Progress},
    ui::{Confirm, FileField, Job, Navigation, Remote, Row, Screen},
};

async fn attach(mut open: Open, file: File, progress: Progress) -> Result<()> {
    let sent = sealed::send(open.chart.device(), &open.chart.record().id, &file, progress).await?;
    let outcome = open.chart.attach(sent.file.clone(), &sent.key, sent.label.clone()).await;
    if outcome.is_err() {
        sent.abandon(open.chart.device().wire).await;
    }
    Ok(outcome?)
}

pub(super) fn list(open: &Open, remote: Remote<Open>) -> AnyView {
    let row = |(attachment, file, by): (&Attachment, &SealedFile, &Signing)| {
        let facts = format!("{} · {} · {}", sealed::size(file.size), say(&by.name), locale().day(by.time));
        view! { <Row to=open.path("/desk/attachment", &[("file", &file.id)]) title=attachment.label.name.clone()><p class="muted">{facts}</p></Row> }
    };
    let withdrawal = |by: &Signing| {
        let text =
            t!("{name} withdrew an attachment on {day}.", name = say(&by.name), day = locale().day(by.time));
        view! { <p class="muted">{text}</p> }
    };
    let withdrawals = open.chart.withdrawals().into_iter().map(withdrawal).collect_view();
    let (rows, job, progress, open) = (
        open.chart.attachments().into_iter().map(row).collect_view(),
        Job::new(),
        Progress::new(),
        open.clone(),
    );
    let chosen = move |file: File| {
        let attaching = attach(open.clone(), file, progress);
        job.run(async move { attaching.await.map(|()| remote.reload()) });
    };
    view! {
        <h2>{t!("Attachments")}</h2>
        <ul class="rows">{rows}</ul>
        {withdrawals}
        <div class="actions" hidden=move || job.is_busy()><FileField label=t!("Attach a file") accept="" chosen=chosen /></div>
        {progress.view(t!("Encrypting and sending"))}
        {job.view()}
    }
    .into_any()
}

fn withdraw(open: &Open, id: String) -> AnyView {
    let (job, navigation, open) = (Job::new(), Navigation::get(), open.clone());
    let confirmed = move || {
        let (mut chart, id, home) = (open.chart.clone(), id.clone(), open.home());
        job.run(async move { Ok(chart.withdraw(&id).await.map(|()| navigation.replace(&home))?) });
    };
    let question = t!(
        "Withdraw it? It is then no longer listed or opened. It stays stored, encrypted, until the record is erased, and copies that were made are not reached."
    );
    view! { <Confirm text=t!("Withdraw this attachment") question=question action=t!("Yes, withdraw it") job=job confirmed=confirmed /> }.into_any()
}

pub fn attachment(wallet: Contents) -> AnyView {
    let id = Navigation::get().param("file").unwrap_or_default();
    open::screen(wallet, move |open, _| {
        let found = open.chart.attachments().into_iter().find(|(attachment, ..)| attachment.id == id);
        let Some((attachment, file, by)) = found else { return open.gone() };
        let may_withdraw = open.is_own || by.person == open.chart.device().me().person;
        let (attachment, file) = (attachment.clone(), file.clone());
        let withdraw = may_withdraw.then(|| withdraw(&open, attachment.id.clone()));
        let (title, name, lead, back) =
            (attachment.label.name.clone(), attachment.label.name.clone(), open.lead(), open.home());
        let unlock = move || {
            let (mut chart, attachment) = (open.chart.clone(), attachment.clone());
            async move { Ok((chart.unlock(&attachment).await?, attachment.label)) }
        };
        let reader = sealed::reader(file, unlock, move |file| sealed::checked(file, name.clone(), true));
        view! { <Screen title=title lead=lead back=back>{reader} {withdraw}</Screen> }.into_any()
    })
}
