//! After a reload, or when the desk was left alone, the session is still there, but the keys need the password again.

use leptos::prelude::*;
use sealmark_client::vault::Contents;

use crate::{
    session::{Desk, desk::unlocker},
    site::href,
    ui::{Form, Input, Job, PasswordField, Screen},
};

/// `screen`, once the keys are open.
pub(super) fn with_keys(screen: fn(Contents) -> AnyView) -> AnyView {
    let desk = Desk::get();
    (move || {
        let wallet = desk.wallet();
        untrack(|| wallet.map_or_else(|| form(desk), screen))
    })
    .into_any()
}

pub(super) fn form(desk: Desk) -> AnyView {
    let (job, password) = (Job::new(), Input::empty());
    let submit = move || {
        let Some(typed) = password.required() else { return };
        job.run(async move {
            let email = desk.profile().await?.details.email;
            desk.unlock(unlocker(&email, &typed).await?.open(&desk.vault())?);
            Ok(())
        });
    };
    view! {
        <Screen title=t!("Unlock your keys") lead=t!("Records are opened and signed on this device, with keys that your password unlocks.")>
            <Form job=job action=t!("Unlock") submit=submit><PasswordField input=password /></Form>
            <div class="alternatives"><a class="quiet" href=href("/desk/recover")>{t!("I forgot my password")}</a></div>
        </Screen>
    }
    .into_any()
}
