//! The recovery code: keeping a new one, and using it in place of a forgotten password.

use std::{cell::OnceCell, rc::Rc};

use leptos::prelude::*;
use sealmark_client::{
    calls,
    person::{Details, RecoveryCode, SignedIn, Unlocker},
    vault::Contents,
};

use super::{
    code::Steps,
    sign_in::{email_field, help_link},
};
use crate::{
    api::Client,
    browser,
    session::{
        Desk,
        desk::{self, HOME},
    },
    site::site,
    ui::{Button, Copyable, Entry, Form, Icon, Input, Job, Navigation, NewPassword, Screen, TextField},
};

pub fn show_recovery_code(wallet: Contents) -> AnyView {
    let (desk, job) = (Desk::get(), Job::new());
    let reminder = desk.reminder.get_untracked().unwrap_or_default();
    let Some(code) = RecoveryCode::from_reminder(&wallet, &reminder).map(|code| code.written()) else {
        return super::new_recovery_code();
    };
    let file = format!("{}\r\n{}{HOME}\r\n\r\n{code}\r\n", t!("Your recovery code"), site().public_url);
    let save = move || browser::save_file("sealmark-recovery-code.txt", "text/plain", file.as_bytes());
    let kept = move || {
        job.run(async move { desk.call(calls::DropReminder {}).await.map(|()| desk.reminder.set(None)) })
    };
    view! {
        <Screen title=t!("Your recovery code") lead=t!("If you forget your password, only this code gets you back to your files. Once you have kept it, it is not shown again. Any earlier one no longer works.")>
            <div class="card recovery">
                <Copyable value=code label=t!("Copy the code") whole=true />
                <Button text=t!("Save it as a file") icon=Icon::Download press=save />
            </div>
            {job.view()}
            <Button text=t!("I have kept it somewhere safe") main=true press=kept />
        </Screen>
    }
    .into_any()
}

pub fn recover() -> AnyView {
    let (desk, navigation, steps, job) = (Desk::get(), Navigation::get(), Steps::new(), Job::new());
    let (email, code, password) = (Input::empty(), Input::empty(), NewPassword::new());
    let submit = move || {
        let (Some(email), Some(code), Some(password)) =
            (email.parse(Details::parse_email), code.parse(RecoveryCode::parse), password.read())
        else {
            return;
        };
        let unlocker = Unlocker::of_recovery_code(&code);
        job.run(async move {
            let challenge = Client::default()
                .call(calls::StartSignIn { email: email.clone(), proof: unlocker.proof(), link: None })
                .await?;
            // A code works once, so its session is kept in case the rest has to be tried again.
            let earned = Rc::new(OnceCell::<SignedIn>::new());
            steps.ask(challenge, move |code| {
                let (unlocker, email, password) = (unlocker.clone(), email.clone(), password.clone());
                let earned = Rc::clone(&earned);
                async move {
                    let session = match earned.get() {
                        Some(session) => session.clone(),
                        None => Client::default().call(calls::FinishSignIn { code }).await?,
                    };
                    earned.get_or_init(|| session.clone());
                    let wallet = unlocker.open(&session.vault)?;
                    let (keys, reminder) = desk::new_keys(&wallet, &email, &password).await?;
                    let client = Client { token: Some(session.token), ..Client::default() };
                    desk.begin(
                        client.call(calls::ReplaceKeys { proof: unlocker.proof(), keys }).await?,
                        wallet,
                        reminder,
                    );
                    navigation.replace(HOME);
                    Ok(())
                }
            });
            Ok(())
        });
    };
    let first = view! {
        <Form job=job action=t!("Continue") submit=submit>
            {email_field(email)}
            <TextField label=t!("Recovery code") hint=t!("You were shown it when you last chose a password.") input=code />
            {password.view(t!("New password"), t!("At least 8 characters."))}
        </Form>
    };
    view! {
        <Entry>
            <Screen title=t!("Choose a new password") lead=t!("If you have lost your recovery code too, the admin can invite you again.") back=HOME>{steps.view(first.into_any())}</Screen>
            <div class="alternatives">{help_link()}</div>
        </Entry>
    }
    .into_any()
}
