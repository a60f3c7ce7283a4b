//! What a wallet remembers so that nothing depends on the signal: answers, and what was typed.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_verifier::json;
use serde_json::Value;

use super::{Kind, Wallet};
use crate::{
    api::{Client, Memory},
    browser::http::Answer,
    ui::Input,
};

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
        for (field, input) in &inputs {
            saved.get(field).and_then(Value::as_str).into_iter().for_each(|text| input.set(text));
        }
        let typed = move || json::object(inputs.iter().map(|(field, input)| (field, input.value.get())));
        Effect::watch(typed, move |typed, _, _| drop(shelf.set(Kind::Draft, &name, typed)), false);
    }

    pub fn forget_draft(self, name: &str) {
        if let Ok(shelf) = self.shelf() {
            shelf.remove(Kind::Draft, name);
        }
    }
}
