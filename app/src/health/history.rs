//! Each creation, access and update, with its time, person and hash.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    health::{Access, HistoryView},
};
use sealmark_verifier::{bundle, health::Health, private::Happening, time::Timestamp};

use crate::{
    failure::Result,
    sealed::history,
    session::Desk,
    site::site,
    ui::{Choice, Empty, Icon, Input, Screen, older},
};

fn nothing() -> AnyView {
    view! { <Empty icon=Icon::Clock title=t!("Nothing has happened yet") text=t!("Every request, read and update is listed here.") /> }.into_any()
}

#[derive(Clone, Default)]
struct Part {
    lines: Vec<Happening>,
    before: Option<u64>,
    /// For the newest part: the time that it holds for.
    as_of: Option<Timestamp>,
}

/// Only what the checked bundle bears out is shown.
async fn part(desk: Desk, cursor: Option<u64>, others: bool) -> Result<Part> {
    let HistoryView { bundle: Some(file), hashes, before } =
        desk.call(calls::RecordHistory { before: cursor, others }).await?
    else {
        return Ok(Part::default());
    };
    let checked = bundle::check::<Health>(file.as_bytes(), &site().operator.did, None)?;
    let lines = checked
        .record
        .history
        .into_iter()
        .rev()
        .filter(|line| line.hash.is_some_and(|hash| hashes.contains(&hash)))
        .collect();
    Ok(Part { lines, before, as_of: cursor.is_none().then_some(checked.as_of) })
}

fn show(Part { lines, before, as_of }: Part) -> (AnyView, Option<u64>) {
    if lines.is_empty() {
        return (nothing(), before);
    }
    let proof = as_of.map(|as_of| {
        let export = super::proof::export();
        view! { {history::checked(as_of)} <details class="long"><summary>{t!("Check it without this server")}</summary> <div class="stack">{export}</div></details> }
    });
    let lines = lines.iter().map(|line| history::line(line.time, &line.what, None, line.hash)).collect_view();
    (
        view! { {proof} <section class="card"><ol class="timeline trail">{lines}</ol></section> }.into_any(),
        before,
    )
}

pub fn history() -> AnyView {
    let (desk, whose) = (Desk::get(), Input::new("all"));
    let list = move || {
        let others = whose.value.get() == "others";
        untrack(|| older(move |before| part(desk, before, others), show))
    };
    let options = vec![("all".to_owned(), t!("Everybody")), ("others".to_owned(), t!("Only doctors"))];
    view! { <Screen title=t!("History")><Choice label=t!("Show") input=whose options=options /> {list}</Screen> }.into_any()
}

/// A part of a list that the server keeps.
pub(super) fn listed((accesses, has_more): (Vec<Access>, bool)) -> (AnyView, Option<u64>) {
    let Some(last) = accesses.last() else { return (nothing(), None) };
    let line = |access: &Access| {
        history::line(
            access.time,
            &access.what,
            access.patient.as_ref().map(|name| t!("Patient: {name}", name = name)),
            Some(access.hash),
        )
    };
    let lines = accesses.iter().map(line).collect_view();
    (
        view! { <section class="card"><ol class="timeline trail">{lines}</ol></section> }.into_any(),
        has_more.then_some(last.index),
    )
}

pub fn accesses() -> AnyView {
    let desk = Desk::get();
    let list = older(move |before| desk.call(calls::MyAccesses { before }), listed);
    view! { <Screen title=t!("History") lead=t!("What you and your gateway did in your patients' records.")>{list}</Screen> }.into_any()
}
