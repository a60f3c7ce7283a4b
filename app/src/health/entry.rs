//! One resource: what it says, correcting it, and every version of it.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{health::Version, vault::Contents};

use super::{
    badges, condition, facts,
    form::{note_text, notes},
    observation,
    open::{self, Open},
    words,
};
use crate::{
    language::{locale, say},
    ui::{Navigation, Screen},
};

pub fn entry(wallet: Contents) -> AnyView {
    let wanted = Navigation::get().param("entry");
    open::screen(wallet, move |open, _| {
        let found = open.entries().into_iter().find(|version| Some(open.hide(version.key())) == wanted);
        let Some(current) = found else { return open.gone() };
        let resource = &current.entry.resource;
        let correct = match resource.kind() {
            "Observation" => Some(observation::correct(&open, &current)),
            "Condition" => Some(condition::form(&open, Some(Arc::clone(&current)))),
            _ => None,
        };
        let is_it = |version: &&Arc<Version>| {
            (version.entry.resource.kind(), version.key()) == (resource.kind(), current.key())
        };
        let (mut versions, mut before) = (Vec::new(), None);
        for version in open.chart.versions().filter(is_it) {
            versions.insert(0, line(&open, version, before.replace(version.as_ref())));
        }
        let listed = open.chart.listed(&current);
        let (title, lead, back) = (
            words::title(&listed.outline.brief, resource.kind()),
            open.lead(),
            open.shelf_path(&resource.shelf()),
        );
        let facts = facts::view(&open, &current, &listed);
        view! {
            <Screen title=title lead=lead back=back>
                {facts}
                {correct}
                <section class="card"><h2>{t!("Versions")}</h2> <ol class="timeline">{versions}</ol></section>
            </Screen>
        }
        .into_any()
    })
}

fn line(open: &Open, version: &Version, before: Option<&Version>) -> AnyView {
    let (resource, outline) = (&version.entry.resource, open.chart.listed(version).outline);
    let (name, time) = (say(&version.by.name), locale().time(version.by.time));
    let by = if version.is_imported() { t!("Imported by {name}", name = name) } else { name };
    let what = Some(words::result(&outline.brief))
        .filter(|result| !result.is_empty())
        .unwrap_or_else(|| words::title(&outline.brief, resource.kind()));
    let (own, earlier) =
        (notes(resource.json()), before.map_or(&[][..], |before| notes(before.entry.resource.json())));
    let added = own
        .iter()
        .filter(|note| before.is_some() && !earlier.contains(note))
        .map(|_| t!("A note was added."));
    let withdrawn = earlier.iter().filter(|note| !own.contains(note));
    let withdrawn = withdrawn.map(|note| t!("Withdrawn note: “{text}”", text = note_text(note)));
    let changes = added.chain(withdrawn).map(|words| view! { <p class="muted">{words}</p> }).collect_view();
    view! {
        <li>
            <h3>{t!("Version {number}: {what}", number = version.number, what = what)}</h3>
            <p class="muted">{format!("{by} · {time}")}</p>
            {changes}
            <p class="badges">{badges::all(&outline, resource.kind())}</p>
        </li>
    }
    .into_any()
}
