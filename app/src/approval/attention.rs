//! What chains leave for an admin on the portal's home page.

use leptos::prelude::*;
use sealmark_client::{
    Space,
    approval::{ApplicationCard, ReadyApplication},
    calls,
    sealed::BlockedFile,
};
use sealmark_verifier::text::Text;

use super::apply;
use crate::{
    api::route,
    failure::Result,
    language::{locale, say},
    licence,
    product::Catalogue,
    session::Staff,
    site::site,
    ui::{Button, Confirm, Copyable, Job, Link, Notice, Tone},
};

#[derive(Clone, Default)]
pub struct Attention {
    blocked: Vec<BlockedFile>,
    ready: Vec<ApplicationCard>,
    /// Each with its chain's id.
    stalled: Vec<(String, Text)>,
}

impl Attention {
    pub async fn fetch(staff: Staff) -> Result<Self> {
        if !untrack(|| staff.is_admin()) {
            return Ok(Self::default());
        }
        let blocked = untrack(|| staff.call(calls::BlockedFiles {})).await?;
        if !site().has(Space::Approvals) {
            return Ok(Self { blocked, ..Self::default() });
        }
        let ready = untrack(|| staff.call(calls::ApplicationCards {})).await?;
        Ok(Self { blocked, ready, stalled: untrack(|| staff.call(calls::StalledThreads {})).await? })
    }

    pub fn is_empty(&self) -> bool {
        self.blocked.is_empty() && self.ready.is_empty() && self.stalled.is_empty()
    }

    pub fn view(self) -> AnyView {
        let title = (!self.ready.is_empty()).then(|| view! { <h2>{t!("Approved applications")}</h2> });
        view! { {self.blocked.into_iter().map(blocked).collect_view()} {self.stalled.into_iter().map(stalled).collect_view()} {title} {self.ready.into_iter().map(ready).collect_view()} }.into_any()
    }
}

fn blocked(BlockedFile { id, time, alert }: BlockedFile) -> AnyView {
    let (staff, job, done, file) = (Staff::get(), Job::new(), RwSignal::new(false), id.clone());
    let unblock = move || {
        let call = staff.call(calls::UnblockFile { file: file.clone() });
        job.run(async move { call.await.map(|()| done.set(true)) });
    };
    view! {
        <div class="stack" hidden=move || done.get()>
            <Notice tone=Tone::Bad text=format!("{} ({})", say(&alert), locale().time(time))>
                <p>{t!("Put this folder of the file store back from a backup, or have the document replaced.")}</p>
                <Copyable value=id label=t!("Copy the folder's name") />
                <Button text=t!("It is back: unblock it") press=unblock />
            </Notice>
            {job.view()}
        </div>
    }
    .into_any()
}

fn stalled((chain, stall): (String, Text)) -> AnyView {
    let to = route("/portal/chain", &[("id", &chain)]);
    view! { <Notice tone=Tone::Warn text=say(&stall)><Link to=to text=t!("Open the chain") /></Notice> }
        .into_any()
}

fn ready(ApplicationCard { ready, applicant, cautions, may_issue, .. }: ApplicationCard) -> AnyView {
    let ReadyApplication { thread, application, approvers } = ready;
    let approved = (!approvers.is_empty()).then(|| t!("Approved by {names}", names = approvers));
    let is_plain = cautions.is_empty();
    let cautions = cautions
        .iter()
        .map(|caution| view! { <Notice tone=Tone::Warn text=say(caution) /> }.into_any())
        .collect_view();
    let (staff, job, other, thread) = (Staff::get(), Job::new(), Job::new(), StoredValue::new(thread));
    let (issued, dismissed) = (RwSignal::new(None), RwSignal::new(false));
    let grant = move || {
        let call = staff.call(calls::GrantApplication { thread: thread.get_value() });
        job.run(async move { call.await.map(|answer| issued.set(Some(answer))) });
    };
    let dismiss = move || {
        let call = staff.call(calls::DismissApplication { thread: thread.get_value() });
        other.run(async move { call.await.map(|()| dismissed.set(true)) });
    };
    view! {
        <section class="card">
            <div class="stack" hidden=move || dismissed.get() || issued.read().is_some()>
                {move || apply::facts(&application, Catalogue::get().role(&application.product, &application.event))}
                <p>{t!("Applicant: {name}", name = applicant)}</p>
                {approved.map(|text| view! { <p class="muted">{text}</p> })}
                {cautions}
                {may_issue.then(|| view! { <Button text=t!("Issue licence") main=is_plain press=grant /> }.into_any())}
                {job.view()}
                <Confirm text=t!("Close without a licence") question=t!("Close this application? The applicant is told.") action=t!("Yes, close it") job=other confirmed=dismiss />
            </div>
            {move || issued.get().map(|(issue, issued)| licence::pin_to_pass_on(&issue, issued))}
            {move || dismissed.get().then(|| view! { <Notice tone=Tone::Good text=t!("This application was closed without a licence.") /> })}
        </section>
    }
    .into_any()
}
