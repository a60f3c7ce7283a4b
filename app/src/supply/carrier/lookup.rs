//! Says whose a business's number is while it is typed, so that a slip is caught before it is signed.

use leptos::prelude::*;
use sealmark_client::supply::Found;
use sealmark_verifier::name::ProductName;

use crate::{
    api::{Client, route},
    failure::Result,
    session::Wallet,
    supply::books::as_wallet,
    ui::{Input, Remote, TextField},
};

pub(super) async fn find(wallet: Wallet, id: &str, material: &ProductName) -> Result<Found> {
    let route = route("/supply/business", &[("id", id), ("material", material.as_str())]);
    as_wallet(wallet, false, async |client| Client { short_timeout: true, ..client }.get(&route).await).await
}

/// A field for a number. `known` is a number with its name, which needs no signal.
pub(in crate::supply) fn business_field(
    label: String,
    input: Input,
    material: ProductName,
    known: Option<(String, String)>,
) -> AnyView {
    let wallet = Wallet::get();
    let name = Remote::new(move || {
        let (id, material, known) = (input.value.get().trim().to_owned(), material.clone(), known.clone());
        async move {
            let name = match known.filter(|(known, _)| *known == id) {
                Some((_, name)) => name,
                None if id.is_empty() => t!("Its number in the ministry's register."),
                None => match find(wallet, &id, &material).await {
                    Ok(found) => found.business.name.to_string(),
                    Err(failure) if failure.problem().is_transient() => {
                        t!("The number cannot be checked without a signal.")
                    }
                    Err(failure) => crate::language::say(&failure),
                },
            };
            Ok((id, name))
        }
    });
    let hint = Signal::derive(move || {
        name.get().filter(|(id, _)| id == input.value.get().trim()).map(|(_, name)| name).unwrap_or_default()
    });
    view! { <TextField label=label input=input hint=hint /> }.into_any()
}
