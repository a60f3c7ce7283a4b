//! The second step of anything that needs a code.

use std::{pin::Pin, rc::Rc};

use leptos::prelude::*;
use sealmark_client::{
    calls,
    person::{Challenge, Code, Method},
};

use super::language;
use crate::{
    account,
    api::Client,
    browser,
    failure::Result,
    ui::{Button, Choice, Form, Input, Job, Notice, TextField, Tone},
};

type Answer = Rc<dyn Fn(Code) -> Pin<Box<dyn Future<Output = Result<()>>>>>;

/// A first step, which gives way to a challenge. It stays, hidden, so that going back loses nothing.
#[derive(Clone, Copy)]
pub(super) struct Steps(RwSignal<Option<(Challenge, Answer)>, LocalStorage>);

impl Steps {
    pub fn new() -> Self {
        Self(RwSignal::new_local(None))
    }

    /// Asks for the code, and gives it to `answer`.
    pub fn ask<F: Future<Output = Result<()>> + 'static>(
        self,
        challenge: Challenge,
        answer: impl Fn(Code) -> F + 'static,
    ) {
        self.0.set(Some((challenge, Rc::new(move |code| Box::pin(answer(code))))));
    }

    pub fn view(self, first: AnyView) -> AnyView {
        let second = move || {
            let (challenge, answer) = self.0.get()?;
            Some(untrack(
                || view! { {form(challenge, answer)} <Button text=t!("Start again") press=move || self.0.set(None) /> },
            ))
        };
        view! { <div class="stack" hidden=move || self.0.read().is_some()>{first}</div> {second} }.into_any()
    }
}

fn form(Challenge { ticket, app, new_app, phone }: Challenge, answer: Answer) -> AnyView {
    let (job, digits, way) = (Job::new(), Input::empty(), Input::new(if app { "app" } else { "sms" }));
    let by_sms = Memo::new(move |_| way.value.get() == "sms");
    let ways = [("app", t!("Authenticator app")), ("sms", t!("Text message"))]
        .map(|(value, words)| (value.to_owned(), words));
    let choice = (app && phone.is_some())
        .then(|| view! { <Choice label=t!("Get your codes by") input=way options=ways.to_vec() /> });
    let message =
        TextMessage { ticket: StoredValue::new(ticket), job: Job::new(), sent: RwSignal::new(false) };
    Effect::new(move || {
        if by_sms.get() && !message.sent.get_untracked() {
            message.send();
        }
    });
    // While an app is being set up, its code to scan comes first.
    browser::focus_soon(if new_app.is_some() { "main h1" } else { "[autocomplete=one-time-code]" });
    let source = move || {
        match by_sms.get() {
        true => view! {
            {message.view(phone.clone().unwrap_or_default())}
            <TextField label=t!("Code") hint=t!("The six digits in the message.") input=digits keyboard="numeric" autocomplete="one-time-code" />
        }
        .into_any(),
        false => view! { {new_app.clone().map(|(link, seed)| account::new_app(link, seed))} {account::code_field(digits)} }.into_any(),
    }
    };
    let submit = move || {
        let Some(typed) = digits.required() else { return };
        let method = if by_sms.get_untracked() { Method::Sms } else { Method::App };
        let answering = answer(Code { ticket: message.ticket.get_value(), method, digits: typed });
        job.run(async move { digits.unless_blamed("code", answering.await).map(drop) });
    };
    view! { <Form job=job action=t!("Continue") submit=submit>{choice} {source}</Form> }.into_any()
}

#[derive(Clone, Copy)]
struct TextMessage {
    ticket: StoredValue<String>,
    job: Job,
    sent: RwSignal<bool>,
}

impl TextMessage {
    fn send(self) {
        let call = calls::SendCode { ticket: self.ticket.get_value(), language: language() };
        self.sent.set(false);
        self.job.run(async move { Client::default().call(call).await.map(|()| self.sent.set(true)) });
    }

    fn view(self, digits: String) -> AnyView {
        let state = move || {
            match (self.sent.get(), self.job.is_busy()) {
            (true, _) => view! { <Notice tone=Tone::Good text=t!("A code is on its way to your number that ends in {digits}.", digits = digits) /> }.into_any(),
            (_, true) => view! { <p class="waiting" role="status">{t!("Sending…")}</p> }.into_any(),
            _ => self.job.view(),
        }
        };
        view! { {state} <button type="button" class="quiet" on:click=move |_| self.send()>{t!("Send the code again")}</button> }.into_any()
    }
}
