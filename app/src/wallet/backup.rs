//! Saving a backup, and reminding of it.

pub(super) mod risk;

use leptos::prelude::*;
use sealmark_client::vault::Vault;

use crate::{
    browser,
    session::{Wallet, wallet::LastBackup},
    ui::{Button, Icon, Job, Notice, Tone},
};

/// Hands `vault` to the browser as a file. A passkey belongs to this device, so it is left out.
pub(super) fn save(mut vault: Vault) {
    vault.remove_passkey();
    let name = format!("sealmark-wallet-{}.json", browser::today());
    browser::save_file(&name, "application/json", vault.to_json().as_bytes());
}

pub(super) fn save_button(main: bool) -> AnyView {
    let (wallet, job) = (Wallet::get(), Job::new());
    let press = move || {
        job.run(async move {
            save(wallet.current()?.vault);
            wallet.note_backup();
            Ok(())
        });
    };
    view! { <Button text=t!("Save a backup") icon=Icon::Download main=main press=press /> {job.view()} }
        .into_any()
}

/// Why to save one now, if there is a reason.
pub(super) fn advice(wallet: Wallet) -> Memo<Option<String>> {
    Memo::new(move |_| {
        wallet.shelved.track();
        match wallet.last_backup()? {
            LastBackup::Never => {
                Some(t!("Your wallet has no backup yet. Without one, it is lost with this device."))
            }
            LastBackup::Outdated => Some(t!("Your wallet has changed since its last backup.")),
            LastBackup::Current => None,
        }
    })
}

/// Urgent where the browser may delete the wallet.
pub fn reminder() -> AnyView {
    let wallet = Wallet::get();
    let advice = advice(wallet);
    let notice = move || {
        let (text, at_risk) = (advice.get()?, wallet.at_risk.get());
        let urgency = at_risk.then(|| view! { <p><strong>{t!("Save one now: this browser may delete a wallet that is not used for some days.")}</strong></p> });
        Some(
            view! { <Notice tone=if at_risk { Tone::Warn } else { Tone::Plain } text=text>{urgency} {save_button(at_risk)}</Notice> },
        )
    };
    notice.into_any()
}
