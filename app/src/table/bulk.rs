//! Doing one thing to many rows, a few at a time, with its progress shown.
//!
//! Each step passes over what is done already. So after a failure the same press goes on where it stopped.

use leptos::prelude::*;
use sealmark_client::register::MOST_AT_ONCE;

use super::{Action, number};
use crate::{
    browser,
    failure::Result,
    ui::{Button, Job, Notice, Tone},
};

#[derive(Clone, Copy)]
pub struct Bulk {
    ids: StoredValue<Vec<String>>,
    pub job: Job,
    /// How many are done, while it runs.
    progress: RwSignal<Option<usize>>,
    /// Is told that rows have changed, and of the outcome if the form has no more to show.
    changed: Callback<Option<String>>,
}

impl Bulk {
    pub fn new(ids: Vec<String>, changed: Callback<Option<String>>) -> Self {
        Self { ids: StoredValue::new(ids), job: Job::new(), progress: RwSignal::new(None), changed }
    }

    pub fn len(self) -> usize {
        self.ids.with_value(Vec::len)
    }

    /// What `step` gives for each few of the rows.
    pub async fn each<T, F: Future<Output = Result<T>>>(
        self,
        step: impl Fn(Vec<String>) -> F,
    ) -> Result<Vec<T>> {
        let (ids, mut outcomes) = (self.ids.try_get_value().unwrap_or_default(), Vec::new());
        for (done, some) in ids.chunks(MOST_AT_ONCE).enumerate() {
            self.progress.set(Some(done * MOST_AT_ONCE));
            outcomes.push(step(some.to_vec()).await.inspect_err(|_| self.end(None))?);
        }
        Ok(outcomes)
    }

    /// `outcome` closes the form.
    pub fn end(self, outcome: Option<String>) {
        self.progress.set(None);
        self.changed.try_run(outcome);
    }

    /// Adds up what `step` gives for each few of the rows, and has `say` tell of it.
    pub fn count<F: Future<Output = Result<usize>>>(
        self,
        step: impl Fn(Vec<String>) -> F + 'static,
        say: fn(usize) -> String,
    ) {
        self.job
            .run(async move { self.each(step).await.map(|counts| self.end(Some(say(counts.iter().sum())))) });
    }

    pub fn progress(self) -> AnyView {
        (move || self.progress.get().map(|done| progress(done, self.len()))).into_any()
    }
}

pub fn progress(done: usize, all: usize) -> AnyView {
    view! { <label class="progress">{t!("{done} of {count} done", done = number(done), count = number(all))} <progress max=all value=done /></label> }.into_any()
}

/// The buttons of `actions`, for when some rows are `chosen`, and the form that one has opened.
pub(super) fn actions(
    actions: Vec<Action>,
    chosen: RwSignal<Vec<String>>,
    reload: Callback<()>,
) -> (AnyView, AnyView) {
    let (open, said) = (RwSignal::new(None::<fn(Bulk) -> AnyView>), RwSignal::new(None::<String>));
    Effect::watch(move || chosen.track(), move |(), _, _| open.set(None), false);
    let changed = Callback::new(move |outcome: Option<String>| {
        if outcome.is_some() {
            chosen.set(Vec::new());
        }
        said.set(outcome);
        reload.run(());
    });
    let button = move |(text, form): Action| {
        let press = move || {
            said.set(None);
            open.set(Some(form));
            browser::focus_soon(".bulk");
        };
        view! { <Button text=text press=press /> }
    };
    let form = move || {
        let (form, bulk) = (open.get()?, Bulk::new(chosen.get_untracked(), changed));
        Some(
            view! { <div class="stack bulk" tabindex="-1">{untrack(|| form(bulk))} {bulk.progress()} <Button text=t!("Close") press=move || open.set(None) /></div> },
        )
    };
    (
        view! { <div class="actions for-chosen" hidden=move || chosen.read().is_empty() || open.read().is_some()>{actions.into_iter().map(button).collect_view()}</div> }.into_any(),
        view! { {move || said.get().map(|text| view! { <Notice tone=Tone::Good text=text /> })} {form} }.into_any(),
    )
}
