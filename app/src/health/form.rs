//! What the forms of observations and conditions share.

use leptos::prelude::*;
use sealmark_client::fhir::{Resource, set};
use sealmark_verifier::json::excerpt;
use serde_json::{Value, json};

use crate::ui::{Checks, Input, TextField};

/// A value that is unlikely but possible. The person is asked once, and pressing again confirms it.
#[derive(Clone, Copy)]
pub(super) struct Doubt(StoredValue<Option<String>>);

impl Doubt {
    pub fn new() -> Self {
        Self(StoredValue::new(None))
    }

    /// Whether the person has been asked about what is in `input`. If not, it is marked with `cause`.
    pub fn is_settled(self, input: Input, cause: String) -> bool {
        let is_settled = self.0.get_value() == Some(input.text());
        if !is_settled {
            self.0.set_value(Some(input.text()));
            input.refuse(format!("{cause} {}", t!("If that is right, press the button again.")));
        }
        is_settled
    }
}

/// An entry's notes, each with its text and any author.
pub(super) fn notes(json: &Value) -> &[Value] {
    json.get("note").and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

pub(super) fn note_text(note: &Value) -> &str {
    note.get("text").and_then(Value::as_str).unwrap_or_default()
}

/// Adding and withdrawing notes, and taking the whole entry back.
#[derive(Clone)]
pub(super) struct Remarks {
    author: String,
    note: Input,
    /// Each earlier note, with its tick for withdrawing it.
    earlier: Vec<(Value, Input)>,
    /// Only a correction has this tick.
    void: Option<Input>,
    was_void: bool,
}

impl Remarks {
    pub fn new(author: String, old: Option<&Resource>) -> Self {
        let was_void = old.is_some_and(|old| old.brief().status == "entered-in-error");
        let earlier =
            old.map_or(&[][..], |old| notes(old.json())).iter().map(|note| (note.clone(), Input::empty()));
        let void = old.map(|_| Input::new(if was_void { "yes" } else { "" }));
        Self { author, note: Input::empty(), earlier: earlier.collect(), void, was_void }
    }

    pub fn is_void(&self) -> bool {
        self.void.is_some_and(|void| !void.text().is_empty())
    }

    /// Whether the person has just taken the entry back, or has undone that.
    pub fn has_void_changed(&self) -> bool {
        self.is_void() != self.was_void
    }

    pub fn view(&self) -> AnyView {
        let withdraw = |(note, input): &(Value, Input)| {
            let label = t!("Note: “{text}”", text = excerpt(note_text(note)));
            view! { <Checks label=label input=*input options=vec![("yes", t!("Withdraw this note"))] hint=t!("It stays in the entry's earlier versions.") /> }
        };
        let void = self.void.map(|input| {
            view! { <Checks label=t!("A mistake") input=input options=vec![("yes", t!("It should never have been entered"))] hint=t!("It stays in the record, marked as taken back.") /> }
        });
        let (earlier, note) = (self.earlier.iter().map(withdraw).collect_view(), self.note);
        view! { {earlier} <TextField label=t!("Note") hint=t!("Optional") input=note kind="lines" /> {void} }
            .into_any()
    }

    /// Puts the notes that are to stand into `json`.
    pub fn write_notes(&self, json: &mut Value) {
        let kept = self
            .earlier
            .iter()
            .filter(|(_, withdraw)| withdraw.text().is_empty())
            .map(|(note, _)| note.clone());
        let text = self.note.text();
        let new =
            (!text.trim().is_empty()).then(|| json!({"authorString": self.author, "text": text.trim()}));
        let all: Vec<Value> = kept.chain(new).collect();
        if all != notes(json) {
            set(json, "note", (!all.is_empty()).then(|| all.into()));
        }
    }
}

/// Puts `value` in place of whichever type of the choice `name` there was.
pub(super) fn choose(json: &mut Value, name: &str, kind: &str, value: Option<Value>) {
    if let Some(members) = json.as_object_mut() {
        members.retain(|key, _| !key.trim_start_matches('_').starts_with(name));
    }
    set(json, &format!("{name}{kind}"), value);
}
