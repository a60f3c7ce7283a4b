//! Chooses one of a producer's stores, or names a new one.

use leptos::prelude::*;
use sealmark_client::supply::StoreView;
use sealmark_verifier::name::{Label, ProductName};

use crate::ui::{Choice, Input, TextField};

/// No store can have this name.
const NEW: &str = "\n";

#[derive(Clone, Copy)]
pub(super) struct StoreField {
    pub chosen: Input,
    pub new: Input,
    names: StoredValue<Vec<String>>,
}

pub(super) fn names(stores: &[StoreView], material: &ProductName) -> Vec<String> {
    stores.iter().filter(|store| store.material == *material).map(|store| store.name.to_string()).collect()
}

impl StoreField {
    /// With only one store, that is chosen.
    pub fn new(names: Vec<String>, first: Option<&Label>) -> Self {
        let (chosen, new) = match (first.map(Label::to_string), names.as_slice()) {
            (Some(name), _) if names.contains(&name) => (name, String::new()),
            (Some(name), _) => (NEW.to_owned(), name),
            (None, []) => (NEW.to_owned(), String::new()),
            (None, [only]) => (only.clone(), String::new()),
            (None, _) => Default::default(),
        };
        Self { chosen: Input::new(chosen), new: Input::new(new), names: StoredValue::new(names) }
    }

    pub fn read(self) -> Option<Label> {
        if self.chosen.text() == NEW { self.new } else { self.chosen }.parse(Label::parse)
    }

    pub fn view(self, label: String) -> AnyView {
        let mut options = Vec::from_iter(self.names.get_value().into_iter().map(|name| (name.clone(), name)));
        options.push((NEW.to_owned(), t!("A new store")));
        let choice =
            (options.len() > 1).then(|| view! { <Choice label=label input=self.chosen options=options /> });
        let is_new = Memo::new(move |_| self.chosen.value.get() == NEW);
        view! { {choice} {move || is_new.get().then(|| view! { <TextField label=t!("Name of the new store") hint=t!("Such as Silo 1.") input=self.new /> })} }.into_any()
    }
}
