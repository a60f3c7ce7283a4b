//! Typing a password, and choosing one.

use leptos::prelude::*;
use sealmark_client::account::LEAST_PASSWORD_CHARS;

use super::{Input, TextField};

/// A password that the person already has.
#[component]
pub fn PasswordField(
    input: Input,
    #[prop(optional)] label: Option<String>,
    #[prop(optional)] hint: String,
) -> impl IntoView {
    view! { <TextField label=label.unwrap_or_else(|| t!("Password")) hint=hint input=input kind="password" autocomplete="current-password" /> }
}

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
        if password.chars().count() < LEAST_PASSWORD_CHARS {
            self.first.refuse(t!("Use at least {least} characters.", least = LEAST_PASSWORD_CHARS));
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
