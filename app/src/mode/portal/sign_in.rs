//! Signing in to the portal.

use leptos::prelude::*;
use sealmark_client::{
    account::{Login, Session},
    control::CERTIFIER,
};

use crate::{
    account,
    api::Client,
    browser,
    session::Staff,
    site::href,
    ui::{Entry, Form, Input, Job, PasswordField, Screen, TextField},
};

/// A [`Session`] has no role for a certifier, which [`Staff::is_officer`] tells by its token.
fn session_in(mut answer: serde_json::Value) -> crate::failure::Result<Session> {
    answer
        .get_mut("role")
        .filter(|role| *role == CERTIFIER)
        .into_iter()
        .for_each(|role| *role = "inspector".into());
    Ok(sealmark_verifier::json::read(&answer)?)
}

pub fn sign_in() -> AnyView {
    let (staff, job) = (Staff::get(), Job::new());
    let user = Input::new(
        staff
            .session()
            .filter(|session| !session.from_desk)
            .map(|session| session.user_id)
            .unwrap_or_default(),
    );
    let (password, code, needs_code) = (Input::empty(), Input::empty(), RwSignal::new(false));
    let submit = move || {
        let (Some(user_id), Some(password)) = (user.required(), password.required()) else { return };
        job.run(async move {
            match Client::default()
                .send::<serde_json::Value>(
                    "POST",
                    "/login",
                    &Login { user_id, password, code: Some(code.text()) },
                )
                .await
            {
                Err(failure)
                    if failure.problem().code == "CodeRequired"
                        && needs_code.try_get_untracked() == Some(false) =>
                {
                    needs_code.set(true);
                    browser::focus_soon("[autocomplete=one-time-code]");
                }
                answer => code
                    .unless_blamed("code", answer)?
                    .map(session_in)
                    .transpose()?
                    .map_or((), |session| staff.begin(session)),
            }
            Ok(())
        });
    };
    let lead = if staff.lapsed.get() {
        t!("Your session has ended. Sign in again to carry on where you were.")
    } else {
        t!("For the ministry's admins and inspectors.")
    };
    view! {
        <Entry>
            <Screen title=t!("Sign in to the portal") lead=lead>
                {staff.leaving.view()}
                <Form job=job action=t!("Sign in") submit=submit>
                    <TextField label=t!("User name") input=user autocomplete="username" />
                    <PasswordField input=password />
                    {move || needs_code.get().then(|| account::code_field(code))}
                </Form>
            </Screen>
            <div class="alternatives">
                <a class="quiet" rel="external" href=href("/desk")>{t!("Invited by an admin? Sign in with your email")}</a>
                <a class="quiet" rel="external" href=href("/")>{t!("Businesses: open your wallet")}</a>
            </div>
        </Entry>
    }
    .into_any()
}

pub fn must_enrol() -> AnyView {
    let staff = Staff::get();
    view! {
        <Entry>
            <Screen title=t!("Authenticator app") lead=t!("This portal asks for a code from your phone as well as your password.")>{account::enrol()}</Screen>
            <div class="alternatives"><button class="quiet" on:click=move |_| staff.sign_out()>{t!("Sign out")}</button></div>
        </Entry>
    }
    .into_any()
}
