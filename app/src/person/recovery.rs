//! The recovery code: keeping a new one, and using it in place of a forgotten password.

use leptos::prelude::*;
use sealmark::{
    calls,
    person::{Details, RecoveryCode, Unlocker},
};

use super::{
    code::Steps,
    sign_in::{email_field, help_link},
};
use crate::{
    api::Client,
    browser,
    desk::{self, Desk, HOME},
    site::site,
    ui::{Button, Copyable, Entry, Form, Icon, Input, Job, Navigation, NewPassword, Screen, TextField},
};

pub fn show_recovery_code(code: String) -> AnyView {
    let desk = Desk::get();
    let file = format!("{}\r\n{}{HOME}\r\n\r\n{code}\r\n", t!("Your recovery code"), site().public_url);
    let save = move || browser::save_file("sealmark-recovery-code.txt", "text/plain", file.as_bytes());
    view! {
        <Entry>
            <Screen title=t!("Your recovery code") lead=t!("If you forget your password, only this code gets you back to your files. It is shown only now, and any earlier one no longer works.")>
                <div class="card recovery">
                    <Copyable value=code label=t!("Copy the code") whole=true />
                    <Button text=t!("Save it as a file") icon=Icon::Download press=save />
                </div>
                <Button text=t!("I have kept it somewhere safe") main=true press=move || desk.recovery_code.set(None) />
            </Screen>
        </Entry>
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
            steps.ask(challenge, move |code| {
                let (unlocker, email, password) = (unlocker.clone(), email.clone(), password.clone());
                async move {
                    let session = Client::default().call(calls::FinishSignIn { code }).await?;
                    let wallet = unlocker.open(&session.vault)?;
                    let (keys, recovery_code) = desk::new_keys(&wallet, &email, &password).await?;
                    let client = Client { token: Some(session.token), ..Client::default() };
                    desk.begin(
                        client.call(calls::ReplaceKeys { proof: unlocker.proof(), keys }).await?,
                        wallet,
                    );
                    desk.recovery_code.set(Some(recovery_code));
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
