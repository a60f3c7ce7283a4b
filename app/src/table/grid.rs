//! A table's headings and rows.

use leptos::prelude::*;

use super::{Page, State};
use crate::{
    site::href,
    ui::{Badge, Tone},
};

#[derive(Clone, PartialEq)]
pub enum Cell {
    Text(String),
    Badge(Tone, String),
}

/// A row.
#[derive(Clone, PartialEq)]
pub struct Line {
    /// What a selection knows it by.
    pub id: String,
    /// Its first cell, which leads to `path`.
    pub title: String,
    pub path: String,
    /// The others.
    pub cells: Vec<Cell>,
}

fn heading(state: State, (key, label): (&'static str, String)) -> AnyView {
    if key.is_empty() {
        return view! { <th scope="col" class="unsorted">{label}</th> }.into_any();
    }
    let order = move || match state.sort.get() {
        sort if sort == key => Some("ascending"),
        sort => (sort.strip_prefix('-') == Some(key)).then_some("descending"),
    };
    let sort = move |_| {
        state.sort.update(|sort| *sort = if sort == key { format!("-{key}") } else { key.to_owned() });
        state.page.set(0);
    };
    view! { <th scope="col" aria-sort=order><button type="button" on:click=sort>{label}</button></th> }
        .into_any()
}

/// A box that chooses all of `ids`, or none.
fn tick(state: State, ids: Signal<Vec<String>>, label: String) -> AnyView {
    let is_ticked = move || {
        state.chosen.with(|chosen| !chosen.is_empty() && ids.read().iter().all(|id| chosen.contains(id)))
    };
    let change = move |event| {
        let ids = ids.get_untracked();
        state.chosen.update(|chosen| {
            chosen.retain(|id| !ids.contains(id));
            chosen.extend(ids.into_iter().filter(|_| event_target_checked(&event)));
        });
    };
    view! { <label><input type="checkbox" aria-label=label prop:checked=is_ticked on:change=change /></label> }.into_any()
}

pub(super) fn grid(columns: Vec<(&'static str, String)>, state: State, page: Memo<Option<Page>>) -> AnyView {
    let lines = move || page.get().map(|page| page.lines).unwrap_or_default();
    let labels: Vec<String> = columns.iter().skip(1).map(|(_, label)| label.clone()).collect();
    let row = move |Line { id, title, path, cells }| {
        let cell = |(cell, label): (Cell, &String)| {
            let contents = match cell {
                Cell::Text(text) if text.is_empty() => None,
                Cell::Text(text) => Some(text.into_any()),
                Cell::Badge(tone, text) => Some(view! { <Badge tone=tone text=text /> }.into_any()),
            };
            let is_blank = contents.is_none();
            view! { <td class:blank=is_blank data-label=label.clone()>{contents}</td> }
        };
        view! {
            <tr>
                <td class="tick">{tick(state, Signal::stored(vec![id]), t!("Select {name}", name = title))}</td>
                <th scope="row"><a href=href(&path)>{title}</a></th>
                {cells.into_iter().zip(&labels).map(cell).collect_view()}
            </tr>
        }
    };
    let on_page = Signal::derive(move || lines().into_iter().map(|line| line.id).collect());
    view! {
        <table class="table" tabindex="-1">
            <thead><tr><td class="tick">{tick(state, on_page, t!("Select this page"))}</td> {columns.into_iter().map(|column| heading(state, column)).collect_view()}</tr></thead>
            <tbody>{move || lines().into_iter().map(&row).collect_view()}</tbody>
        </table>
    }
    .into_any()
}
