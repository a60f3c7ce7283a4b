//! A person's one-time link, as the admin gets it.

use leptos::prelude::*;
use sealmark::person::{Invited, Undelivered};

use crate::ui::{Copyable, Notice, Tone};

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
