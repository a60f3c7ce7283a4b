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
    movable: bool,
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
            movable: false,
        }
    }

    pub fn get(self) -> Vec<T> {
        self.rows.get().into_iter().map(|(_, row)| row).collect()
    }

    /// Lets the rows change places.
    pub fn movable(self) -> Self {
        Self { movable: true, ..self }
    }

    pub fn push(self, row: impl FnOnce() -> T) {
        self.next.update_value(|next| *next += 1);
        let row = self.owner.get_value().with(row);
        self.rows.update(|rows| rows.push((self.next.get_value(), row)));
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
        let last = format!("#{list} > fieldset:last-of-type :is(input, select)");
        let push = move || {
            self.push(&blank);
            browser::focus_soon(&last);
        };
        let rows = self.each(format!("#{list} > .actions button"), move |_, number| legend(number), fields);
        view! { <div class="stack" id=list>{rows} <div class="actions"><Button text=add icon=Icon::Plus press=push /></div></div> }.into_any()
    }

    /// The rows alone, for a list that the field after it adds to.
    pub fn rows(
        self,
        legend: fn(&T, usize) -> String,
        fields: impl Fn(T) -> AnyView + Clone + Send + 'static,
    ) -> AnyView {
        let list = super::field::new_id();
        let rows = self.each(format!("#{list} + * input"), legend, fields);
        view! { <div class="stack" id=list>{rows}</div> }.into_any()
    }

    /// Removing a row leaves the keyboard at `after`.
    fn each(
        self,
        after: String,
        legend: impl Fn(&T, usize) -> String + Copy + Send + 'static,
        fields: impl Fn(T) -> AnyView + Clone + Send + 'static,
    ) -> AnyView {
        let row = move |(id, row): (u32, T)| {
            let place = move || self.rows.read().iter().take_while(|(other, _)| *other != id).count();
            let (after, named) = (after.clone(), row.clone());
            let remove = move |_| {
                self.rows.update(|rows| rows.retain(|(other, _)| *other != id));
                browser::focus_soon(&after);
            };
            let raise = move || {
                let at = untrack(place);
                self.rows.update(|rows| rows.swap(at, at.saturating_sub(1)));
            };
            view! {
                <fieldset class="part">
                    <legend>{move || legend(&named, place() + 1)}</legend>
                    {fields(row)}
                    {self.movable.then(|| view! { <div class="actions" hidden=move || place() == 0><Button text=t!("Move this step up") press=raise /></div> })}
                    <button type="button" class="quiet" on:click=remove>{t!("Remove")}</button>
                </fieldset>
            }
        };
        view! { <For each=move || self.rows.get() key=|(id, _)| *id children=row /> }.into_any()
    }
}
