//! One or several things out of many, found by typing.

use js_sys::JsString;
use leptos::{ev::KeyboardEvent, prelude::*};

use super::{Input, TextField, shorten};

/// How many are offered at once.
pub const SUGGESTED: usize = 6;

/// Values with their words.
type Options = Vec<(String, String)>;

/// `text` whatever its case and accents, as the server searches.
fn folded(text: &str) -> String {
    let apart = String::from(JsString::from(text).normalize("NFD").to_upper_case());
    apart.replace(|c| ('\u{300}'..='\u{36f}').contains(&c), "")
}

/// Those with the same words get their values too.
fn told_apart(options: Options) -> Options {
    let has_namesake = |words: &String| options.iter().filter(|(_, other)| other == words).count() > 1;
    let option = |(value, words): &(String, String)| {
        (
            value.clone(),
            if has_namesake(words) { format!("{words} ({})", shorten(value)) } else { words.clone() },
        )
    };
    options.iter().map(option).collect()
}

/// A field that offers what is `found` for the text in `typed`. `input` holds the values of what is `chosen`, one on each line.
#[component]
pub fn Picker(
    label: String,
    input: Input,
    typed: Input,
    chosen: Signal<Options>,
    /// `None` until it is known.
    found: Signal<Option<Options>>,
    hint: Signal<String>,
    single: bool,
) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let choose = move |value: &str| {
        input.set(if single {
            value.to_owned()
        } else {
            format!("{}\n{value}", input.text()).trim().to_owned()
        });
        typed.set("");
        is_open.set(false);
    };
    let row = move |(value, words): (String, String)| {
        let remove = move |_| {
            input.set(input.text().lines().filter(|line| *line != value).collect::<Vec<_>>().join("\n"))
        };
        let name = t!("Remove {name}", name = words);
        view! { <li class="spread">{words} <button type="button" class="quiet" aria-label=name on:click=remove>{t!("Remove")}</button></li> }
    };
    let suggestions = move || {
        let is_typed = !typed.value.read().trim().is_empty();
        let found = found.get().filter(|_| is_typed || is_open.get() || chosen.read().is_empty())?;
        let nothing =
            (is_typed && found.is_empty()).then(|| view! { <li class="muted">{t!("Nothing matches")}</li> });
        let offer = move |(value, words): (String, String)| view! { <li><button type="button" on:click=move |_| choose(&value)>{words}</button></li> };
        Some(view! { {nothing} {told_apart(found).into_iter().map(offer).collect_view()} })
    };
    // Else it would send the form, which here is to sign.
    let enter = move |event: KeyboardEvent| {
        if event.key() == "Enter" {
            event.prevent_default();
            if let Some([(only, _)]) = found.get_untracked().as_deref() {
                choose(only);
            }
        }
    };
    view! {
        <div class="picker">
            <div on:keydown=enter on:focusin=move |_| is_open.set(true)><TextField label=label hint=hint input=typed kind="search" /></div>
            <ul class="picks">{move || told_apart(chosen.get()).into_iter().map(row).collect_view()}</ul>
            <ul class="suggestions" aria-live="polite">{suggestions}</ul>
        </div>
    }
    .into_any()
}

/// A [`Picker`] among `options`, which are offered in their order.
#[component]
pub fn Picks(
    label: String,
    input: Input,
    options: Options,
    #[prop(optional)] hint: String,
    #[prop(optional)] single: bool,
) -> impl IntoView {
    let hint = if options.len() > SUGGESTED {
        format!("{} {hint}", t!("Type part of a name, then choose."))
    } else {
        hint
    };
    let keys: Vec<String> = options.iter().map(|(_, words)| folded(words)).collect();
    let (options, typed) = (StoredValue::new(options), input.sharing_its_error());
    let is_chosen = move |value: &str| input.value.read().lines().any(|line| line == value);
    let chosen = Signal::derive(move || {
        options.read_value().iter().filter(|(value, _)| is_chosen(value)).cloned().collect()
    });
    let found = Signal::derive(move || {
        let (wanted, options) = (folded(&typed.value.get()), options.read_value());
        let fits = |((value, _), key): &(&(String, String), &String)| {
            wanted.split_whitespace().all(|word| key.contains(word)) && !is_chosen(value)
        };
        Some(
            options
                .iter()
                .zip(&keys)
                .filter(fits)
                .map(|(option, _)| option.clone())
                .take(SUGGESTED)
                .collect(),
        )
    });
    view! { <Picker label=label input=input typed=typed chosen=chosen found=found hint=Signal::stored(hint) single=single /> }.into_any()
}
