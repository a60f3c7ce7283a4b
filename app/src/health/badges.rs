//! What qualifies an entry: its statuses, its flags, and what cannot be shown of it.

use leptos::prelude::*;
use sealmark_client::fhir::{Flag, Measured, Outline};

use super::{when, words};
use crate::ui::{Badge, Tone};

/// The codes of `Condition.clinicalStatus`.
pub(super) const CLINICAL: [&str; 6] =
    ["active", "recurrence", "relapse", "inactive", "remission", "resolved"];
/// Those of `Condition.verificationStatus` that a form offers.
pub(super) const CERTAINTIES: [&str; 5] =
    ["confirmed", "provisional", "differential", "unconfirmed", "refuted"];

/// A code that is not known here is shown as it is, since it may be the one that matters.
pub(super) fn status(code: &str, kind: &str) -> (Tone, String) {
    let is_given = ["Immunization", "MedicationAdministration"].contains(&kind);
    match code {
        "active" => (Tone::Plain, t!("Active")),
        "recurrence" => (Tone::Plain, t!("Come back")),
        "relapse" => (Tone::Plain, t!("Relapsed")),
        "inactive" => (Tone::Plain, t!("Inactive")),
        "remission" => (Tone::Plain, t!("In remission")),
        "resolved" => (Tone::Plain, t!("Resolved")),
        "confirmed" => (Tone::Plain, t!("Confirmed")),
        "completed" if is_given => (Tone::Plain, t!("Given")),
        "completed" | "finished" => (Tone::Plain, t!("Finished")),
        "in-progress" => (Tone::Plain, t!("Under way")),
        "corrected" | "amended" => (Tone::Plain, t!("Corrected")),
        "unknown" => (Tone::Plain, t!("Status not known")),
        "preliminary" | "registered" | "partial" | "draft" => (Tone::Warn, t!("Preliminary")),
        "provisional" => (Tone::Warn, t!("Provisional")),
        "differential" => (Tone::Warn, t!("One of several possible diagnoses")),
        "unconfirmed" => (Tone::Warn, t!("Not confirmed")),
        "planned" | "intended" | "plan" | "proposal" => (Tone::Warn, t!("Only planned")),
        "on-hold" => (Tone::Warn, t!("Paused")),
        "stopped" => (Tone::Warn, t!("Stopped")),
        "not-done" if is_given => (Tone::Warn, t!("Not given")),
        "not-done" => (Tone::Warn, t!("Not done")),
        "not-taken" => (Tone::Warn, t!("Not taken")),
        "subpotent" => (Tone::Warn, t!("Not a full dose")),
        "cancelled" => (Tone::Warn, t!("Called off")),
        "refuted" => (Tone::Warn, t!("Ruled out")),
        "entered-in-error" => (Tone::Warn, t!("Taken back")),
        "do-not-perform" => (Tone::Bad, t!("Must not be given or done")),
        "high-risk" => (Tone::Bad, t!("High risk")),
        code => (Tone::Plain, t!("Status: {code}", code = code)),
    }
}

fn flag(Flag { part, code, words: own, .. }: &Flag) -> (Tone, String) {
    let (tone, known) = match if code.is_empty() { own } else { code }.as_str() {
        "HH" => (Tone::Bad, t!("Critically high")),
        "LL" => (Tone::Bad, t!("Critically low")),
        "AA" => (Tone::Bad, t!("Critically abnormal")),
        "H" | "HU" => (Tone::Warn, t!("High")),
        "L" | "LU" => (Tone::Warn, t!("Low")),
        "A" => (Tone::Warn, t!("Abnormal")),
        "N" => (Tone::Plain, t!("Normal")),
        "NEG" | "ND" => (Tone::Plain, own.clone()),
        _ => (Tone::Warn, own.clone()),
    };
    // The source's own words may say more than its code does.
    let says_more = own.contains(' ') && !own.eq_ignore_ascii_case(&known);
    let text = if says_more { format!("{known} ({own})") } else { known };
    (tone, if part.is_empty() { text } else { format!("{}: {text}", words::name(part)) })
}

pub(super) fn all(outline: &Outline, kind: &str) -> AnyView {
    let brief = &outline.brief;
    let statuses = outline.statuses.iter().filter(|code| !["final", "confirmed"].contains(&code.as_str()));
    let mut badges: Vec<_> = statuses.map(|code| status(code, kind)).collect();
    if !brief.is_void() {
        badges.extend(outline.flags.iter().map(flag).filter(|(_, text)| !text.is_empty()));
        let sides = || brief.values.iter().filter(|_| !outline.has_modifier).filter_map(Measured::is_high);
        badges.extend(sides().any(|is_high| is_high).then(|| (Tone::Warn, t!("Above the range"))));
        badges.extend(sides().any(|is_high| !is_high).then(|| (Tone::Warn, t!("Below the range"))));
    }
    let has_happened = ["Observation", "Condition"].contains(&kind);
    badges.extend(
        (has_happened && when::is_future(&brief.date)).then(|| (Tone::Warn, t!("Dated in the future"))),
    );
    badges.extend(outline.has_modifier.then(|| (Tone::Bad, t!("May not mean what it seems to"))));
    badges
        .extend(outline.has_unshown_result.then(|| (Tone::Warn, t!("Has a result that is not shown here"))));
    badges.into_iter().map(|(tone, text)| view! { <Badge tone=tone text=text /> }).collect_view().into_any()
}
