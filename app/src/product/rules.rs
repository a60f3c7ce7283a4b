//! An admin edits a product's rules.

use leptos::prelude::*;
use sealmark_client::product::RulesChange;
use sealmark_verifier::{
    json,
    name::Key,
    product::{Product, Slot},
};

use super::{
    list::{named, path, save},
    rule_fields::{RuleFields, none},
    rule_kind::detail_name,
};
use crate::{
    session::Staff,
    ui::{Form, Input, Job, Navigation, Repeated, Screen, Select},
};

/// A choice among the last step's details of one type.
fn last_detail(product: &Product, slot: Slot, chosen: Option<&Key>) -> (Input, Vec<(String, String)>) {
    let details = product
        .events()
        .iter()
        .filter(|event| event.last_in_chain)
        .flat_map(|event| &event.details)
        .filter(|detail| slot.takes(&detail.kind));
    let input = Input::new(
        details.clone().find(|detail| Some(&detail.key) == chosen).map_or("", |detail| detail.key.as_str()),
    );
    (
        input,
        [none()]
            .into_iter()
            .chain(details.map(|detail| (detail.key.to_string(), detail_name(detail))))
            .collect(),
    )
}

pub fn rules() -> AnyView {
    named(|product| {
        let (staff, navigation, job, definition) =
            (Staff::get(), Navigation::get(), Job::new(), product.definition());
        let (output, outputs) = last_detail(&product, Slot::Quantity, definition.output.as_ref());
        let (expiry, expiries) = last_detail(&product, Slot::Date, definition.expiry.as_ref());
        let (stored, name) = (StoredValue::new(product.clone()), product.name().clone());
        let rules = Repeated::new(definition.rules.iter().map(|rule| RuleFields::new(stored, Some(rule))));
        let submit = move || {
            let Some(rules) =
                rules.get().into_iter().map(RuleFields::read).collect::<Vec<_>>().into_iter().collect()
            else {
                return;
            };
            let change = RulesChange {
                product_name: name.clone(),
                rules,
                output: Key::parse(&output.text()).ok(),
                expiry: Key::parse(&expiry.text()).ok(),
            };
            job.run(save(
                (staff, navigation),
                ("PUT", "/productRules"),
                json::write(&change),
                stored.get_value(),
            ));
        };
        let lead = t!(
            "What every batch of {product} must keep to. A limit applies to every batch that is finished after you save it. Other rules apply to batches opened from then on.",
            product = product.label().text()
        );
        view! {
            <Screen title=t!("Rules") lead=lead back=path("product", product.name())>
                <Form job=job action=t!("Save the rules") submit=submit>
                    {rules.view(|number| t!("Rule {number}", number = number), RuleFields::view, t!("Add a rule"), move || RuleFields::new(stored, None))}
                    <Select label=t!("How much was made") hint=t!("Choose it for an intermediate product, which later batches can be made from.") input=output options=outputs />
                    <Select label=t!("Expiry date") hint=t!("It goes on labels, and into GS1 links.") input=expiry options=expiries />
                </Form>
            </Screen>
        }
        .into_any()
    })
}
