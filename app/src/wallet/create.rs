//! Putting a wallet in this browser: a new one, or one from a backup.

use leptos::prelude::*;
use sealmark_client::vault::Vault;
use sealmark_verifier::errors;
use web_sys::File;

use super::{
    backup::{self, risk},
    entrance::chooser,
};
use crate::{
    browser,
    failure::failures,
    session::{Wallet, wallet::store},
    ui::{Button, Confirm, FileField, Form, Input, Job, NewPassword, Notice, PasswordField, Tone, shorten},
};

errors! {
    enum RestoreError {
        NoFile => "Choose the backup file first.",
    }
}
failures!(RestoreError);

/// With `has_others` here already, it asks what to call the new one.
pub fn create(has_others: bool) -> AnyView {
    let (wallet, job, password, name) = (Wallet::get(), Job::new(), NewPassword::new(), Input::empty());
    let submit = move || {
        if let (Some(password), name) = (password.read(), name.text()) {
            job.run(async move { wallet.create(&password, &name).await });
        }
    };
    view! {
        {risk::before_creating()}
        <Form job=job action=t!("Create wallet") submit=submit>
            {has_others.then(|| chooser::name_field(name))}
            {password.view(t!("Password"), t!("At least 8 characters. Nobody can reset it for you."))}
        </Form>
    }
    .into_any()
}

pub fn restore() -> AnyView {
    let (wallet, job, password) = (Wallet::get(), Job::new(), Input::empty());
    let (backup, is_here) = (RwSignal::new(None::<Vault>), RwSignal::new(false));
    let read = move |file: File| {
        backup.set(None);
        is_here.set(false);
        job.run(async move {
            backup.set(Some(Vault::parse(&browser::read_file(&file).await?)?));
            Ok(())
        });
    };
    let submit = move || match backup.get_untracked() {
        None => job.run(async { Err(RestoreError::NoFile.into()) }),
        Some(vault) => {
            if let Some(password) = password.required() {
                job.run(async move {
                    let restored = wallet.restore(vault, &password, store::add).await;
                    is_here
                        .set(restored.as_ref().is_err_and(|failure| failure.problem().code == "AlreadyHere"));
                    restored
                });
            }
        }
    };
    let chosen = move || {
        let text =
            t!("This is a backup of the wallet {wallet}.", wallet = shorten(backup.get()?.did().as_str()));
        Some(view! { <Notice tone=Tone::Good text=text /> })
    };
    view! {
        {risk::before_creating()}
        <Form job=job action=t!("Restore wallet") submit=submit>
            <FileField label=t!("Choose the backup file") accept=".json,.txt,application/json,text/plain,application/octet-stream" chosen=read />
            {chosen}
            <PasswordField hint=t!("The one that the wallet had when the backup was saved.") input=password />
        </Form>
        {move || backup.get().filter(|_| is_here.get()).map(|backup| replacement(backup, password))}
    }
    .into_any()
}

/// Offers to put `backup` in place of the copy that is here, whose password may be forgotten.
fn replacement(backup: Vault, password: Input) -> AnyView {
    let (wallet, job, present) = (Wallet::get(), Job::new(), store::find(backup.did()).ok().flatten());
    let replace = move || {
        let (backup, password) = (backup.clone(), password.text());
        job.run(async move { wallet.restore(backup, &password, store::replace).await });
    };
    let question = t!(
        "Use the backup in place of the copy here? The backup's password then unlocks it. Unsent steps stay, and the ministry's licences come back by themselves. Other issuers' licences and receipts that are newer than the backup do not."
    );
    view! {
        <Confirm text=t!("I have forgotten that password") question=question action=t!("Yes, use the backup") job=job confirmed=replace>
            {present.map(|vault| view! { <Button text=t!("Save a copy of the data") press=move || backup::save(vault.clone()) /> })}
        </Confirm>
    }
    .into_any()
}
