//! Taking a wallet off this device. It needs no password, since a forgotten one is the usual reason.

use leptos::prelude::*;
use sealmark_client::vault::Vault;

use crate::{
    session::{
        Wallet,
        wallet::{Kind, store},
    },
    ui::{Button, Confirm, Icon, Job, Notice, Tone, shorten},
    wallet::backup,
};

/// Asks, then deletes `vault`, locks every tab and runs `removed`.
pub fn removal(vault: Vault, removed: Callback<()>) -> AnyView {
    let (wallet, job, did) = (Wallet::get(), Job::new(), vault.did().clone());
    let question = t!(
        "Remove the wallet {wallet} from this device? Only a backup and its password can bring it back.",
        wallet = store::name(&did).unwrap_or_else(|| shorten(did.as_str()))
    );
    let has_unsent = match wallet.side_store() {
        Ok(side_store) => !side_store.all(Kind::Unsent).is_empty(),
        Err(_) => !Kind::Unsent.places().is_empty(),
    };
    // What is stored now, which is newer than `vault` if a licence has come since the screen was drawn.
    let save = move || backup::save(store::find(vault.did()).ok().flatten().unwrap_or_else(|| vault.clone()));
    let remove = move || {
        let did = did.clone();
        job.run(async move {
            store::remove(&did)?;
            if let Ok(side_store) = wallet.side_store() {
                side_store.clear();
            }
            wallet.lock();
            removed.try_run(());
            Ok(())
        });
    };
    view! {
        <Confirm text=t!("Remove this wallet") question=question action=t!("Yes, remove it") job=job confirmed=remove>
            {has_unsent.then(|| view! { <Notice tone=Tone::Warn text=t!("Something that was signed on this device has not been sent yet. If it is this wallet's, it will not be sent.") /> })}
            <Button text=t!("Save a copy of the data") icon=Icon::Download press=save />
        </Confirm>
    }
    .into_any()
}
