//! All that an entry says, and the names of what a screen cannot show.

use leptos::prelude::*;
use sealmark_client::{
    fhir::{self, Detail},
    health::{Listed, Version},
};
use serde_json::Value;

use super::{
    form::{note_text, notes},
    open::Open,
    rows, words,
};
use crate::{
    language::locale,
    ui::{Notice, Tone},
};

/// More elements than this are a document rather than an entry.
const MAX_DETAILS: usize = 300;
/// A longer value gets a line to itself.
const NARROW_CHARS: usize = 40;
/// These are the screen's badges and notes.
const SHOWN_ELSEWHERE: [&str; 4] = ["status", "clinicalStatus", "verificationStatus", "note"];

/// The usual elements are translated. Any other goes by FHIR's name for it.
fn element(name: &str) -> String {
    match name {
        _ if name.starts_with("value") => t!("Result"),
        _ if ["effective", "occurrence", "performed"].iter().any(|start| name.starts_with(start)) => {
            t!("Date")
        }
        _ if name.starts_with("onset") => t!("When it began"),
        _ if name.starts_with("abatement") => t!("When it ended"),
        _ if name.starts_with("medication") => t!("Medicine"),
        _ if name.starts_with("conclusion") => t!("Conclusion"),
        "dosage" | "dosageInstruction" => t!("Dosage"),
        "birthDate" => t!("Date of birth"),
        "referenceRange" => t!("Reference range"),
        "interpretation" => t!("Interpretation"),
        "reaction" => t!("Reaction"),
        "severity" => t!("Severity"),
        "bodySite" => t!("Part of the body"),
        "category" => t!("Category"),
        "performer" => t!("Done by"),
        "subject" | "patient" => t!("Patient"),
        "modifierExtension" => t!("Unknown qualifier"),
        _ => words::spaced(name),
    }
}

fn label(Detail { path, part, .. }: &Detail) -> String {
    // These add nothing to the name of the element that they are in.
    let is_plain = |name: &str| ["text", "manifestation", "coding"].contains(&name);
    let is_named =
        path.iter().any(|name| ["component", "extension", "modifierExtension"].contains(&name.as_str()));
    let names = path.iter().enumerate().filter(|(at, name)| {
        let is_implied =
            ["component", "extension"].contains(&name.as_str()) || is_named && name.starts_with("value");
        !is_implied && (*at == 0 || !is_plain(name))
    });
    let part = (!part.is_empty()).then(|| words::name(part));
    let mut steps: Vec<String> = names.map(|(_, name)| element(name)).collect();
    if let Some(part) = part {
        steps.insert(if is_named { 0 } else { steps.len().min(1) }, part);
    }
    match path.as_slice() {
        [name] if name == "text" => t!("The clinic's own summary"),
        _ => steps.join(" · "),
    }
}

fn fact(label: String, value: &str) -> AnyView {
    let value = match value {
        "true" => t!("Yes"),
        "false" => t!("No"),
        date if date.len() > 4 && fhir::span(date).is_some() => words::date(date),
        other => other.to_owned(),
    };
    let class = (value.chars().count() > NARROW_CHARS).then_some("wide");
    view! { <div class=class><dt>{label}</dt><dd>{value}</dd></div> }.into_any()
}

fn note(note: &Value) -> AnyView {
    let author =
        ["/authorString", "/authorReference/display"].into_iter().find_map(|at| note.pointer(at)?.as_str());
    let time = note.get("time").and_then(Value::as_str).map(words::date);
    let by = author.map(str::to_owned).into_iter().chain(time).collect::<Vec<_>>().join(" · ");
    let text = note.as_str().unwrap_or_else(|| note_text(note)).to_owned();
    view! { <div class="note"><p>{text}</p> <p class="muted">{by}</p></div> }.into_any()
}

pub(super) fn view(open: &Open, version: &Version, listed: &Listed) -> AnyView {
    let (resource, brief) = (&version.entry.resource, &listed.outline.brief);
    let own_subject = format!("Patient/{}", open.chart.record().id);
    let is_repeated = |detail: &Detail| {
        let (first, value) = (detail.path.first().map_or("", String::as_str), detail.value.as_deref());
        SHOWN_ELSEWHERE.contains(&first)
            && resource.json().get(first).is_some_and(|found| first != "note" || found.is_array())
            || value == Some(&own_subject)
            || detail.path.len() == 1 && value == Some(&brief.title)
    };
    let mut details = open.chart.details(version, locale().decimal_mark());
    details.retain(|detail| !is_repeated(detail));
    // What was found comes before how it was filed.
    let (first, rest): (Vec<_>, Vec<_>) = details.iter().partition(|detail| {
        let leading = ["value", "component", "conclusion", "reaction", "dosage", "modifierExtension"];
        detail.path.first().is_some_and(|name| leading.iter().any(|start| name.starts_with(start)))
    });
    let (mut facts, mut unshown) = (Vec::new(), Vec::new());
    for detail in first.into_iter().chain(rest) {
        match (detail.value.as_deref().filter(|_| facts.len() < MAX_DETAILS), label(detail)) {
            (Some(value), label) => facts.push(fact(label, value)),
            (None, _) if detail.value.is_some() => {
                unshown.extend(detail.path.first().map(|name| element(name)))
            }
            (None, label) => unshown.push(label),
        }
    }
    unshown.dedup();
    let unshown = (!unshown.is_empty()).then(|| view! { <p class="muted">{t!("Not shown here, but kept and in an export: {elements}.", elements = unshown)}</p> });
    let warning = listed.outline.has_modifier.then(|| {
        view! { <Notice tone=Tone::Warn text=t!("The clinic added a qualifier that Sealmark does not know. It can change or reverse what this entry says, so ask the clinic before you rely on it.") /> }
    });
    let notes = notes(resource.json()).iter().map(note).collect_view();
    let qualifiers = rows::facts(listed, resource.kind(), false);
    view! { {warning} <section class="card entry-facts">{qualifiers} <dl class="facts">{facts}</dl> {notes} {unshown}</section> }.into_any()
}
