//! Signing in to the portal.

use leptos::prelude::*;
use sealmark::account::Login;

use super::Staff;
use crate::{
    api::Client,
    site::href,
    ui::{Entry, Form, Input, Job, Screen, TextField},
};

pub fn sign_in() -> AnyView {
    let (staff, job) = (Staff::get(), Job::new());
    let (user, password) = (Input::new(staff.user_id().unwrap_or_default()), Input::empty());
    let submit = move || {
        let (Some(user_id), Some(password)) = (user.required(), password.required()) else { return };
        job.run(async move {
            staff.begin(Client::default().send("POST", "/login", &Login { user_id, password }).await?);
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
                <Form job=job action=t!("Sign in") submit=submit>
                    <TextField label=t!("User name") input=user autocomplete="username" />
                    <TextField label=t!("Password") input=password kind="password" autocomplete="current-password" />
                </Form>
            </Screen>
            <div class="alternatives"><a class="quiet" rel="external" href=href("/")>{t!("Businesses: open your wallet")}</a></div>
        </Entry>
    }
    .into_any()
}
