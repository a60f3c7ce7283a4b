//! An admin says what must be stated at each step.

use leptos::prelude::*;
use sealmark_client::product::{DetailsChange, EventChange};
use sealmark_verifier::{
    json,
    name::{Key, Label, NameError},
    product::{Detail, DetailType, EventDefinition, Product},
};
use serde_json::Value;

use super::{
    key_from,
    list::{named, path, save},
};
use crate::{
    language::say,
    session::Staff,
    ui::{Choice, Form, Input, Job, Navigation, Repeated, Screen, Select, TextField},
};

const TYPES: [&str; 5] = ["text", "date", "quantity", "choice", "shares"];

fn name_of(kind: &str) -> String {
    match kind {
        "date" => t!("Date"),
        "quantity" => t!("Quantity"),
        "choice" => t!("One of a list"),
        "shares" => t!("Percentages"),
        _ => t!("Text"),
    }
}

fn tag(kind: &DetailType) -> String {
    json::write(kind).get("type").and_then(Value::as_str).unwrap_or_default().to_owned()
}

pub(super) fn type_name(kind: &DetailType) -> String {
    name_of(&tag(kind))
}

fn one_on_each_line(labels: &[Label]) -> String {
    labels.iter().map(Label::as_str).collect::<Vec<_>>().join("\n")
}

fn lines(typed: &str) -> Result<Vec<Label>, NameError> {
    typed.lines().filter(|line| !line.trim().is_empty()).map(Label::parse).collect()
}

#[derive(Clone, Copy)]
struct DetailFields {
    label: Input,
    key: Input,
    kind: Input,
    unit: Input,
    options: Input,
    /// `true` or `false`.
    confidential: Input,
}

impl DetailFields {
    fn blank() -> Self {
        Self {
            label: Input::empty(),
            key: Input::empty(),
            kind: Input::new("text"),
            unit: Input::empty(),
            options: Input::empty(),
            confidential: Input::new("false"),
        }
    }

    fn of(detail: &Detail, is_confidential: bool) -> Self {
        let fields = Self::blank();
        fields.confidential.set(is_confidential.to_string());
        fields.label.set(detail.label.as_str());
        fields.key.set(detail.key.as_str());
        fields.kind.set(tag(&detail.kind));
        match &detail.kind {
            DetailType::Quantity { unit } => fields.unit.set(unit.as_str()),
            DetailType::Choice { options } | DetailType::Shares { options } => {
                fields.options.set(one_on_each_line(options));
            }
            DetailType::Text | DetailType::Date => {}
        }
        fields
    }

    /// The key as typed, or else one made from the label.
    fn key(self) -> String {
        Some(self.key.value.get())
            .filter(|key| !key.trim().is_empty())
            .unwrap_or_else(|| key_from(&self.label.value.get(), "-"))
    }

    fn read(self) -> Option<Value> {
        let options = || self.options.parse(lines);
        let label = self.label.parse(Label::parse);
        let kind = match self.kind.text().as_str() {
            "date" => DetailType::Date,
            "quantity" => DetailType::Quantity { unit: self.unit.parse(Label::parse)? },
            "choice" => DetailType::Choice { options: options()? },
            "shares" => DetailType::Shares { options: options()? },
            _ => DetailType::Text,
        };
        let (label, key) =
            (label?, Key::parse(&self.key()).inspect_err(|cause| self.key.refuse(say(cause))).ok()?);
        let mut detail = json::write(&Detail { key, label, kind });
        detail
            .as_object_mut()?
            .insert("confidential".to_owned(), (self.confidential.text() == "true").into());
        Some(detail)
    }

    fn view(self) -> AnyView {
        let needs = move || {
            match self.kind.value.get().as_str() {
            "quantity" => view! { <TextField label=t!("Unit") hint=t!("Such as kg or L.") input=self.unit /> }.into_any(),
            "choice" | "shares" => view! { <TextField label=t!("Options") hint=t!("One on each line.") input=self.options kind="lines" /> }.into_any(),
            _ => ().into_any(),
        }
        };
        let key = Signal::derive(move || {
            if self.key().is_empty() {
                String::new()
            } else {
                t!("Programs call it “{key}”.", key = self.key())
            }
        });
        view! {
            <div class="pair">
                <TextField label=t!("Label") input=self.label />
                <Select label=t!("Type") input=self.kind options=TYPES.map(|kind| (kind.to_owned(), name_of(kind))).to_vec() />
                {needs}
                <TextField label=t!("Key (optional)") hint=key input=self.key />
                <Select label=t!("Who can read it") input=self.confidential options=vec![("false".to_owned(), t!("Anybody")), ("true".to_owned(), t!("The producer and the ministry"))] />
            </div>
        }
        .into_any()
    }
}

#[derive(Clone)]
struct EventFields {
    event: EventDefinition,
    label: Input,
    several: Input,
    conditions: Input,
    details: Repeated<DetailFields>,
}

impl EventFields {
    fn of(product: &Product, event: &EventDefinition) -> Self {
        Self {
            event: event.clone(),
            label: Input::new(event.label.as_str()),
            several: Input::new(event.several_actors.to_string()),
            conditions: Input::new(one_on_each_line(&event.conditions)),
            details: Repeated::new(
                event.details.iter().map(|detail| {
                    DetailFields::of(detail, product.is_confidential(&event.name, &detail.key))
                }),
            ),
        }
    }

    fn read(&self) -> Option<EventChange> {
        let (label, details) = (
            self.label.parse(Label::parse),
            self.details.get().into_iter().map(DetailFields::read).collect::<Vec<_>>(),
        );
        Some(EventChange {
            event: self.event.name.clone(),
            label: Some(label?),
            several_actors: self.several.text().parse().ok(),
            conditions: Some(
                lines(&self.conditions.text())
                    .inspect_err(|cause| self.conditions.refuse(say(cause)))
                    .ok()?,
            ),
            details: details.into_iter().collect::<Option<_>>()?,
        })
    }

    fn view(&self) -> AnyView {
        let counts = vec![(false.to_string(), t!("One")), (true.to_string(), t!("Several"))];
        view! {
            <fieldset class="group">
                <legend>{say(&self.event.label.text())}</legend>
                <TextField label=t!("What is done") input=self.label />
                {(!self.event.last_in_chain).then(|| view! { <Choice label=t!("Businesses that sign it in one batch") input=self.several options=counts /> })}
                <TextField label=t!("What its licence attests (optional)") hint=t!("Conditions that only an inspection shows, one on each line.") input=self.conditions kind="lines" />
                {self.details.view(|number| t!("Detail {number}", number = number), DetailFields::view, t!("Add a detail"), DetailFields::blank)}
            </fieldset>
        }
        .into_any()
    }
}

pub fn event_details() -> AnyView {
    named(|product: Product| {
        let (staff, navigation, job, back) =
            (Staff::get(), Navigation::get(), Job::new(), path("product", product.name()));
        let events: Vec<EventFields> =
            product.events().iter().map(|event| EventFields::of(&product, event)).collect();
        let fields = events.iter().map(EventFields::view).collect_view();
        let lead = t!("What each business must fill in for {product}.", product = product.label().text());
        let submit = move || {
            let Some(events_details) =
                events.iter().map(EventFields::read).collect::<Vec<_>>().into_iter().collect()
            else {
                return;
            };
            let change = DetailsChange { product_name: product.name().clone(), events_details };
            job.run(save(
                (staff, navigation),
                ("PATCH", "/eventDetails"),
                json::write(&change),
                product.clone(),
            ));
        };
        view! { <Screen title=t!("Event details") lead=lead back=back><Form job=job action=t!("Save the details") submit=submit>{fields}</Form></Screen> }.into_any()
    })
}
