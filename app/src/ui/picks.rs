//! Several things out of many.

use leptos::prelude::*;

use super::{Input, Select};

/// `input` holds the chosen values, one on each line. Choosing from the list adds one.
#[component]
pub fn Picks(
    label: String,
    input: Input,
    options: Vec<(String, String)>,
    #[prop(optional, into)] hint: Signal<String>,
) -> impl IntoView {
    let (options, next) = (StoredValue::new(options), input.sharing_its_error());
    let is_chosen = move |value: &str| input.value.read().lines().any(|line| line == value);
    let add = move |value: &String, _: Option<&String>, _| {
        if !value.is_empty() {
            input.set(format!("{}\n{value}", input.text()).trim());
            next.set("");
        }
    };
    Effect::watch(move || next.value.get(), add, false);
    let row = move |(value, words): (String, String)| {
        let remove = move |_| {
            input.set(input.text().lines().filter(|line| *line != value).collect::<Vec<_>>().join("\n"))
        };
        let name = t!("Remove {name}", name = words);
        view! { <li class="spread">{words} <button type="button" class="quiet" aria-label=name on:click=remove>{t!("Remove")}</button></li> }
    };
    let those = move |chosen: bool| {
        options.get_value().into_iter().filter(|(value, _)| is_chosen(value) == chosen).collect::<Vec<_>>()
    };
    view! {
        <Select label=label input=next options=Signal::derive(move || those(false)) hint=hint>
            <ul class="picks">{move || those(true).into_iter().map(row).collect_view()}</ul>
        </Select>
    }
    .into_any()
}
