//! Labelled inputs, each with room for a hint and for what is wrong with it.

use std::sync::atomic::{AtomicU32, Ordering};

use leptos::{ev::Event, prelude::*};
use sealmark_verifier::text::ToText;
use web_sys::{File, HtmlInputElement};

use crate::{browser, failure::Failure, language::say};

/// What is typed in one field.
#[derive(Clone, Copy)]
pub struct Input {
    pub value: RwSignal<String>,
    error: RwSignal<Option<String>>,
}

impl Input {
    pub fn new(value: impl Into<String>) -> Self {
        Self { value: RwSignal::new(value.into()), error: RwSignal::new(None) }
    }

    pub fn empty() -> Self {
        Self::new("")
    }

    /// An empty one that shows what is wrong with this one.
    pub fn sharing_its_error(self) -> Self {
        Self { error: self.error, ..Self::empty() }
    }

    pub fn text(self) -> String {
        self.value.try_get_untracked().unwrap_or_default()
    }

    pub fn set(self, value: impl Into<String>) {
        self.value.set(value.into());
        self.error.set(None);
    }

    /// Marks the field, and takes the person to the first that is marked.
    pub fn refuse(self, cause: String) {
        self.error.set(Some(cause));
        browser::focus_soon("[aria-invalid=true]");
    }

    /// The text, or `None` after marking the field as empty.
    pub fn required(self) -> Option<String> {
        let text = Some(self.text()).filter(|text| !text.trim().is_empty());
        self.error.set(text.is_none().then(|| t!("Fill this in.")));
        text
    }

    /// The value, or `None` after marking the field with the reason.
    pub fn parse<T, E: ToText>(self, parse: impl FnOnce(&str) -> Result<T, E>) -> Option<T> {
        parse(&self.required()?).inspect_err(|cause| self.refuse(say(cause))).ok()
    }

    /// The server's answer, or `None` after marking this field because the server blames `name`.
    pub fn unless_blamed<T>(self, name: &str, answer: Result<T, Failure>) -> Result<Option<T>, Failure> {
        match answer {
            Err(failure) if failure.problem().field.as_deref() == Some(name) => {
                self.refuse(say(&failure));
                Ok(None)
            }
            answer => answer.map(Some),
        }
    }

    fn invalid(self) -> Option<&'static str> {
        self.error.read().is_some().then_some("true")
    }

    fn messages(self, id: &str, hint: Signal<String>) -> AnyView {
        let class = move || if self.invalid().is_some() { "message error" } else { "message" };
        view! { <p id=described_by(id) class=class>{move || self.error.get().unwrap_or_else(|| hint.get())}</p> }.into_any()
    }
}

pub(super) fn new_id() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    format!("field-{}", NEXT.fetch_add(1, Ordering::Relaxed))
}

fn described_by(id: &str) -> String {
    format!("{id}-message")
}

/// `kind` is an input's type, or `lines` for several of them.
#[component]
pub fn TextField(
    label: String,
    input: Input,
    #[prop(optional, into)] hint: Signal<String>,
    #[prop(default = "text")] kind: &'static str,
    #[prop(default = "off")] autocomplete: &'static str,
    #[prop(optional)] keyboard: Option<&'static str>,
    #[prop(optional, into)] unit: Option<String>,
) -> impl IntoView {
    let id = new_id();
    let (value, invalid) = (move || input.value.get(), move || input.invalid());
    let typed = move |event: Event| input.set(event_target_value(&event));
    let control = if kind == "lines" {
        view! { <textarea id=id.clone() rows="3" aria-invalid=invalid aria-describedby=described_by(&id) prop:value=value on:input=typed /> }.into_any()
    } else {
        let prompt = (kind == "search").then(|| t!("Type to find"));
        view! {
            <input id=id.clone() type=kind placeholder=prompt inputmode=keyboard autocomplete=autocomplete aria-invalid=invalid aria-describedby=described_by(&id) prop:value=value on:input=typed />
        }
        .into_any()
    };
    view! {
        <div class="field">
            <label for=id.clone()>{label} {unit.clone().map(|unit| view! { <span class="visually-hidden">{format!(" ({unit})")}</span> })}</label>
            <div class="control">
                {control}
                {unit.map(|unit| view! { <span class="unit" aria-hidden="true">{unit}</span> })}
            </div>
            {input.messages(&id, hint)}
        </div>
    }
    .into_any()
}

/// One of many. `options` are values with their words.
#[component]
pub fn Select(
    label: String,
    input: Input,
    #[prop(into)] options: Signal<Vec<(String, String)>>,
    #[prop(optional, into)] hint: Signal<String>,
) -> impl IntoView {
    let id = new_id();
    let options = move || {
        let (mut options, chosen) = (options.get(), input.value.get());
        if options.iter().all(|(value, _)| *value != chosen) {
            options.insert(0, (chosen.clone(), t!("Choose…")));
        }
        let option = |(value, words): (String, String)| view! { <option prop:selected=value == chosen value=value.clone()>{words}</option> };
        options.into_iter().map(option).collect_view()
    };
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            <select
                id=id.clone()
                aria-invalid=move || input.invalid()
                aria-describedby=described_by(&id)
                on:change=move |event| input.set(event_target_value(&event))
            >
                {options}
            </select>
            {input.messages(&id, hint)}
        </div>
    }
    .into_any()
}

/// One of a few, each a large target.
#[component]
pub fn Choice(
    label: String,
    input: Input,
    options: Vec<(String, String)>,
    #[prop(optional, into)] hint: Signal<String>,
) -> impl IntoView {
    let id = new_id();
    let option = |(value, words): (String, String)| {
        let value = StoredValue::new(value);
        view! {
            <label>
                <input
                    type="radio"
                    name=id.clone()
                    aria-invalid=move || input.invalid()
                    prop:checked=move || input.value.get() == value.get_value()
                    on:change=move |_| input.set(value.get_value())
                />
                {words}
            </label>
        }
    };
    view! {
        <fieldset class="field" aria-describedby=described_by(&id)>
            <legend>{label}</legend>
            <div class="choices">{options.into_iter().map(option).collect_view()}</div>
            {input.messages(&id, hint)}
        </fieldset>
    }
    .into_any()
}

/// Looks like a button, and calls `chosen` with the file.
#[component]
pub fn FileField(
    label: String,
    accept: &'static str,
    #[prop(into)] chosen: UnsyncCallback<(File,)>,
) -> impl IntoView {
    let change = move |event: Event| {
        let input: HtmlInputElement = event_target(&event);
        if let Some(file) = input.files().and_then(|files| files.get(0)) {
            chosen.run((file,));
        }
        // So that choosing the same file again is noticed.
        input.set_value("");
    };
    view! { <label class="button secondary file">{label} <input class="visually-hidden" type="file" accept=accept on:change=change /></label> }.into_any()
}
