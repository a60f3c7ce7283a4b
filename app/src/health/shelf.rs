//! One measure with its chart, or all the resources of one type.

use leptos::prelude::*;
use sealmark_client::{health::Listed, vault::Contents};

use super::{
    graph,
    open::{self, Open},
    record::incomplete,
    rows, words,
};
use crate::ui::{Link, Screen};

fn latest(open: &Open, listed: &Listed, key: &str) -> AnyView {
    let result = t!("Latest: {value}", value = words::result(&listed.outline.brief));
    let add = open.path("/desk/add-observation", &[("measure", &open.hide(key))]);
    let card = (!listed.outline.brief.is_void()).then(|| view! { <section class="card"><p class="result">{result}</p> {rows::facts(listed, "Observation", false)}</section> });
    view! { {card} <Link to=add text=t!("Add an observation") main=true /> }.into_any()
}

pub fn shelf(wallet: Contents) -> AnyView {
    open::screen(wallet, |open, _| {
        let Some(shelf) = open.shelf.clone() else { return open.gone() };
        let all: Vec<Listed> = open.entries().iter().map(|version| open.chart.listed(version)).collect();
        let newest = all.iter().find(|listed| !listed.outline.brief.is_void()).or(all.first());
        let newest = newest.filter(|_| shelf.kind() == "Observation");
        let title = newest.map_or_else(
            || words::kind_name(shelf.kind()),
            |newest| words::title(&newest.outline.brief, shelf.kind()),
        );
        let measure =
            newest.map(|newest| view! { {latest(&open, newest, &shelf.key)} {graph::all(&title, &all)} });
        let (lead, back, gap, count) = (open.lead(), open.home(), incomplete(&open), all.len());
        let rows =
            rows::growing(count, move |at| Some(rows::link(&open, &shelf.key, shelf.kind(), all.get(at)?)));
        view! { <Screen title=title lead=lead back=back>{gap} {measure} <h2>{t!("Entries: {count}", count = count)}</h2> {rows}</Screen> }.into_any()
    })
}
