//! Putting a wallet in this browser: a new one, or one from a backup.

use leptos::prelude::*;
use sealmark::vault::Vault;
use sealmark_verifier::errors;
use web_sys::File;

use super::Wallet;
use crate::{
    browser,
    failure::failures,
    ui::{FileField, Form, Input, Job, NewPassword, Notice, PasswordField, Tone, shorten},
};

errors! {
    enum RestoreError {
        NoFile => "Choose the backup file first.",
    }
}
failures!(RestoreError);

pub fn create() -> AnyView {
    let (wallet, job, password) = (Wallet::get(), Job::new(), NewPassword::new());
    let submit = move || {
        if let Some(password) = password.read() {
            job.run(async move { wallet.create(&password).await });
        }
    };
    view! {
        <Form job=job action=t!("Create wallet") submit=submit>
            {password.view(t!("Password"), t!("At least 8 characters. Nobody can reset it for you."))}
        </Form>
    }
    .into_any()
}

pub fn restore() -> AnyView {
    let (wallet, job, password) = (Wallet::get(), Job::new(), Input::empty());
    let backup = RwSignal::new(None::<Vault>);
    let read = move |file: File| {
        backup.set(None);
        job.run(async move {
            backup.set(Some(Vault::parse(&browser::read_file(&file).await?)?));
            Ok(())
        });
    };
    let submit = move || match backup.get_untracked() {
        None => job.run(async { Err(RestoreError::NoFile.into()) }),
        Some(vault) => {
            if let Some(password) = password.required() {
                job.run(async move { wallet.restore(vault, &password).await });
            }
        }
    };
    let chosen = move || {
        let text =
            t!("This is a backup of the wallet {wallet}.", wallet = shorten(backup.get()?.did().as_str()));
        Some(view! { <Notice tone=Tone::Good text=text /> })
    };
    view! {
        <Form job=job action=t!("Restore wallet") submit=submit>
            <FileField label=t!("Choose the backup file") accept=".json,application/json" chosen=read />
            {chosen}
            <PasswordField hint=t!("The one that the wallet had when the backup was saved.") input=password />
        </Form>
    }
    .into_any()
}
