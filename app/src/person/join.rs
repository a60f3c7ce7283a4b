//! Where a link from an admin leads.

use leptos::{ev, prelude::*};
use sealmark_client::{
    calls,
    person::{Invitation, Purpose},
    vault::Contents,
};

use super::{code::Steps, sign_in};
use crate::{
    api::Client,
    session::{
        Desk,
        desk::{self, HOME},
    },
    site::href,
    ui::{Entry, Form, Input, Job, Navigation, NewPassword, Notice, PasswordField, Remote, Screen, Tone},
};

pub fn join() -> AnyView {
    let invitation = Remote::new(|| async {
        Client::default().call(calls::OpenInvitation { link: Navigation::fragment() }).await
    });
    let listener = window_event_listener(ev::hashchange, move |_| invitation.start_over());
    on_cleanup(move || listener.remove());
    let steps = invitation.view(|invitation| {
        let (steps, greeting) = (
            Steps::new(),
            t!(
                "This link is for {name}, who signs in as {email}.",
                name = invitation.name,
                email = invitation.email
            ),
        );
        // For password managers, which file a new password under the name beside it.
        let name =
            view! { <input hidden autocomplete="username" value=invitation.email.clone() /> }.into_any();
        let first = match invitation.purpose {
            Purpose::Join => choose_password(steps, invitation, name),
            Purpose::NewFactor => give_password(steps, invitation, name),
        };
        view! { <p class="lead">{greeting}</p> {steps.view(first)} }.into_any()
    });
    view! {
        <Entry>
            <Screen title=t!("Set up your account")>{steps}</Screen>
            <div class="alternatives"><a class="quiet" href=href(HOME)>{t!("Sign in")}</a> {sign_in::help_link()}</div>
        </Entry>
    }
    .into_any()
}

fn choose_password(steps: Steps, Invitation { email, has_key, .. }: Invitation, name: AnyView) -> AnyView {
    let (desk, navigation, job, password) = (Desk::get(), Navigation::get(), Job::new(), NewPassword::new());
    let submit = move || {
        let (Some(password), email) = (password.read(), email.clone()) else { return };
        job.run(async move {
            let wallet = Contents::new()?;
            let made = (desk::new_keys(&wallet, &email, &password).await?, wallet);
            let challenge =
                Client::default().call(calls::StartJoining { link: Navigation::fragment() }).await?;
            steps.ask(challenge, move |code| {
                let ((keys, reminder), wallet) = made.clone();
                async move {
                    desk.begin(Client::default().call(calls::Join { code, keys }).await?, wallet, reminder);
                    navigation.replace(HOME);
                    Ok(())
                }
            });
            Ok(())
        });
    };
    view! {
        {has_key.then(|| view! { <Notice tone=Tone::Warn text=t!("This gives you a new key. If you still have your password or your recovery code, sign in instead.") /> })}
        <Form job=job action=t!("Continue") submit=submit>{name} {password.view(t!("Choose a password"), t!("At least 8 characters. It never leaves this device."))}</Form>
    }
    .into_any()
}

fn give_password(steps: Steps, Invitation { email, .. }: Invitation, name: AnyView) -> AnyView {
    let (desk, navigation, job, password) = (Desk::get(), Navigation::get(), Job::new(), Input::empty());
    let submit = move || {
        let Some(password) = password.required() else { return };
        job.run(sign_in::start(
            desk,
            navigation,
            steps,
            email.clone(),
            password,
            Some(Navigation::fragment()),
        ));
    };
    view! { <Form job=job action=t!("Continue") submit=submit>{name} <PasswordField hint=t!("Next you set up your codes again.") input=password /></Form> }.into_any()
}
