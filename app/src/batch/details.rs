//! The fields for an event, built from the product's definition and read by the server's own rules.

use leptos::prelude::*;
use sealmark_verifier::{
    name::Label,
    product::{Detail, DetailType, DetailValue, ValueError},
    text::{Text, ToText},
};
use serde_json::{Map, Value};

use crate::{
    browser,
    language::{locale, say},
    ui::{Choice, Input, TextField},
};

#[derive(Clone)]
pub struct DetailsForm(Vec<Field>);

#[derive(Clone)]
struct Field {
    detail: Detail,
    /// One, or one for each option of a detail of shares.
    inputs: Vec<Input>,
}

impl DetailsForm {
    pub fn new(details: &[Detail]) -> Self {
        // An event's first date is nearly always today's. A later one, like an expiry, is not.
        let first_date = details.iter().find(|detail| detail.kind == DetailType::Date);
        let field = |detail: &Detail| {
            let inputs = match &detail.kind {
                DetailType::Shares { options } => options.iter().map(|_| Input::empty()).collect(),
                _ if Some(detail) == first_date => vec![Input::new(browser::today().to_string())],
                _ => vec![Input::empty()],
            };
            Field { detail: detail.clone(), inputs }
        };
        Self(details.iter().map(field).collect())
    }

    /// The details in the form to sign, or `None` after marking each field that cannot be read.
    pub fn read(&self) -> Option<Map<String, Value>> {
        let read = |field: &Field| {
            let value = untrack(|| field.value())
                .inspect_err(|cause| field.inputs.iter().take(1).for_each(|input| input.refuse(say(cause))));
            Some((field.detail.key.to_string(), value.ok()?.to_json()))
        };
        let all: Vec<Option<_>> = self.0.iter().map(read).collect();
        all.into_iter().collect()
    }

    pub fn inputs(&self) -> Vec<Input> {
        self.0.iter().flat_map(|field| field.inputs.clone()).collect()
    }

    /// Labels and values, as they were understood.
    pub fn facts(&self) -> Vec<(Text, Text)> {
        self.0
            .iter()
            .filter_map(|field| Some((field.detail.label.text(), untrack(|| field.value()).ok()?.to_text())))
            .collect()
    }

    pub fn view(&self) -> AnyView {
        if self.0.is_empty() {
            return view! { <p>{t!("This step has no details to fill in. Signing confirms that you did it.")}</p> }.into_any();
        }
        self.0.iter().map(Field::view).collect_view().into_any()
    }
}

impl Field {
    fn value(&self) -> Result<DetailValue, ValueError> {
        let mut typed = self.inputs.iter().map(|input| input.value.get());
        let sent = match &self.detail.kind {
            DetailType::Shares { options } => options
                .iter()
                .map(Label::as_str)
                .zip(typed)
                .filter(|(_, share)| !share.trim().is_empty())
                .collect(),
            _ => typed.next().into(),
        };
        self.detail.read(&sent, Some(&locale()))
    }

    fn view(&self) -> AnyView {
        let (label, field) = (say(&self.detail.label.text()), self.clone());
        let Some(&input) = self.inputs.first() else { return ().into_any() };
        // Showing how a number or a date was understood catches a slip before it is signed.
        let echo = Signal::derive(move || field.value().map(|value| say(&value)).unwrap_or_default());
        match &self.detail.kind {
            DetailType::Text => view! { <TextField label=label input=input /> }.into_any(),
            DetailType::Date => view! { <TextField label=label input=input kind="date" hint=echo /> }.into_any(),
            DetailType::Quantity { unit } => view! { <TextField label=label input=input keyboard="decimal" unit=unit.to_string() hint=echo /> }.into_any(),
            DetailType::Choice { options } => {
                let options = options.iter().map(|option| (option.to_string(), say(&option.capitalised()))).collect();
                view! { <Choice label=label input=input options=options /> }.into_any()
            }
            DetailType::Shares { options } => {
                let share = |(option, input): (&Label, &Input)| view! { <TextField label=say(&option.capitalised()) input=*input keyboard="decimal" unit="%" /> };
                view! { <fieldset class="field"><legend>{label}</legend><div class="shares">{options.iter().zip(&self.inputs).map(share).collect_view()}</div></fieldset> }.into_any()
            }
        }
    }
}
