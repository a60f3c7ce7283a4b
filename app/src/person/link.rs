//! A person's one-time link as the admin gets it, and what becomes of messages.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    person::{Invited, Undelivered},
};

use crate::{
    language::say,
    session::Staff,
    ui::{Copyable, Notice, Remote, Tone},
};

pub(super) fn view(Invited { link, until, mailed }: Invited) -> AnyView {
    let text = if mailed {
        t!("This link is on its way to them by email.")
    } else {
        t!("Give them this link. It is shown only now.")
    };
    view! {
        <Notice tone=Tone::Good text=text />
        <div class="card long">
            <Copyable value=link label=t!("Copy the link") whole=true />
            <p class="muted">{t!("It works once, until {time}, for whoever has it.", time = until)}</p>
        </div>
    }
    .into_any()
}

pub(super) fn undelivered(Undelivered { cause, given_up }: Undelivered) -> AnyView {
    let (tone, text) = match (cause, given_up) {
        (None, _) => (Tone::Plain, t!("Their email is waiting to be sent.")),
        (Some(cause), false) => {
            (Tone::Warn, t!("Their email has not gone yet, and will be tried again: {cause}", cause = cause))
        }
        (Some(cause), true) => (Tone::Bad, t!("Their email could not be delivered: {cause}", cause = cause)),
    };
    view! { <Notice tone=tone text=text /> }.into_any()
}

/// Why emails or text messages are failing, if they are. It is for admins.
pub fn message_troubles() -> AnyView {
    troubles(None)
}

/// What is wrong with messages to everybody, or with one `person`'s codes.
pub(super) fn troubles(person: Option<String>) -> AnyView {
    let staff = Staff::get();
    let troubles = Remote::new(move || staff.call(calls::MessageTroubles { person: person.clone() }));
    let notices = move || {
        troubles
            .get()
            .unwrap_or_default()
            .iter()
            .map(|trouble| view! { <Notice tone=Tone::Bad text=say(trouble) /> })
            .collect_view()
    };
    notices.into_any()
}
