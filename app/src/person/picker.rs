//! Finding one person among thousands.

use leptos::prelude::*;
use sealmark_client::person::PersonView;

use crate::{
    api::route,
    session::Staff,
    ui::{Input, Remote, TextField},
};

const SHOWN: usize = 6;

/// A search in `search`, which calls `chosen` with a person's id and name.
pub fn picker(
    label: String,
    search: Input,
    chosen: impl Fn(String, String) + Copy + Send + Sync + 'static,
) -> AnyView {
    let staff = Staff::get();
    let found = Remote::new(move || {
        let typed = search.value.get();
        let page = (!typed.trim().is_empty())
            .then(|| staff.page::<PersonView>(route("/app/people", &[("q", &typed)])));
        async move {
            match page {
                Some(page) => page.await.map(|page| Some(page.items)),
                None => Ok(None),
            }
        }
    });
    let row = move |PersonView { id, details, .. }| {
        let name = details.name();
        let words = format!("{name} · {}", details.email);
        let choose = move |_| {
            chosen(id.clone(), name.clone());
            search.set("");
        };
        view! { <li><button type="button" class="row" on:click=choose>{words}</button></li> }
    };
    let results = found.view(move |people| match people {
        None => ().into_any(),
        Some(people) if people.is_empty() => {
            view! { <p class="muted" role="status">{t!("Nothing matches")}</p> }.into_any()
        }
        Some(people) => {
            view! { <ul class="rows">{people.into_iter().take(SHOWN).map(row).collect_view()}</ul> }
                .into_any()
        }
    });
    view! { <TextField label=label hint=t!("Type part of a name or an email, then choose.") input=search kind="search" /> {results} }.into_any()
}
