//! Entries in lists.

use leptos::prelude::*;
use sealmark_client::{fhir::Outline, health::Listed};

use super::{badges, open::Open, words};
use crate::{
    language::say,
    ui::{Button, Row},
};

/// How many more each press of "Show more" lists.
const STEP: usize = 25;

/// A list of `count` rows that grows on request.
pub(super) fn growing(
    count: usize,
    row: impl Fn(usize) -> Option<AnyView> + Send + Sync + 'static,
) -> AnyView {
    let shown = RwSignal::new(STEP);
    let rows = move || (0..count.min(shown.get())).map(&row).collect_view();
    let more = move || {
        (shown.get() < count).then(
            || view! { <Button text=t!("Show more") press=move || shown.update(|shown| *shown += STEP) /> },
        )
    };
    view! { <ul class="rows">{rows}</ul> {more} }.into_any()
}

/// An entry's date and badges.
pub(super) fn qualifiers(outline: &Outline, kind: &str) -> AnyView {
    view! { <p class="badges"><span class="muted">{words::date(&outline.brief.date)}</span> {badges::all(outline, kind)}</p> }.into_any()
}

/// What goes under an entry's title: its result, its date and badges, and who has changed it.
pub(super) fn facts(listed: &Listed, kind: &str, with_result: bool) -> AnyView {
    let result =
        Some(words::result(&listed.outline.brief)).filter(|result| with_result && !result.is_empty());
    let result =
        result.map(|result| view! { <p class=(kind == "Observation").then_some("result")>{result}</p> });
    let changed = listed
        .changed_by
        .as_ref()
        .map(|name| view! { <p class="muted">{t!("Changed by {name}", name = say(name))}</p> });
    view! { {result} {qualifiers(&listed.outline, kind)} {changed} }.into_any()
}

/// A row of the shelf `key`, which leads to the entry. A measure's rows all have one title, so they show their results.
pub(super) fn link(open: &Open, key: &str, kind: &str, listed: &Listed) -> AnyView {
    let brief = &listed.outline.brief;
    let result = Some(words::result(brief)).filter(|result| !result.is_empty() && kind == "Observation");
    let facts = facts(listed, kind, result.is_none());
    let (to, title) =
        (open.entry_path(key, &listed.key), result.unwrap_or_else(|| words::title(brief, kind)));
    view! { <Row to=to title=title>{facts}</Row> }.into_any()
}

/// A row that leads nowhere. `below` is shown under it.
pub(super) fn plain(outline: &Outline, kind: &str, below: Option<AnyView>) -> AnyView {
    let (title, result) = (words::title(&outline.brief, kind), words::result(&outline.brief));
    let result = (!result.is_empty()).then(|| view! { <p>{result}</p> });
    view! { <li class="row"><div><strong>{title}</strong> {result} {qualifiers(outline, kind)} {below}</div></li> }.into_any()
}
