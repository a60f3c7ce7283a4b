//! An admin names a product and its steps. Their details come next.

use leptos::prelude::*;
use sealmark_client::product::{EventChange, NewProduct};
use sealmark_verifier::name::{Key, Label, ProductName};
use serde_json::Value;

use super::{
    Catalogue, key_from,
    list::{LIST, path},
};
use crate::{
    session::Staff,
    ui::{Form, Input, Job, Navigation, Repeated, Screen, Select, TextField},
};

fn key_of(step: Input) -> String {
    key_from(&step.value.get(), "_")
}

pub fn new_product() -> AnyView {
    let (staff, catalogue, navigation, job) = (Staff::get(), Catalogue::get(), Navigation::get(), Job::new());
    let (name, last, steps) =
        (Input::empty(), Input::empty(), Repeated::new([Input::empty(), Input::empty()]));
    let taken = Signal::derive(move || {
        match ProductName::parse(&name.value.get()).ok().and_then(|name| catalogue.product(&name)) {
            Some(product) => t!("There is already a product called “{name}”.", name = product.name()),
            None => t!("As shoppers will see it."),
        }
    });
    let options = Signal::derive(move || {
        steps
            .get()
            .into_iter()
            .map(|step| (key_of(step), step.value.get()))
            .filter(|(key, _)| !key.is_empty())
            .collect()
    });
    let submit = move || {
        let (product_name, events) = (name.parse(ProductName::parse), read(&steps.get()));
        let last_in_chain_event = events
            .iter()
            .flatten()
            .map(|change| change.event.clone())
            .find(|key| key.as_str() == last.text());
        if last_in_chain_event.is_none() {
            last.refuse(t!("Choose the step that finishes the product."));
        }
        let (Some(product_name), Some(events_details), Some(last_in_chain_event)) =
            (product_name, events, last_in_chain_event)
        else {
            return;
        };
        let required_events = events_details.iter().map(|change| change.event.clone()).collect();
        let request = NewProduct {
            label: Label::parse(product_name.as_str()).ok(),
            product_name,
            required_events,
            last_in_chain_event,
            events_details,
        };
        job.run(async move {
            if name
                .unless_blamed::<Value>("productName", staff.send("POST", "/newProduct", &request).await)?
                .is_some()
            {
                navigation.replace(&path("event-details", &request.product_name));
            }
            Ok(())
        });
    };
    let field = |step: Input| view! { <TextField label=t!("What is done") input=step /> }.into_any();
    view! {
        <Screen title=t!("New product") lead=t!("List its steps in the order that they happen. Each is signed by a licensed business.") back=LIST>
            <Form job=job action=t!("Create the product") submit=submit>
                <TextField label=t!("Product name") hint=taken input=name />
                {steps.view(|number| t!("Step {number}", number = number), field, t!("Add a step"), Input::empty)}
                <Select label=t!("Last in chain") hint=t!("Whoever signs this step opens batches and prints their QR codes.") input=last options=options />
            </Form>
        </Screen>
    }
    .into_any()
}

/// The steps, or `None` after marking each that is empty or repeated.
fn read(steps: &[Input]) -> Option<Vec<EventChange>> {
    let one = |(at, step): (usize, &Input)| {
        let (label, event) = (step.parse(Label::parse)?, step.parse(|_| Key::parse(&key_of(*step)))?);
        if steps.iter().take(at).any(|earlier| key_of(*earlier) == key_of(*step)) {
            step.refuse(t!("“{name}” is named twice.", name = label));
            return None;
        }
        Some(EventChange {
            event,
            label: Some(label),
            details: Vec::new(),
            several_actors: None,
            conditions: None,
        })
    };
    steps.iter().enumerate().map(one).collect::<Vec<_>>().into_iter().collect()
}
