//! Choosing a password, typed twice.

use leptos::prelude::*;

use super::{Input, TextField};

const LEAST_CHARACTERS: usize = 8;

#[derive(Clone, Copy)]
pub struct NewPassword {
    first: Input,
    again: Input,
}

impl NewPassword {
    pub fn new() -> Self {
        Self { first: Input::empty(), again: Input::empty() }
    }

    /// The password, or `None` after marking what is wrong.
    pub fn read(self) -> Option<String> {
        let password = self.first.required()?;
        if password.chars().count() < LEAST_CHARACTERS {
            self.first.refuse(t!("Use at least 8 characters."));
            return None;
        }
        if self.again.required()? != password {
            self.again.refuse(t!("The two passwords differ."));
            return None;
        }
        Some(password)
    }

    pub fn view(self, label: String, hint: String) -> AnyView {
        view! {
            <TextField label=label hint=hint input=self.first kind="password" autocomplete="new-password" />
            <TextField label=t!("Type it again") input=self.again kind="password" autocomplete="new-password" />
        }
        .into_any()
    }
}
