//! One's own password and authenticator app.

use leptos::prelude::*;
use sealmark_client::{account::Enrolment, calls};

use super::role_name;
use crate::{
    session::Staff,
    site::href,
    ui::{
        Button, Copyable, Form, Input, Job, NewPassword, Notice, PasswordField, QrCode, Remote, Screen,
        TextField, Tone,
    },
};

pub fn mine() -> AnyView {
    let staff = Staff::get();
    let who = staff
        .session()
        .map(|session| format!("{} · {}", session.user_id, role_name(session.role)))
        .unwrap_or_default();
    if staff.session().is_some_and(|session| session.from_desk) {
        return view! {
            <Screen title=t!("My account") lead=who>
                <div class="card">
                    <p>{t!("You signed in at your desk. Change your password and your codes there.")}</p>
                    <a class="button" rel="external" href=href("/desk")>{t!("Open my desk")}</a>
                </div>
            </Screen>
        }
        .into_any();
    }
    let enrolled = Memo::new(move |_| staff.session().is_some_and(|session| session.second_factor));
    let authenticator = move || if enrolled.get() { untrack(remove) } else { untrack(offer) };
    view! {
        <Screen title=t!("My account") lead=who>
            <h2>{t!("Authenticator app")}</h2>
            {authenticator}
            <h2>{t!("Change password")}</h2>
            {change_password()}
        </Screen>
    }
    .into_any()
}

fn offer() -> AnyView {
    let started = RwSignal::new(false);
    let step = move || {
        if started.get() {
            return untrack(enrol);
        }
        view! {
            <div class="card">
                <p>{t!("With an authenticator app on your phone, your password alone is not enough to sign in as you.")}</p>
                <Button text=t!("Set up an authenticator app") main=true press=move || started.set(true) />
            </div>
        }
        .into_any()
    };
    step.into_any()
}

pub fn code_field(code: Input) -> AnyView {
    view! { <TextField label=t!("Code") hint=t!("The six digits that your authenticator app shows now.") input=code keyboard="numeric" autocomplete="one-time-code" /> }.into_any()
}

/// What an authenticator app needs.
pub fn new_app(link: String, seed: String) -> AnyView {
    view! {
        <p>{t!("Scan this with an authenticator app, or type the key below into it.")}</p>
        <QrCode text=link label=t!("QR code for your authenticator app") />
        <Copyable value=seed label=t!("Copy the key") whole=true />
    }
    .into_any()
}

pub fn enrol() -> AnyView {
    let staff = Staff::get();
    // Untracked, or a renewed session would replace a seed that has already been scanned.
    Remote::new(move || untrack(|| staff.call(calls::OfferEnrolment {}))).view(
        move |Enrolment { link, seed, ticket }| {
            let (job, code) = (Job::new(), Input::empty());
            let submit = move || {
                let (Some(typed), ticket) = (code.required(), ticket.clone()) else { return };
                job.run(async move {
                    let session =
                        code.unless_blamed("code", staff.call(calls::Enrol { ticket, code: typed }).await)?;
                    session.into_iter().for_each(|session| staff.begin(session));
                    Ok(())
                });
            };
            view! {
                <Form job=job action=t!("Turn it on") submit=submit>
                    {new_app(link, seed)}
                    {code_field(code)}
                </Form>
            }
            .into_any()
        },
    )
}

fn remove() -> AnyView {
    let (staff, job, password) = (Staff::get(), Job::new(), Input::empty());
    let submit = move || {
        let Some(password) = password.required() else { return };
        job.run(async move {
            staff.call(calls::RemoveAuthenticator { password }).await.map(|session| staff.begin(session))
        });
    };
    view! {
        <Notice tone=Tone::Good text=t!("Signing in needs a code from your authenticator app.") />
        <Form job=job action=t!("Remove the authenticator app") secondary=true submit=submit><PasswordField input=password /></Form>
    }
    .into_any()
}

fn change_password() -> AnyView {
    let (staff, job, old, new, changed) =
        (Staff::get(), Job::new(), Input::empty(), NewPassword::new(), RwSignal::new(false));
    let submit = move || {
        let (Some(old), Some(new)) = (old.required(), new.read()) else { return };
        job.run(async move {
            staff.begin(staff.call(calls::ChangePassword { old, new }).await?);
            changed.set(true);
            Ok(())
        });
    };
    let step = move || {
        if changed.get() {
            return view! { <Notice tone=Tone::Good text=t!("Your password is changed, and you are signed out everywhere else.") /> }.into_any();
        }
        view! {
            <Form job=job action=t!("Change password") secondary=true submit=submit>
                <PasswordField label=t!("Current password") input=old />
                {new.view(t!("New password"), t!("At least 8 characters."))}
            </Form>
        }
        .into_any()
    };
    step.into_any()
}
