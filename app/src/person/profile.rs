//! A person's own details, key and credential.

use leptos::prelude::*;
use sealmark_client::person::{Method, Profile};

use super::facts;
use crate::{
    browser,
    sealed::fingerprint,
    session::{Desk, Staff, desk::HOME},
    site::href,
    ui::{Button, Copyable, Icon, Remote, Screen},
};

pub(super) fn method_name(method: Method) -> String {
    match method {
        Method::App => t!("Authenticator app"),
        Method::Sms => t!("Text message"),
    }
}

pub fn profile() -> AnyView {
    let desk = Desk::get();
    Remote::new(move || desk.profile()).screen(t!("Profile"), HOME, |Profile { details, did, credential, methods, portal, .. }| {
        let portal = portal.map(|session| view! { <a class="button" rel="external" href=href("/portal") on:click=move |_| Staff::keep(&session)>{t!("Open the portal")}</a> });
        let save = move || browser::save_file("sealmark-credential.jwt", "application/jwt", credential.as_bytes());
        let (name, methods) = (details.name(), methods.into_iter().map(method_name).collect::<Vec<_>>().join(", "));
        view! {
            <Screen title=name>
                {portal}
                <div class="card">
                    <dl class="facts">{facts(&details)} <div class="wide"><dt>{t!("Sign-in codes")}</dt><dd>{methods}</dd></div></dl>
                    <p class="muted">{t!("An admin can change these details for you.")}</p>
                </div>
                <div class="card">
                    <h2>{t!("Key")}</h2>
                    <p>{t!("Your credential says that this key is yours, with your name and roles.")}</p>
                    <dl class="facts"><div class="wide"><dt>{t!("Fingerprint, to read out to somebody who shares files with you")}</dt><dd><code>{fingerprint(&did)}</code></dd></div></dl>
                    <Copyable value=did.to_string() label=t!("Copy the key") />
                    <Button text=t!("Save my credential") icon=Icon::Download press=save />
                </div>
            </Screen>
        }
        .into_any()
    })
}
