//! What surrounds a screen: its heading, the top bar and the menu.

use leptos::prelude::*;

use super::{Empty, Icon, Link, Navigation, Row, language, unfinished};
use crate::{
    browser,
    site::{href, site},
};

/// A screen's heading and contents. Showing it moves focus there, as loading a page would.
#[component]
pub fn Screen(
    title: String,
    #[prop(optional, into)] lead: Option<String>,
    #[prop(optional, into)] back: Option<String>,
    children: Children,
) -> impl IntoView {
    document().set_title(&format!("{title} · Sealmark"));
    window().scroll_to_with_x_and_y(0.0, 0.0);
    browser::focus_soon("main:not([hidden] *) h1");
    view! {
        <div class="heading">
            {back.map(|path| view! { <a class="back" href=href(&path)>{Icon::Back.view()} {t!("Back")}</a> })}
            <h1 tabindex="-1">{title}</h1>
            {lead.map(|lead| view! { <p class="lead">{lead}</p> })}
        </div>
        {children()}
    }
    .into_any()
}

fn brand() -> AnyView {
    view! { <img src=format!("{}/icon.svg", site().assets) alt="" width="40" height="40" /> }.into_any()
}

/// The frame before anybody has unlocked or signed in.
#[component]
pub fn Entry(children: Children) -> impl IntoView {
    unfinished::forget();
    view! {
        <main class="entry">
            <div class="brand">{brand()} <p><strong>"Sealmark"</strong> {site().operator.name.to_string()}</p></div>
            {children()}
            {language::chooser()}
        </main>
    }
    .into_any()
}

#[derive(Clone)]
pub struct MenuItem {
    pub path: &'static str,
    pub icon: Icon,
    pub label: String,
    /// What the phone's bottom bar calls it. The others are under "More" there.
    pub tab: Option<String>,
    /// The job that it is listed under, or empty.
    pub group: String,
}

impl MenuItem {
    pub fn new(path: &'static str, icon: Icon, label: String) -> Self {
        Self { path, icon, label, tab: None, group: String::new() }
    }

    pub fn tab(self, label: String) -> Self {
        Self { tab: Some(label), ..self }
    }
}

/// Each group of `items`, under its `heading`.
fn grouped(
    items: Vec<MenuItem>,
    heading: fn(String) -> AnyView,
    show: impl Fn(&[MenuItem]) -> AnyView,
) -> AnyView {
    let group = |items: &[MenuItem]| {
        let name = items.first().map(|item| item.group.clone()).filter(|name| !name.is_empty());
        view! { {name.map(heading)} {show(items)} }
    };
    items.chunk_by(|one, next| one.group == next.group).map(group).collect_view().into_any()
}

/// The top bar, and a menu that is at the side on a desk and at the bottom on a phone.
#[component]
pub fn Frame(
    bar: AnyView,
    menu: Signal<Vec<MenuItem>>,
    more: &'static str,
    children: Children,
) -> impl IntoView {
    let path = Navigation::get().path;
    let link = move |to: &'static str, icon: Icon, label: String| {
        let current = move || (path.get() == to).then_some("page");
        view! { <a href=href(to) aria-current=current>{icon.view()} <span>{label}</span></a> }.into_any()
    };
    let links = move |items: &[MenuItem]| {
        items.iter().map(|item| link(item.path, item.icon, item.label.clone())).collect_view().into_any()
    };
    let side = move || grouped(menu.get(), |name| view! { <p>{name}</p> }.into_any(), links);
    let tabs = move || {
        menu.get().into_iter().filter_map(|item| Some(link(item.path, item.icon, item.tab?))).collect_view()
    };
    view! {
        <div class="frame">
            <header class="bar">
                <button class="skip" on:click=|_| browser::focus_soon("main h1")>{t!("Skip to the content")}</button>
                {brand()}
                {bar}
            </header>
            <nav class="side" aria-label=t!("Menu")>{side}</nav>
            <main>{unfinished::view()} {children()}</main>
            <nav class="tabs" aria-label=t!("Menu")>{tabs} {link(more, Icon::More, t!("More"))}</nav>
        </div>
    }
    .into_any()
}

/// The screens that the phone's bottom bar has no room for.
#[component]
pub fn MoreMenu(menu: Vec<MenuItem>) -> impl IntoView {
    let row = |item: &MenuItem| view! { <Row to=item.path icon=item.icon title=item.label.clone() /> };
    let rows = move |items: &[MenuItem]| {
        view! { <ul class="rows">{items.iter().map(row).collect_view()}</ul> }.into_any()
    };
    let groups = grouped(
        menu.into_iter().filter(|item| item.tab.is_none()).collect(),
        |name| view! { <h2>{name}</h2> }.into_any(),
        rows,
    );
    view! { <Screen title=t!("More")>{groups}</Screen> }
}

pub fn not_found(home: &'static str) -> AnyView {
    view! {
        <Screen title=t!("Page not found")>
            <Empty icon=Icon::Stop title=t!("There is nothing at this address") text=t!("The link may be old, or cut short.")>
                <Link to=home text=t!("Go to the start") main=true />
            </Empty>
        </Screen>
    }
    .into_any()
}
