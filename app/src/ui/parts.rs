//! Pieces that show something, or do one thing when pressed.

use std::time::Duration;

use leptos::{prelude::*, task::spawn_local};

use super::Icon;
use crate::{browser, site::href};

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Plain,
    Good,
    Warn,
    Bad,
}

impl Tone {
    fn class(self, of: &str) -> String {
        let tone = match self {
            Self::Plain => "plain",
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
        };
        format!("{of} {tone}")
    }
}

#[component]
pub fn Badge(tone: Tone, text: String) -> impl IntoView {
    view! { <span class=tone.class("badge")>{text}</span> }.into_any()
}

/// A message that screen readers announce: at once if it is bad news.
#[component]
pub fn Notice(tone: Tone, text: String, #[prop(optional)] children: Option<Children>) -> impl IntoView {
    let role = if tone == Tone::Bad { "alert" } else { "status" };
    view! { <div class=tone.class("notice") role=role><p>{text}</p> {children.map(|children| children())}</div> }.into_any()
}

/// What a screen says in place of a list with nothing in it, and what to do about that.
#[component]
pub fn Empty(
    icon: Icon,
    title: String,
    text: String,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! { <div class="card empty">{icon.view()} <h2>{title}</h2> <p>{text}</p> {children.map(|children| children())}</div> }.into_any()
}

pub(super) fn button_class(main: bool) -> &'static str {
    if main { "button" } else { "button secondary" }
}

/// A screen has one `main` button or link.
#[component]
pub fn Button(
    text: String,
    #[prop(into)] press: UnsyncCallback<()>,
    #[prop(optional)] main: bool,
    #[prop(optional)] icon: Option<Icon>,
) -> impl IntoView {
    view! { <button type="button" class=button_class(main) on:click=move |_| press.run(())>{icon.map(Icon::view)} {text}</button> }.into_any()
}

/// A link that looks like a button. One that leads `outside` the app opens beside it, which keeps
/// the wallet unlocked.
#[component]
pub fn Link(
    #[prop(into)] to: String,
    text: String,
    #[prop(optional)] main: bool,
    #[prop(optional)] outside: bool,
) -> impl IntoView {
    let (address, target) = if outside { (to, Some("_blank")) } else { (href(&to), None) };
    view! { <a class=button_class(main) href=address target=target>{text}</a> }.into_any()
}

/// An item of a `ul.rows` that leads to another screen.
#[component]
pub fn Row(
    #[prop(into)] to: String,
    title: String,
    #[prop(optional)] icon: Option<Icon>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <li>
            <a class="row" href=href(&to)>
                {icon.map(Icon::view)}
                <div><strong>{title}</strong> {children.map(|children| children())}</div>
                {Icon::Forward.view()}
            </a>
        </li>
    }
    .into_any()
}

/// An item of a `dl.facts`.
#[component]
pub fn Fact(label: String, #[prop(into)] value: String) -> impl IntoView {
    view! { <div><dt>{label}</dt><dd>{value}</dd></div> }.into_any()
}

/// Both ends of a DID or a hash.
pub fn shorten(value: &str) -> String {
    let count = value.chars().count();
    if count <= 26 {
        return value.to_owned();
    }
    value.chars().take(16).chain(['…']).chain(value.chars().skip(count - 6)).collect()
}

/// A long value, shortened, with a button that copies all of it.
#[component]
pub fn Copyable(#[prop(into)] value: String, label: String, #[prop(optional)] whole: bool) -> impl IntoView {
    let (copied, whole) = (RwSignal::new(false), RwSignal::new(whole));
    let value = StoredValue::new(value);
    let copy = move |_| {
        let text = value.get_value();
        spawn_local(async move {
            if browser::copy_text(&text).await.is_ok() {
                copied.set(true);
                set_timeout(move || copied.set(false), Duration::from_secs(2));
            } else {
                // Without the clipboard, the person has to be able to select it.
                whole.set(true);
            }
        });
    };
    view! {
        <div class="copyable">
            <code title=value.get_value()>{move || if whole.get() { value.get_value() } else { shorten(&value.get_value()) }}</code>
            <button type="button" class="quiet" aria-label=label on:click=copy>
                {Icon::Copy.view()} <span aria-live="polite">{move || if copied.get() { t!("Copied") } else { t!("Copy") }}</span>
            </button>
        </div>
    }
    .into_any()
}
