//! What the screens of lockers and health records share of a grant.

use leptos::prelude::*;
use sealmark_client::sealed::{MAX_NOTE_CHARS, SealingKey};
use sealmark_verifier::{
    private::{Grant, Note, Stage},
    time::{Date, Timestamp},
};

use crate::{
    browser,
    language::locale,
    ui::{Badge, Input, TextField, Tone},
};

pub fn badge(stage: Stage) -> AnyView {
    let (tone, text) = match stage {
        Stage::Pending => (Tone::Warn, t!("Pending")),
        Stage::Approved => (Tone::Good, t!("Approved")),
        Stage::Rejected => (Tone::Bad, t!("Rejected")),
        Stage::Revoked => (Tone::Plain, t!("Revoked")),
        Stage::Released => (Tone::Plain, t!("Given up")),
        Stage::Expired => (Tone::Plain, t!("Expired")),
    };
    view! { <Badge tone=tone text=text /> }.into_any()
}

/// When it was asked for, and when it ends.
pub fn dates(grant: &Grant, stage: Stage) -> String {
    match (stage, grant.until) {
        (Stage::Approved | Stage::Expired, Some(until)) => t!("Until {date}", date = locale().day(until)),
        (Stage::Approved, None) => t!("Until it is revoked"),
        _ => t!("Asked on {date}", date = locale().day(grant.asked)),
    }
}

/// Nothing for somebody whom it is not for.
pub fn note(own: &SealingKey, note: &Note) -> Option<AnyView> {
    own.open_note(note).map(|words| view! { <p class="note">{words}</p> }.into_any())
}

/// Where it stands, and why it was asked for.
pub fn facts(own: &SealingKey, grant: &Grant, stage: Stage) -> AnyView {
    view! { <p class="badges">{badge(stage)} <span class="muted">{dates(grant, stage)}</span></p> {note(own, &grant.purpose)} }.into_any()
}

pub fn note_field(label: String, input: Input) -> AnyView {
    view! { <TextField label=label hint=t!("It is encrypted, for the two of you only.") input=input kind="lines" /> }.into_any()
}

/// The words, or `None` after marking the field.
pub fn read_note(input: Input) -> Option<String> {
    let words = input.required()?;
    let fits = words.trim().chars().count() <= MAX_NOTE_CHARS;
    if !fits {
        input.refuse(t!("Use at most {most} characters.", most = MAX_NOTE_CHARS));
    }
    fits.then_some(words)
}

pub fn end_field(input: Input, required: bool) -> AnyView {
    let hint = if required { String::new() } else { t!("Leave it empty for access until you revoke it.") };
    view! { <TextField label=t!("Last day of access") hint=hint input=input kind="date" /> }.into_any()
}

/// The end of the day that is typed, here. `None` after marking the field.
pub fn read_end(input: Input) -> Option<Timestamp> {
    let end = browser::end_of(input.parse(Date::parse)?).filter(|end| *end > browser::now());
    if end.is_none() {
        input.refuse(t!("Choose today or a later day."));
    }
    end
}

/// The end of a grant, from a field that may be empty.
pub fn read_optional_end(input: Input) -> Option<Option<Timestamp>> {
    if input.text().is_empty() { Some(None) } else { read_end(input).map(Some) }
}

pub fn no_taking_back() -> String {
    t!("They lose access at once. What they have already seen or downloaded cannot be taken back.")
}
