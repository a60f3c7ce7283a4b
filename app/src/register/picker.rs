//! Finding one business among thousands, by typing. Those that were chosen lately come first.

use leptos::prelude::*;
use sealmark_client::{calls::register as calls, register::Query};
use sealmark_verifier::json;

use crate::{
    api,
    browser::storage::Storage,
    session::Staff,
    ui::{Input, Picker, Remote, SUGGESTED},
};

/// It is personal data, so it ends with the tab.
const RECENT: &str = "sealmark.recent-businesses";

fn recent() -> Vec<(String, String)> {
    Storage::session().ok().and_then(|storage| api::decode(&storage.get(RECENT)?).ok()).unwrap_or_default()
}

fn words(name: &dyn std::fmt::Display, id: &str) -> String {
    format!("{name} · {id}")
}

/// Has the business `id` offered first from now on.
pub(super) fn note(id: &str, name: &dyn std::fmt::Display) {
    let others = recent().into_iter().filter(|(other, _)| other != id);
    let all: Vec<_> = [(id.to_owned(), words(name, id))].into_iter().chain(others).take(SUGGESTED).collect();
    drop(Storage::session().and_then(|storage| storage.set(RECENT, &json::write(&all).to_string())));
}

/// `input` holds the business's number, or at first any of its wallets.
pub fn picker(label: String, input: Input) -> AnyView {
    picker_from(label, input, "")
}

/// A [`picker`] that begins with `search` typed.
pub(super) fn picker_from(label: String, input: Input, search: &str) -> AnyView {
    let (staff, typed) = (Staff::get(), input.sharing_its_error());
    typed.value.set(search.to_owned());
    let matches = Remote::new(move || {
        let q = typed.value.get().trim().to_owned();
        let table = (!q.is_empty())
            .then(|| staff.call(calls::BusinessTable { query: Query { q: q.clone(), ..Query::default() } }));
        async move {
            let Some(table) = table else { return Ok((q, recent())) };
            let (mut rows, recent) = (table.await?.rows, recent());
            rows.sort_by_key(|row| {
                (!row.id.eq_ignore_ascii_case(&q), recent.iter().all(|(id, _)| *id != row.id))
            });
            Ok((
                q,
                rows.iter().take(SUGGESTED).map(|row| (row.id.clone(), words(&row.name, &row.id))).collect(),
            ))
        }
    });
    let named = Remote::new(move || {
        let id = input.value.get();
        let page = (!id.is_empty()).then(|| staff.call(calls::BusinessPage { id: id.clone() }));
        async move {
            let Some(page) = page else { return Ok(Vec::new()) };
            let business = page.await?.business;
            note(&business.business_id, &business.legal_name);
            Ok(vec![(id, words(&business.legal_name, &business.business_id))])
        }
    });
    // An answer for what was there before must not be shown as one for this.
    let chosen = Signal::derive(move || {
        named.get().into_iter().flatten().filter(|(id, _)| *id == input.value.get()).collect()
    });
    let found = Signal::derive(move || {
        matches.get().filter(|(q, _)| q == typed.value.get().trim()).map(|(_, found)| found)
    });
    let hint = Signal::stored(t!("Type part of a name or a number, then choose."));
    view! { <Picker label=label input=input typed=typed chosen=chosen found=found hint=hint single=true /> {matches.failure()} {named.failure()} }.into_any()
}
