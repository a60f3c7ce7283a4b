//! Any number out of a few.

use leptos::prelude::*;

use super::Input;

const SEPARATOR: &str = ", ";

/// `input` holds the chosen values, with commas between them.
#[component]
pub fn Checks(
    label: String,
    input: Input,
    options: Vec<(&'static str, String)>,
    hint: String,
) -> impl IntoView {
    let option = |(value, words): (&'static str, String)| {
        let toggle = move |event| {
            let text = input.text();
            let others = text.split(SEPARATOR).filter(|other| !other.is_empty() && *other != value);
            input.set(
                others
                    .chain(event_target_checked(&event).then_some(value))
                    .collect::<Vec<_>>()
                    .join(SEPARATOR),
            );
        };
        let checked = move || input.value.read().split(SEPARATOR).any(|chosen| chosen == value);
        view! { <label><input type="checkbox" prop:checked=checked on:change=toggle /> {words}</label> }
    };
    view! {
        <fieldset class="field">
            <legend>{label}</legend>
            <div class="choices">{options.into_iter().map(option).collect_view()}</div>
            <p class="message">{hint}</p>
        </fieldset>
    }
    .into_any()
}
