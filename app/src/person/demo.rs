//! The demo's ready people. They sign in as anybody does, with the server standing in for their app.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    demo::{DemoPerson, PASSWORD},
    person::{Code, Method},
};

use super::sign_in::finish;
use crate::{
    api::Client,
    failure::Result,
    language::say,
    session::{Desk, desk},
    ui::{Icon, Job, Remote},
};

async fn sign_in(desk: Desk, email: String) -> Result<()> {
    let (client, unlocker) = (Client::default(), desk::unlocker(&email, PASSWORD).await?);
    let challenge =
        client.call(calls::StartSignIn { email: email.clone(), proof: unlocker.proof(), link: None }).await?;
    let digits = client.call(calls::DemoCode { email }).await?;
    finish(desk, &unlocker, Code { ticket: challenge.ticket, method: Method::App, digits }).await
}

pub(super) fn people() -> AnyView {
    let (desk, job) = (Desk::get(), Job::new());
    let row = move |DemoPerson { role, email }| {
        let address = email.clone();
        view! {
            <li>
                <button class="row" on:click=move |_| job.run(sign_in(desk, email.clone())) aria-disabled=move || job.is_busy().then_some("true")>
                    <div><strong>{say(&role)}</strong> <p class="muted">{address}</p></div>
                    {Icon::Forward.view()}
                </button>
            </li>
        }
    };
    let people = Remote::new(async || Client::default().call(calls::DemoPeople {}).await);
    let rows = people.view(move |people| {
        view! { <ul class="rows">{people.into_iter().map(row).collect_view()}</ul> }.into_any()
    });
    view! { <h2>{t!("Or try it as")}</h2> <p class="muted">{t!("Their password is “{password}”.", password = PASSWORD)}</p> {rows} {job.view()} }.into_any()
}
