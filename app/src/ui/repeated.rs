//! A part of a form that can be there any number of times.

use leptos::prelude::*;

use super::{Button, Icon};
use crate::browser;

/// `T` is a row's inputs.
pub struct Repeated<T: Send + Sync + 'static> {
    rows: RwSignal<Vec<(u32, T)>>,
    next: StoredValue<u32>,
    /// New rows must outlast the view that added them, which a change elsewhere may replace.
    owner: StoredValue<Owner>,
}

impl<T: Send + Sync> Clone for Repeated<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Send + Sync> Copy for Repeated<T> {}

impl<T: Clone + Send + Sync + 'static> Repeated<T> {
    pub fn new(rows: impl IntoIterator<Item = T>) -> Self {
        let rows: Vec<_> = (0..).zip(rows).collect();
        Self {
            owner: StoredValue::new(Owner::current().unwrap_or_default()),
            next: StoredValue::new(rows.len() as u32),
            rows: RwSignal::new(rows),
        }
    }

    pub fn get(self) -> Vec<T> {
        self.rows.get().into_iter().map(|(_, row)| row).collect()
    }

    /// Each row under its `legend`, which is given the row's number, and a button that adds `blank`.
    pub fn view(
        self,
        legend: fn(usize) -> String,
        fields: impl Fn(T) -> AnyView + Clone + Send + 'static,
        add: String,
        blank: impl Fn() -> T + 'static,
    ) -> AnyView {
        let list = super::field::new_id();
        let (last, button) = (
            format!("#{list} > fieldset:last-of-type :is(input, select)"),
            format!("#{list} > .actions button"),
        );
        let push = move || {
            self.next.update_value(|next| *next += 1);
            let row = self.owner.get_value().with(&blank);
            self.rows.update(|rows| rows.push((self.next.get_value(), row)));
            browser::focus_soon(&last);
        };
        let row = move |(id, row): (u32, T)| {
            let title =
                move || legend(self.rows.read().iter().take_while(|(other, _)| *other != id).count() + 1);
            let button = button.clone();
            let remove = move |_| {
                self.rows.update(|rows| rows.retain(|(other, _)| *other != id));
                browser::focus_soon(&button);
            };
            view! {
                <fieldset class="part">
                    <legend>{title}</legend>
                    {fields(row)}
                    <button type="button" class="quiet" on:click=remove>{t!("Remove")}</button>
                </fieldset>
            }
        };
        view! {
            <div class="stack" id=list>
                <For each=move || self.rows.get() key=|(id, _)| *id children=row />
                <div class="actions"><Button text=add icon=Icon::Plus press=push /></div>
            </div>
        }
        .into_any()
    }
}
