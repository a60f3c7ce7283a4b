//! Something that has to be fetched, with its waiting and failed states.

use std::{any::Any, pin::Pin, sync::Arc};

use leptos::{prelude::*, task::spawn_local};
use serde::de::DeserializeOwned;

use super::{Button, Job, Notice, Screen, Tone};
use crate::{
    api::{Client, Page},
    failure::Result,
    language::say,
};

/// The value's type is erased, so that the machinery is in the download once and not once for each type.
type Value = Arc<dyn Any + Send + Sync>;
type Fetch = Box<dyn Fn() -> Pin<Box<dyn Future<Output = Result<Value>>>>>;

pub struct Remote<T> {
    state: State,
    value: std::marker::PhantomData<fn() -> T>,
}

impl<T> Clone for Remote<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Remote<T> {}

impl<T: Clone + Send + Sync + 'static> Remote<T> {
    /// Fetches now, and again whenever a signal that `fetch` reads changes.
    pub fn new<F: Future<Output = Result<T>> + 'static>(fetch: impl Fn() -> F + 'static) -> Self {
        let state = State::new(Box::new(move || {
            let fetching = fetch();
            Box::pin(async { Ok(Arc::new(fetching.await?) as Value) })
        }));
        Self { state, value: std::marker::PhantomData }
    }

    pub fn reload(self) {
        self.state.reloads.update(|count| *count += 1);
    }

    /// Fetches again, without showing the old value meanwhile.
    pub fn start_over(self) {
        self.state.start_over();
    }

    pub fn get(self) -> Option<T> {
        self.state.result.try_get()??.ok()?.downcast_ref().cloned()
    }

    /// Whether it has come or has failed.
    pub fn is_settled(self) -> bool {
        self.state.result.read().is_some()
    }

    /// Its failure, for one whose wait and whose value are shown in some other way.
    pub fn failure(self) -> AnyView {
        let failed = Memo::new(move |_| matches!(*self.state.result.read(), Some(Err(_))));
        (move || failed.get().then(|| self.state.view(Box::new(|_| ().into_any())))).into_any()
    }

    /// Shows `ready` as a whole screen once it has come. A failure is headed `title`.
    pub fn screen(
        self,
        title: String,
        back: &'static str,
        ready: impl Fn(T) -> AnyView + Clone + Send + Sync + 'static,
    ) -> AnyView {
        let failed = Memo::new(move |_| matches!(*self.state.result.read(), Some(Err(_))));
        let screen = move || {
            let (contents, title) = (self.view(ready.clone()), title.clone());
            if failed.get() {
                view! { <Screen title=title back=back>{contents}</Screen> }.into_any()
            } else {
                contents
            }
        };
        screen.into_any()
    }

    /// Shows `ready` once it has come.
    pub fn view(self, ready: impl Fn(T) -> AnyView + Send + Sync + 'static) -> AnyView {
        self.state.view(Box::new(move |value| value.downcast_ref().cloned().map(&ready).into_any()))
    }
}

#[derive(Clone, Copy)]
struct State {
    result: RwSignal<Option<Result<Value>>>,
    reloads: RwSignal<u32>,
}

impl State {
    fn new(fetch: Fetch) -> Self {
        let state = Self { result: RwSignal::new(None), reloads: RwSignal::new(0) };
        let latest = StoredValue::new(0_u32);
        Effect::new(move || {
            state.reloads.track();
            let (fetching, turn) = (fetch(), latest.get_value() + 1);
            latest.set_value(turn);
            spawn_local(async move {
                let result = fetching.await;
                // A slow answer must not replace that to a later question.
                if latest.try_get_value() == Some(turn) {
                    state.result.set(Some(result));
                }
            });
        });
        state
    }

    fn start_over(self) {
        self.result.set(None);
        self.reloads.update(|count| *count += 1);
    }

    fn view(self, ready: Box<dyn Fn(Value) -> AnyView + Send + Sync>) -> AnyView {
        let view = move || {
            match self.result.get() {
            None => view! { <p class="waiting" role="status">{t!("Loading…")}</p> }.into_any(),
            Some(Err(failure)) => {
                view! { <Notice tone=Tone::Bad text=say(&failure)><Button text=t!("Try again") press=move || self.start_over() /></Notice> }.into_any()
            }
            Some(Ok(value)) => untrack(|| ready(value)),
        }
        };
        view.into_any()
    }
}

/// A list that grows a page at a time, or `empty` if there is nothing in it.
pub fn paged<T>(
    client: Client,
    first: Page<T>,
    row: impl Fn(T) -> AnyView + Copy + Send + Sync + 'static,
    empty: impl FnOnce() -> AnyView,
) -> AnyView
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    if first.items.is_empty() {
        return empty();
    }
    let (items, next, job) = (RwSignal::new(first.items), RwSignal::new(first.next), Job::new());
    let client = StoredValue::new(client);
    let more = move || {
        let (client, route) = (client.get_value(), next.get_untracked().unwrap_or_default());
        job.run(async move {
            let page = client.page(&route).await?;
            items.update(|items| items.extend(page.items));
            next.set(page.next);
            Ok(())
        });
    };
    view! {
        <ul class="rows">{move || items.get().into_iter().map(row).collect_view()}</ul>
        {job.view()}
        {move || next.read().is_some().then(|| view! { <Button text=t!("Show more") press=more /> })}
    }
    .into_any()
}
