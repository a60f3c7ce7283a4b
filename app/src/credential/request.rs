//! Offers a verifier the wallet's other credentials, with only the claims that it has asked for.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{
    held::Held,
    openid4vp::{Request, Selection},
};

use super::{address, all, expired, facts, has_ended, name};
use crate::{
    browser,
    language::locale,
    licence::{self, Showing},
    session::Wallet,
};

/// The list is read back from the very token that would be sent.
fn seen(shown: &Held, kept_back: &[String]) -> AnyView {
    let rest = match kept_back {
        _ if !shown.is_selective() => t!("This kind of certificate can only be shown whole."),
        [] => String::new(),
        labels => t!("They will not see: {labels}.", labels = labels.join(", ")),
    };
    view! {
        <h2>{t!("They will see")}</h2>
        {expired(shown)}
        <dl class="facts seen">{facts(shown)}</dl>
        <p class="muted">{t!("They will also see who issued it, its dates, and a key by which they could know it again.")} " " {rest}</p>
    }
    .into_any()
}

pub fn request(request: Request) -> AnyView {
    let (wallet, language, mut others) = (Wallet::get(), locale().language(), Vec::new());
    let labels =
        |credential: &Held| Vec::from_iter(credential.facts(language).into_iter().map(|claim| claim.label));
    let (ended, valid): (Vec<Held>, Vec<Held>) =
        untrack(|| all(wallet)).into_iter().rev().partition(has_ended);
    for credential in valid.into_iter().chain(ended) {
        let named = match has_ended(&credential) {
            true => format!("{} · {}", t!("Expired"), name(&credential)),
            false => name(&credential),
        };
        let selections = request.selections(&credential);
        let (has_choice, all_labels) = (selections.len() > 1, labels(&credential));
        others.extend(selections.into_iter().map(|selection: Selection| {
            let (shown, request, sent) = (selection.shown.clone(), request.clone(), labels(&selection.shown));
            let kept_back = Vec::from_iter(all_labels.iter().filter(|label| !sent.contains(label)).cloned());
            Showing {
                title: format!(
                    "{named} · {}",
                    if has_choice { sent.join(", ") } else { address(&credential.issuer) }
                ),
                seen: Arc::new(move || seen(&shown, &kept_back)),
                form: Arc::new(move || {
                    Ok(request.present_selection(&wallet.current()?.contents, &selection, browser::now())?)
                }),
            }
        }));
    }
    licence::consent(request, others)
}
