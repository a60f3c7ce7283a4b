//! A person changes their password, their recovery code, or how they get codes. Each asks for the password.

use leptos::prelude::*;
use sealmark_client::calls;

use super::{code::Steps, sign_in::finish};
use crate::{
    failure::Result,
    session::{
        Desk,
        desk::{self, PROFILE},
    },
    ui::{Form, Input, Job, Navigation, NewPassword, PasswordField, Screen},
};

/// Locks the vault anew, under `new` and a new recovery code.
async fn replace_keys(desk: Desk, navigation: Navigation, old: Input, new: String) -> Result<()> {
    let (typed, email) = (old.text(), desk.profile().await?.details.email);
    let unlocker = desk::unlocker(&email, &typed).await?;
    let wallet = unlocker.open(&desk.vault())?;
    let (keys, reminder) = desk::new_keys(&wallet, &email, &new).await?;
    desk.begin(desk.call(calls::ReplaceKeys { proof: unlocker.proof(), keys }).await?, wallet, reminder);
    navigation.replace(PROFILE);
    Ok(())
}

pub fn new_password() -> AnyView {
    let (desk, navigation, job, old, new) =
        (Desk::get(), Navigation::get(), Job::new(), Input::empty(), NewPassword::new());
    let submit = move || {
        let (Some(_), Some(new)) = (old.required(), new.read()) else { return };
        job.run(replace_keys(desk, navigation, old, new));
    };
    view! {
        <Screen title=t!("Change password") lead=t!("You also get a new recovery code, and are signed out everywhere else.")>
            <Form job=job action=t!("Change password") submit=submit>
                <PasswordField label=t!("Current password") input=old />
                {new.view(t!("New password"), t!("At least 8 characters."))}
            </Form>
        </Screen>
    }
    .into_any()
}

pub fn new_recovery_code() -> AnyView {
    let (desk, navigation, job, password) = (Desk::get(), Navigation::get(), Job::new(), Input::empty());
    let submit = move || {
        password
            .required()
            .into_iter()
            .for_each(|same| job.run(replace_keys(desk, navigation, password, same)))
    };
    view! {
        <Screen title=t!("Recovery code") lead=t!("If you have lost yours, or somebody has seen it, make a new one. The old one stops working.")>
            <Form job=job action=t!("Make a new recovery code") submit=submit><PasswordField input=password /></Form>
        </Screen>
    }
    .into_any()
}

pub fn new_factor() -> AnyView {
    let (desk, navigation, steps, job, password) =
        (Desk::get(), Navigation::get(), Steps::new(), Job::new(), Input::empty());
    let submit = move || {
        let Some(typed) = password.required() else { return };
        job.run(async move {
            let unlocker = desk::unlocker(&desk.profile().await?.details.email, &typed).await?;
            let proof = unlocker.proof();
            let Some(challenge) =
                password.unless_blamed("password", desk.call(calls::StartNewFactor { proof }).await)?
            else {
                return Ok(());
            };
            steps.ask(challenge, move |code| {
                let unlocker = unlocker.clone();
                async move { finish(desk, &unlocker, code).await.map(|()| navigation.replace(PROFILE)) }
            });
            Ok(())
        });
    };
    let first =
        view! { <Form job=job action=t!("Continue") submit=submit><PasswordField input=password /></Form> };
    view! {
        <Screen title=t!("Sign-in codes") lead=t!("Set up a new authenticator app in place of the old one, or confirm your phone for text messages where those are offered.")>
            {steps.view(first.into_any())}
        </Screen>
    }
    .into_any()
}
