//! What a wallet remembers so that nothing depends on the signal: answers, and what was typed.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_verifier::json;
use serde_json::Value;

use super::{Kind, Wallet};
use crate::{
    api::{Client, Memory},
    browser::http::Answer,
    language::locale,
    ui::Input,
};

/// Starts the name of a draft's field that holds a number, which another language writes otherwise.
pub const NUMBER: &str = "#";
/// The member of a draft that says how its numbers are written.
const MARK: &str = "decimal mark";
const LICENCE_IN_USE: &str = "licence in use";

fn with_marks_swapped(typed: &str) -> String {
    typed
        .chars()
        .map(|c| match c {
            '.' => ',',
            ',' => '.',
            other => other,
        })
        .collect()
}

impl Memory for Wallet {
    fn recall(&self, route: &str) -> Option<Answer> {
        json::read(&self.shelf().ok()?.get(Kind::Answer, route)?).ok()
    }

    fn remember(&self, route: &str, answer: &Answer) {
        self.offline.set(false);
        drop(self.shelf().and_then(|shelf| shelf.set(Kind::Answer, route, &json::write(answer))));
    }

    fn fell_back(&self) {
        self.offline.set(true);
    }
}

impl Wallet {
    /// Makes calls whose last answers stand in when the server cannot be reached.
    pub fn client(self) -> Client {
        Client { memory: Some(Arc::new(self)), ..Client::default() }
    }

    /// Puts back what was typed in `inputs` under `name`, and keeps each change, so that it outlasts a lock or a reload.
    pub fn keep_draft(self, name: String, inputs: Vec<(String, Input)>) {
        let Ok(shelf) = self.shelf() else { return };
        let saved = shelf.get(Kind::Draft, &name).unwrap_or_default();
        let mark = locale().decimal_mark().to_string();
        for (field, input) in &inputs {
            let Some(text) = saved.get(field).and_then(Value::as_str) else { continue };
            let is_foreign = field.starts_with(NUMBER) && saved.get(MARK).is_some_and(|then| *then != mark);
            input.set(if is_foreign { with_marks_swapped(text) } else { text.to_owned() });
        }
        let typed = move || {
            json::object(
                inputs
                    .iter()
                    .map(|(field, input)| (field.as_str(), input.value.get()))
                    .chain([(MARK, mark.clone())]),
            )
        };
        Effect::watch(typed, move |typed, _, _| drop(shelf.set(Kind::Draft, &name, typed)), false);
    }

    /// Goes back to the licence that was last in use, so that a reload shows the same screen.
    pub(super) fn keep_choice_of_licence(self) {
        let Ok(shelf) = self.shelf() else { return };
        let saved = shelf.get(Kind::Draft, LICENCE_IN_USE).and_then(|index| json::read::<u32>(&index).ok());
        self.chosen.set(
            saved
                .map(|index| index as usize)
                .filter(|index| *index < self.licences().len())
                .unwrap_or_default(),
        );
        Effect::watch(
            move || self.chosen.get().into(),
            move |index, _, _| drop(shelf.set(Kind::Draft, LICENCE_IN_USE, index)),
            false,
        );
    }

    pub fn forget_draft(self, name: &str) {
        if let Ok(shelf) = self.shelf() {
            shelf.remove(Kind::Draft, name);
        }
    }
}
