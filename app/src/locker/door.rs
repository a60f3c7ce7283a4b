//! What somebody sees who has a locker's link, and no access.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{device::Device, locker::Door};
use sealmark_verifier::{locker::Act, private::Stage};

use super::{
    LIST,
    open::{Visit, note, send},
};
use crate::{
    grant,
    session::Desk,
    ui::{Button, Form, Input, Job, Notice, Remote, Screen, Tone},
};

pub(super) fn view(id: String, visit: Arc<(Device<Desk>, Door)>, remote: Remote<Visit>) -> AnyView {
    let (device, Door { name, owner, grant, opening }) = &*visit;
    let own = grant.as_ref().map(|(grant, stage)| {
        view! { <section class="card"><h2>{t!("Your access")}</h2> {grant::facts(&device.sealing_key(), grant, *stage)}</section> }
    });
    let next = match (opening.clone(), grant) {
        (Some((previous, owner)), _) => {
            let (job, purpose, device) = (Job::new(), Input::empty(), device.clone());
            let submit = move || {
                let Some(words) = grant::read_note(purpose) else { return };
                let (device, id, owner) = (device.clone(), id.clone(), owner.clone());
                job.run(async move {
                    let act = Act::AccessRequested { purpose: note(&device, &words, &owner)? };
                    send(&device, &id, Some(previous), act).await.map(|()| remote.reload())
                });
            };
            view! { <Form job=job action=t!("Ask for access") submit=submit>{grant::note_field(t!("Purpose"), purpose)}</Form> }.into_any()
        }
        (None, Some((_, Stage::Pending))) => view! { <Notice tone=Tone::Plain text=t!("You are told when {name} has answered.", name = owner) /> }.into_any(),
        (None, _) => view! { <Notice tone=Tone::Plain text=t!("This locker takes no requests just now.") /> }.into_any(),
    };
    let (title, lead) = (name.to_string(), t!("Owned by {name}", name = owner));
    view! { <Screen title=title lead=lead back=LIST>{own} {next} <Button text=t!("Refresh") press=move || remote.start_over() /></Screen> }.into_any()
}
