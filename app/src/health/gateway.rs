//! A doctor saves their wallet for `sealmark fhir`.

use leptos::prelude::*;
use sealmark_client::vault::{Kdf, Vault};

use super::PATIENTS;
use crate::{
    browser,
    failure::Result,
    session::{Desk, desk},
    site::site,
    ui::{Copyable, Form, Input, Job, NewPassword, Notice, PasswordField, Screen, Tone},
};

const FILE: &str = "doctor-wallet.json";

/// A session left open must not be enough to take the key away.
async fn save(desk: Desk, own: String, new: String) -> Result<()> {
    let wallet = desk::unlocker(&desk.profile().await?.details.email, &own).await?.open(&desk.vault())?;
    let kdf = Kdf::new()?;
    let derived = browser::derive_key(&kdf, &new).await?;
    let (vault, _) = Vault::create(&wallet, kdf, &derived)?;
    browser::save_file(FILE, "application/json", vault.to_json().as_bytes());
    Ok(())
}

pub fn gateway() -> AnyView {
    let (desk, job, own, new) = (Desk::get(), Job::new(), Input::empty(), NewPassword::new());
    let submit = move || {
        if let (Some(own), Some(new)) = (own.required(), new.read()) {
            job.run(save(desk, own, new));
        }
    };
    let command = format!(
        "sealmark fhir --wallet {FILE} --server {} --trust {}",
        site().public_url,
        site().operator.did
    );
    let lead = t!(
        "A gateway at the clinic gives its software your patients' records as FHIR R4. Each call is in your name, and patients see it."
    );
    view! {
        <Screen title=t!("Connect the clinic's software") lead=lead back=PATIENTS>
            <Notice tone=Tone::Warn text=t!("With this file and its password, anybody reads your patients' records, with no code. If it is lost, have an admin invite you again, which gives you a new key.") />
            <Form job=job action=t!("Save my wallet") submit=submit>
                <PasswordField input=own label=t!("Your password") />
                {new.view(t!("A password for the file"), t!("The clinic keeps this one, so do not use your own."))}
            </Form>
            <section class="card long"><p>{t!("The clinic then runs:")}</p> <Copyable value=command label=t!("Copy the command") whole=true /></section>
        </Screen>
    }
    .into_any()
}
