//! Signing in at the desk, and writing to the admin when that fails.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    person::{Code, Details, Unlocker},
};

use super::{code::Steps, demo};
use crate::{
    api::Client,
    failure::Result,
    session::{
        Desk,
        desk::{self, HOME},
    },
    site::{href, site},
    ui::{Entry, Form, Input, Job, Link, Navigation, Notice, PasswordField, Screen, TextField, Tone},
};

pub(super) fn email_field(email: Input) -> AnyView {
    view! { <TextField label=t!("Email") input=email keyboard="email" autocomplete="username" /> }.into_any()
}

pub(super) fn help_link() -> AnyView {
    view! { <a class="quiet" href=href("/desk/help")>{t!("Contact the admin")}</a> }.into_any()
}

/// Proves the password, and asks for the code. With an admin's `link`, that sets up a new factor.
pub(super) async fn start(
    desk: Desk,
    navigation: Navigation,
    steps: Steps,
    email: String,
    password: String,
    link: Option<String>,
) -> Result<()> {
    let (unlocker, from_link) = (desk::unlocker(&email, &password).await?, link.is_some());
    let challenge =
        Client::default().call(calls::StartSignIn { email, proof: unlocker.proof(), link }).await?;
    steps.ask(challenge, move |code| {
        let unlocker = unlocker.clone();
        async move {
            finish(desk, &unlocker, code).await?;
            if from_link {
                navigation.replace(HOME);
            }
            Ok(())
        }
    });
    Ok(())
}

/// Answers a challenge, and opens the vault that this releases.
pub(super) async fn finish(desk: Desk, unlocker: &Unlocker, code: Code) -> Result<()> {
    let session = Client::default().call(calls::FinishSignIn { code }).await?;
    let wallet = unlocker.open(&session.vault)?;
    desk.begin(session, wallet, None);
    Ok(())
}

pub fn sign_in() -> AnyView {
    let (desk, navigation, steps, job) = (Desk::get(), Navigation::get(), Steps::new(), Job::new());
    let (email, password) = (Input::empty(), Input::empty());
    let submit = move || {
        let (Some(email), Some(password)) = (email.parse(Details::parse_email), password.required()) else {
            return;
        };
        job.run(start(desk, navigation, steps, email, password, None));
    };
    let lead = if desk.lapsed.get() {
        t!("Your session has ended. Sign in again.")
    } else {
        t!("For people whom an admin has invited.")
    };
    let first = view! { <Form job=job action=t!("Sign in") submit=submit>{email_field(email)} <PasswordField input=password /></Form> };
    view! {
        <Entry>
            <Screen title=t!("Sign in to your desk") lead=lead>{desk.leaving.view()} {steps.view(first.into_any())}</Screen>
            {site().demo.then(demo::people)}
            <div class="alternatives"><a class="quiet" href=href("/desk/recover")>{t!("I forgot my password")}</a> {help_link()}</div>
        </Entry>
    }
    .into_any()
}

pub fn ask_for_help() -> AnyView {
    let (job, email, message, sent) = (Job::new(), Input::empty(), Input::empty(), RwSignal::new(false));
    let submit = move || {
        let (Some(email), Some(message)) = (email.parse(Details::parse_email), message.required()) else {
            return;
        };
        job.run(async move {
            Client::default().call(calls::AskForHelp { email, message }).await.map(|()| sent.set(true))
        });
    };
    let step = move || {
        match sent.get() {
        true => view! {
            <Notice tone=Tone::Good text=t!("If that email is in the list of people, the admin now has your message.") />
            <Link to=HOME text=t!("Sign in") main=true />
        }
        .into_any(),
        false => view! {
            <Form job=job action=t!("Send to the admin") submit=submit>
                {email_field(email)}
                <TextField label=t!("What is wrong?") hint=t!("Say how to reach you. Never write your password or a code.") input=message kind="lines" />
            </Form>
        }
        .into_any(),
    }
    };
    view! { <Entry><Screen title=t!("Contact the admin") lead=t!("Use the email that you were invited with.") back=HOME>{step}</Screen></Entry> }.into_any()
}
