//! Saving a backup, and knowing whether there is one.

use leptos::prelude::*;
use sealmark_verifier::{digest::Digest, json, licence::VerifiedLicence};
use serde_json::Value;

use super::{Kind, Wallet, session::Session};
use crate::{
    browser,
    ui::{Button, Icon, Job, Notice, Tone},
};

const NAME: &str = "backup";

/// A backup is out of date once the password or a licence has changed. Receipts alone do not make it so.
fn edition(session: &Session) -> Value {
    let licences: String = session.contents.licences().iter().map(VerifiedLicence::token).collect();
    Digest::of(format!("{} {licences}", json::write(session.vault.kdf()))).to_string().into()
}

impl Wallet {
    pub(super) fn note_backup(self) {
        drop(self.current().and_then(|session| self.shelf()?.set(Kind::Backup, NAME, &edition(&session))));
        self.shelved.notify();
    }
}

pub(super) fn save_button(main: bool) -> AnyView {
    let (wallet, job) = (Wallet::get(), Job::new());
    let save = move || {
        job.run(async move {
            let mut vault = wallet.current()?.vault;
            vault.remove_passkey();
            browser::save_file(
                &format!("sealmark-wallet-{}.json", browser::today()),
                "application/json",
                vault.to_json().as_bytes(),
            );
            wallet.note_backup();
            Ok(())
        });
    };
    view! { <Button text=t!("Save a backup") icon=Icon::Download main=main press=save /> {job.view()} }
        .into_any()
}

/// Why to save one now, if there is a reason.
pub(super) fn advice(wallet: Wallet) -> Memo<Option<String>> {
    Memo::new(move |_| {
        wallet.shelved.track();
        let now = wallet.read(edition)?;
        match wallet.shelf().ok()?.get(Kind::Backup, NAME) {
            None => Some(t!("Your wallet has no backup yet. Without one, it is lost with this device.")),
            Some(then) => (then != now).then(|| t!("Your wallet has changed since its last backup.")),
        }
    })
}

pub(super) fn reminder() -> AnyView {
    let advice = advice(Wallet::get());
    (move || {
        advice.get().map(|text| view! { <Notice tone=Tone::Plain text=text>{save_button(false)}</Notice> })
    })
    .into_any()
}
