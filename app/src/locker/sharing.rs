//! A locker's third party: sharing, answering a request, revoking and releasing.

use leptos::prelude::*;
use sealmark_client::{calls, person::Details};
use sealmark_verifier::{
    locker::{Act, Action},
    time::Timestamp,
};

use super::{
    open::{Open, note},
    path,
};
use crate::{
    failure::Result,
    grant,
    site::site,
    ui::{Button, Copyable, Form, Input, Job, TextField},
};

async fn share_with(
    open: Open,
    email: Input,
    address: String,
    purpose: String,
    until: Timestamp,
) -> Result<()> {
    let device = &open.inside.device;
    let found =
        device.wire.call(calls::FindThirdParty { locker: open.locker().id.clone(), email: address }).await;
    let Some(recipient) = email.unless_blamed("email", found)? else { return Ok(()) };
    let with: sealmark_verifier::private::Party = recipient.verify(&device.operator)?.subject().into();
    if open.locker().may_read(&with.person) {
        email.refuse(t!("{name} can read this locker already.", name = with.name));
        return Ok(());
    }
    let purpose = note(device, &purpose, &recipient)?;
    open.sign(Act::Shared { with, purpose, until }).await
}

pub(super) fn share(open: &Open) -> Option<AnyView> {
    let open = open.may(Action::Share).then(|| open.clone())?;
    let (job, email, purpose, end) = (Job::new(), Input::empty(), Input::empty(), Input::empty());
    let link = format!("{}{}", site().public_url, path(&open.locker().id));
    let submit = move || {
        let (Some(address), Some(purpose), Some(until)) =
            (email.parse(Details::parse_email), grant::read_note(purpose), grant::read_end(end))
        else {
            return;
        };
        job.run(share_with(open.clone(), email, address, purpose, until));
    };
    let forms = view! {
        <Form job=job action=t!("Share") submit=submit>
            <h2>{t!("Share with somebody")}</h2>
            <TextField label=t!("Their email") input=email keyboard="email" />
            {grant::note_field(t!("Purpose"), purpose)}
            {grant::end_field(end, true)}
        </Form>
        <section class="card long">
            <h2>{t!("Or let them ask")}</h2>
            <p class="muted">{t!("Anybody who can sign in and has this link can ask you for access. The link shows no document.")}</p>
            <Copyable value=link label=t!("Copy the link") whole=true />
        </section>
    };
    Some(forms.into_any())
}

/// The request that awaits the owner, or the share that is under way.
pub(super) fn current(open: &Open) -> Option<AnyView> {
    let (locker, checked) = (open.locker(), &open.inside.checked);
    let grant = locker.request().or_else(|| locker.share())?;
    let title = match locker.request() {
        Some(_) => t!("{name} asks for access", name = grant.holder.name),
        None => t!("Shared with {name}", name = grant.holder.name),
    };
    let facts = grant::facts(&open.inside.device.sealing_key(), grant, grant.stage(checked.as_of));
    let revoke = open.confirm(
        Action::Revoke,
        Act::Revoked,
        [t!("Revoke"), grant::no_taking_back(), t!("Yes, revoke")],
    );
    let question = t!("Give up your access? To read it again, you would have to ask.");
    let release = open.confirm(
        Action::Release,
        Act::Released,
        [t!("Release my access"), question, t!("Yes, release it")],
    );
    Some(
        view! { <section class="card"><h2>{title}</h2> {facts} {revoke} {release}</section> {answer(open)} }
            .into_any(),
    )
}

fn answer(open: &Open) -> Option<AnyView> {
    let (accepter, rejecter) = open.may(Action::Accept).then(|| (open.clone(), open.clone()))?;
    let (job, end) = (Job::new(), Input::empty());
    let submit = move || {
        if let Some(until) = grant::read_optional_end(end) {
            job.run(accepter.clone().sign(Act::Accepted { until }));
        }
    };
    let reject = move || job.run(rejecter.clone().sign(Act::AccessRejected));
    Some(view! { <Form job=job action=t!("Accept") submit=submit>{grant::end_field(end, false)}</Form> <Button text=t!("Reject") press=reject /> }.into_any())
}
