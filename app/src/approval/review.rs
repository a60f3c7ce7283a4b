//! One document: it is opened and checked, and then approved, declined, downloaded or erased.

use std::{future::ready, sync::Arc};

use leptos::prelude::*;
use sealmark_client::{sealed::FileKey, vault::Contents};
use sealmark_verifier::approval::{Act, Document, ThreadRefusal};

use super::{
    open::{Deed, Open, screen},
    thread::{refresh, remark, state_badge},
};
use crate::{
    failure::Result,
    language::{locale, say},
    sealed::{self, Opened},
    ui::{Confirm, Fact, Form, Input, Job, Navigation, Notice, Screen, TextField, Tone},
};

#[derive(Clone)]
struct Review {
    open: Arc<Open>,
    document: Document,
    navigation: Navigation,
}

pub fn review(wallet: Contents) -> AnyView {
    let navigation = Navigation::get();
    let file = navigation.param("file").unwrap_or_default();
    screen(wallet, move |open, remote| {
        let Some(document) = open.thread().document(&file).cloned() else {
            return view! { <Screen title=open.title() back=open.path("thread")><Notice tone=Tone::Bad text=say(&ThreadRefusal::UnknownDocument) /></Screen> }.into_any();
        };
        let (title, lead, back) = (open.name_of(&document), open.title(), open.path("thread"));
        let review = Review { open, document, navigation };
        view! { <Screen title=title lead=lead back=back>{review.content()} {review.decline()} {refresh(remote)} {review.facts()} {review.erase()}</Screen> }.into_any()
    })
}

impl Review {
    fn id(&self) -> String {
        self.document.file.id.clone()
    }

    fn may_review(&self) -> bool {
        self.open.thread().may_review(&self.document, self.open.me())
    }

    /// Signs, and goes back to the thread.
    fn sign(&self, job: Job, act: Result<Act>) {
        let Self { open, navigation, .. } = self.clone();
        let back = open.path("thread");
        job.run(async move { open.sign(Deed::Act(act?)).await.map(|_| navigation.replace(&back)) });
    }

    fn content(&self) -> AnyView {
        let Self { open, document, .. } = self;
        let notice = |tone, text| view! { <Notice tone=tone text=text /> }.into_any();
        let remark = remark(open, document).map(|text| view! { <p class="note">{text}</p> });
        match (open.ring.files.get(&self.id()), open.ring.keys.contains_key(&self.id())) {
            _ if document.erased => notice(
                Tone::Plain,
                t!("This file has been erased. Its hash and its approvals stay in the log."),
            ),
            (None, _) => notice(
                Tone::Plain,
                t!("You may read this file once it reaches a step in which you read or validate."),
            ),
            (Some(file), _) if file.blocked => sealed::blocked(),
            (_, false) => remark.into_any(),
            (_, true) => view! { {remark} {self.reader()} }.into_any(),
        }
    }

    fn reader(&self) -> AnyView {
        let (review, key) = (self.clone(), self.open.ring.keys.get(&self.id()).cloned());
        let Some(key) = key else { return ().into_any() };
        sealed::reader(
            self.document.file.clone(),
            move || ready(Ok(key.clone())),
            move |file| review.clone().opened(file),
        )
    }

    /// Only what has been checked, and can be read, can be approved.
    fn opened(self, file: Arc<Opened>) -> AnyView {
        let (job, name, Self { open, document, .. }) = (Job::new(), self.open.name_of(&self.document), &self);
        let may_download = open.thread().may_download(&open.chain, document, open.me());
        let is_shown = file.is_shown.clone();
        let approve = self.may_review().then(|| {
            let submit = move || self.sign(job, Ok(Act::Approved { file: self.id(), hash: self.document.file.hash }));
            move || match may_download || is_shown.get() {
                true => view! { <Form job=job action=t!("Approve") submit=submit.clone()><p>{t!("Approving signs exactly this file, in your name.")}</p></Form> }.into_any(),
                false => view! { <Notice tone=Tone::Warn text=t!("You cannot see this file, so you cannot approve it. Decline it and ask for a PDF or a picture, or ask an admin to let you download.") /> }.into_any(),
            }
        });
        view! { {sealed::checked(file, name, may_download)} {approve} }.into_any()
    }

    fn decline(&self) -> Option<AnyView> {
        let (job, reason, review) = (Job::new(), Input::empty(), self.clone());
        let (key, _) = self.open.ring.keys.get(&self.id()).filter(|_| self.may_review())?.clone();
        let confirmed = move || match reason.required() {
            Some(text) if text.chars().count() > FileKey::MAX_REASON_CHARS => {
                reason.refuse(t!("Use at most {most} characters.", most = FileKey::MAX_REASON_CHARS))
            }
            Some(text) => review.sign(
                job,
                key.seal_reason(text.trim())
                    .map(|reason| Act::Declined { file: review.id(), reason })
                    .map_err(Into::into),
            ),
            None => {}
        };
        let question = t!(
            "Declining cancels this document, and the thread waits for another in its place. If it has enough documents without one, a validator can then let it go on."
        );
        Some(
            view! {
                <Confirm text=t!("Decline") question=question action=t!("Sign and decline") job=job confirmed=confirmed>
                    <TextField label=t!("Reason") hint=t!("Only this file's readers can see it.") input=reason kind="lines" />
                </Confirm>
            }
            .into_any(),
        )
    }

    fn facts(&self) -> AnyView {
        let Self { open, document, .. } = self;
        let approval = |(step, by): &(String, sealmark_verifier::private::Signing)| {
            let step = open
                .thread()
                .steps()
                .find(|known| known.id == *step)
                .map(|step| step.name.to_string())
                .unwrap_or_default();
            view! { <li>{t!("{name} approved it at “{step}”, {time}", name = by.name, step = step, time = by.time)}</li> }
        };
        view! {
            <section class="card">
                <p class="badges">{state_badge(open, document)}</p>
                <dl class="facts">
                    <Fact label=t!("Category") value=say(&document.category.name.text()) />
                    <Fact label=t!("Size") value=sealed::size(document.file.size) />
                    <Fact label=t!("Uploaded by") value=say(&document.by.name) />
                    <Fact label=t!("Date") value=locale().time(document.by.time) />
                </dl>
                <ul class="bullets">{document.approvals.iter().map(approval).collect_view()}</ul>
            </section>
        }
        .into_any()
    }

    fn erase(&self) -> Option<AnyView> {
        let (job, review) = (Job::new(), self.clone());
        let question = t!(
            "Erase this file for everybody? If it is under review, that withdraws it. To prove its approval later, export the log first. Copies that have been downloaded cannot be taken back."
        );
        let confirmed = move || review.sign(job, Ok(Act::Erased { file: review.id() }));
        let may_erase = self.open.thread().may_erase(&self.document, self.open.me());
        may_erase.then(|| view! { <Confirm text=t!("Erase this file") question=question action=t!("Yes, erase") job=job confirmed=confirmed /> }.into_any())
    }
}
