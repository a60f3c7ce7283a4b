//! Telling the wallets on one device apart, while their contents are encrypted.

use leptos::{prelude::*, task::spawn_local};
use sealmark_client::{calls, vault::Vault};
use sealmark_verifier::identity::Did;

use crate::{
    api::Client,
    session::wallet::store,
    ui::{Choice, Form, Input, Job, Notice, TextField, Tone, shorten},
};

fn option(did: &Did, name: Option<&str>) -> (String, String) {
    let address = shorten(did.as_str());
    (did.to_string(), name.map_or(address.clone(), |name| format!("{name} · {address}")))
}

/// Sets `chosen` to the DID of one of `vaults`.
///
/// A wallet goes by the name that its owner gave it here. Failing that, the server is asked for the name in its
/// licences, which is public there but is not stored here.
pub fn chooser(vaults: &[Vault], chosen: Input) -> AnyView {
    let names: Vec<_> = vaults.iter().map(|vault| (vault.did().clone(), store::name(vault.did()))).collect();
    let options =
        RwSignal::new(names.iter().map(|(did, name)| option(did, name.as_deref())).collect::<Vec<_>>());
    spawn_local(async move {
        let mut named = Vec::new();
        for (did, mut name) in names {
            if name.is_none() {
                let Ok(legal_name) =
                    Client::default().call(calls::BusinessName { holder: did.clone() }).await
                else {
                    return;
                };
                name = legal_name.map(|name| name.to_string());
            }
            named.push(option(&did, name.as_deref()));
        }
        options.set(named);
    });
    (move || view! { <Choice label=t!("Wallet") input=chosen options=options.get() /> }).into_any()
}

pub fn name_field(name: Input) -> AnyView {
    view! { <TextField label=t!("Name on this device") hint=t!("Optional. It tells wallets apart before they are unlocked, so anybody with this device can read it.") input=name /> }.into_any()
}

/// Changes what the wallet `did` is called on this device.
pub fn rename(did: Did) -> AnyView {
    let (job, name) = (Job::new(), Input::new(store::name(&did).unwrap_or_default()));
    let saved = RwSignal::new(None);
    let submit = move || {
        let (did, name) = (did.clone(), name.text());
        job.run(async move { store::set_name(&did, &name).map(|()| saved.set(Some(name))) });
    };
    view! {
        <Form job=job action=t!("Save the name") secondary=true submit=submit>
            {name_field(name)}
            {move || (saved.get() == Some(name.value.get())).then(|| view! { <Notice tone=Tone::Good text=t!("The name is saved.") /> })}
        </Form>
    }
    .into_any()
}
