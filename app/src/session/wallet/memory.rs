//! What a wallet remembers so that nothing depends on the signal: answers, and what was typed.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_verifier::json;
use serde_json::Value;

use super::Kind;
use crate::{
    api::{self, Client, Memory},
    browser::http::Answer,
    language::locale,
    session::Wallet,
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
        json::read(&self.side_store().ok()?.get(Kind::Answer, route)?).ok()
    }

    fn remember(&self, route: &str, answer: &Answer) {
        self.offline.set(false);
        self.save_answer(route, answer);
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

    /// Rewrites the saved answer to a list's `route` without the items that `is_gone`, since the server may not be asked again for long.
    pub fn forget_items(self, route: &str, is_gone: &dyn Fn(&Value) -> bool) {
        let Some(saved) = self.recall(route) else { return };
        let Ok(mut items) = api::decode::<Value>(&saved.body) else { return };
        items.as_array_mut().into_iter().for_each(|items| items.retain(|item| !is_gone(item)));
        self.save_answer(route, &Answer { body: items.to_string(), ..saved });
    }

    fn save_answer(self, route: &str, answer: &Answer) {
        let Ok(side_store) = self.side_store() else { return };
        // An older answer must not stand in for one that there is no room for.
        if side_store.set(Kind::Answer, route, &json::write(answer)).is_err() {
            side_store.remove(Kind::Answer, route);
        }
    }

    /// Puts back what was typed in `inputs` under `name`, and keeps each change, so that it outlasts a lock or a reload.
    ///
    /// What the app filled in, such as today's date, is not kept until the person changes it, or the
    /// returned callback says that they have signed it.
    pub fn keep_draft(self, name: String, inputs: Vec<(String, Input)>) -> UnsyncCallback<()> {
        let side_store = self.side_store().ok();
        let saved =
            side_store.as_ref().and_then(|side_store| side_store.get(Kind::Draft, &name)).unwrap_or_default();
        let mark = locale().decimal_mark().to_string();
        let mut fields = Vec::new();
        for (field, input) in inputs {
            let typed = saved.get(&field).and_then(Value::as_str);
            let filled_in = typed.is_none().then(|| input.text());
            if let Some(text) = typed {
                let is_foreign =
                    field.starts_with(NUMBER) && saved.get(MARK).is_some_and(|then| *then != mark);
                input.set(if is_foreign { with_marks_swapped(text) } else { text.to_owned() });
            }
            fields.push((field, input, filled_in));
        }
        let is_signed = RwSignal::new(false);
        let typed = move || {
            let own = fields.iter().filter_map(|(field, input, filled_in)| {
                let text = input.value.get();
                (is_signed.get() || filled_in.as_ref() != Some(&text)).then_some((field.as_str(), text))
            });
            json::object(own.chain([(MARK, mark.clone())]))
        };
        let save = move |typed: &Value| {
            side_store.iter().for_each(|side_store| drop(side_store.set(Kind::Draft, &name, typed)))
        };
        Effect::watch(typed, move |typed, _, _| save(typed), false);
        UnsyncCallback::new(move |()| is_signed.set(true))
    }

    /// Goes back to the licence that was last in use, so that a reload shows the same screen.
    pub fn keep_choice_of_licence(self) {
        let Ok(side_store) = self.side_store() else { return };
        let saved =
            side_store.get(Kind::Draft, LICENCE_IN_USE).and_then(|index| json::read::<u32>(&index).ok());
        self.chosen.set(
            saved
                .map(|index| index as usize)
                .filter(|index| *index < self.licences().len())
                .unwrap_or_default(),
        );
        Effect::watch(
            move || self.chosen.get().into(),
            move |index, _, _| drop(side_store.set(Kind::Draft, LICENCE_IN_USE, index)),
            false,
        );
    }

    pub fn forget_draft(self, name: &str) {
        if let Ok(side_store) = self.side_store() {
            side_store.remove(Kind::Draft, name);
        }
    }
}
