//! The wallet's address, and its backup.

use leptos::prelude::*;

use super::Wallet;
use crate::{
    browser,
    ui::{Button, Copyable, Icon, Job, QrCode, Screen},
};

/// The DID, to be shown to the ministry or sent to it.
#[component]
pub fn Address() -> impl IntoView {
    let did = untrack(|| Wallet::get().did()).map(|did| did.to_string()).unwrap_or_default();
    view! {
        <QrCode text=did.clone() label=t!("QR code of your wallet address") />
        <Copyable value=did label=t!("Copy the wallet address") whole=true />
    }
    .into_any()
}

pub fn my_wallet() -> AnyView {
    let (wallet, job) = (Wallet::get(), Job::new());
    let save = move || {
        job.run(async move {
            browser::save_file(
                &format!("sealmark-wallet-{}.json", browser::today()),
                "application/json",
                wallet.backup()?.as_bytes(),
            );
            Ok(())
        });
    };
    view! {
        <Screen title=t!("My wallet")>
            <section class="card">
                <h2>{t!("Wallet address")}</h2>
                <p>{t!("The ministry issues your licences to this address (DID). It is safe to share.")}</p>
                <Address />
            </section>
            <section class="card">
                <h2>{t!("Backup")}</h2>
                <p>{t!("If this device is lost, only a backup brings your wallet back. The file is locked by your password.")}</p>
                {job.view()}
                <Button text=t!("Save a backup") icon=Icon::Download main=true press=save />
            </section>
        </Screen>
    }
    .into_any()
}
