//! Why a thread is not moving, beyond missing documents and approvals, and what this person can do about that.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::calls;
use sealmark_verifier::approval::{Cue, Document};

use super::{
    name_of,
    open::{Deed, Open},
};
use crate::{
    language::say,
    ui::{Confirm, Job, Notice, Remote, Tone},
};

pub(super) fn view(open: &Arc<Open>, remote: Remote<Arc<Open>>) -> Option<AnyView> {
    let (thread, me) = (open.thread(), open.me());
    thread.current()?;
    let (desk, id) = (open.device.wire, thread.id.clone());
    let stall = Remote::new(move || desk.call(calls::ThreadStall { id: id.clone() })).view(|stall| {
        let advice =
            || view! { <p>{t!("An admin can put this right, or give their part to somebody else.")}</p> };
        stall.map(|text| view! { <Notice tone=Tone::Warn text=say(&text)>{advice()}</Notice> }).into_any()
    });
    let adding = |writer: &str| {
        let text = t!(
            "{name} is still adding documents. This step stays open until they have finished.",
            name = name_of(&open.ring.names, writer)
        );
        let way_on =
            thread.may_finish_adding(writer, me).then(|| Cue::Finished { writer: writer.to_owned() });
        hold(open, remote, text, way_on, t!("Stop waiting for them"))
    };
    let unreplaced = |document: &Document| {
        let text =
            t!("This step waits for a document in the place of “{name}”.", name = open.name_of(document));
        let way_on = thread.may_waive(document, me).then(|| Cue::Waived { file: document.file.id.clone() });
        hold(open, remote, text, way_on, t!("Go on without it"))
    };
    let holds =
        thread.adding().filter(|writer| *writer != me).map(adding).chain(thread.unreplaced().map(unreplaced));
    Some(view! { {stall} {holds.collect::<Vec<_>>()} }.into_any())
}

/// Says `text`, with a button called `offer` if the person may sign a cue that ends the hold.
fn hold(
    open: &Arc<Open>,
    remote: Remote<Arc<Open>>,
    text: String,
    way_on: Option<Cue>,
    offer: String,
) -> AnyView {
    let way_on = way_on.map(|cue| {
        let (job, open) = (Job::new(), Arc::clone(open));
        let confirmed = move || open.sign_and_reload(Deed::Cue(cue.clone()), job, remote);
        let question = t!("Go on with the documents that are there? If they are all approved, this step is passed, and nothing more can be added to it.");
        view! { <Confirm text=offer question=question action=t!("Yes, go on") job=job confirmed=confirmed /> }.into_any()
    });
    view! { <Notice tone=Tone::Warn text=text /> {way_on} }.into_any()
}
