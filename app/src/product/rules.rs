//! An admin edits a product's rules.

use leptos::prelude::*;
use sealmark::product::RulesChange;
use sealmark_verifier::{
    json,
    name::{Key, Label},
    product::{Amount, DetailRef, DetailType, Limit, Product, Rule, RuleKind, Slot},
    time::Date,
};
use serde_json::Value;

use super::list::{named, path};
use crate::{
    api,
    language::{locale, say},
    portal::Staff,
    ui::{Form, Input, Job, Navigation, Repeated, Screen, Select, TextField},
};

/// What each kind is called, what its details are called, and what its tolerance is.
fn words(kind: RuleKind) -> (String, Vec<String>, Option<(String, &'static str)>) {
    match kind {
        RuleKind::SharesTotal => (t!("Shares add up to 100%"), vec![t!("Shares")], None),
        RuleKind::ShareLimit => {
            (t!("One share has a limit, by date"), vec![t!("Shares"), t!("Judged on")], None)
        }
        RuleKind::SharesMatchLoads => (
            t!("Shares match the loads"),
            vec![t!("Shares"), t!("Kind of each load"), t!("Size of each load")],
            Some((t!("Tolerance"), "%")),
        ),
        RuleKind::AtMost => (
            t!("One quantity is at most another"),
            vec![t!("This quantity"), t!("Is at most")],
            Some((t!("Tolerance"), "%")),
        ),
        RuleKind::Positive => (t!("Quantities are positive"), Vec::new(), None),
        RuleKind::DateOrder => {
            (t!("One date is not after another"), vec![t!("Earlier date"), t!("Later date")], None)
        }
        RuleKind::DateBefore => {
            (t!("One date is before another"), vec![t!("Earlier date"), t!("Later date")], None)
        }
        RuleKind::NotFuture => (
            t!("No date lies in the future"),
            vec![t!("Except")],
            Some((t!("Hours that local time is ahead of UTC"), "h")),
        ),
    }
}

const KINDS: [RuleKind; 8] = [
    RuleKind::Positive,
    RuleKind::AtMost,
    RuleKind::DateOrder,
    RuleKind::DateBefore,
    RuleKind::NotFuture,
    RuleKind::SharesTotal,
    RuleKind::ShareLimit,
    RuleKind::SharesMatchLoads,
];

/// A field's options stand for their values as JSON.
fn encoded(value: &impl serde::Serialize) -> String {
    json::write(value).to_string()
}

fn number(input: Input) -> Option<Amount> {
    input.parse(|typed| Amount::parse(&typed.trim().replace(',', ".")))
}

fn typed(amount: Amount) -> Input {
    Input::new(amount.written(None, locale().decimal_mark()))
}

fn none() -> (String, String) {
    (String::new(), t!("None"))
}

#[derive(Clone, Copy)]
struct RuleFields {
    product: StoredValue<Product>,
    kind: Input,
    label: Input,
    details: [Input; 3],
    tolerance: Input,
    option: Input,
    /// Each a first day and a percentage.
    limits: Repeated<(Input, Input)>,
}

impl RuleFields {
    fn new(product: StoredValue<Product>, rule: Option<&Rule>) -> Self {
        let limit = |limit: &Limit| {
            (Input::new(limit.from.map(|date| date.to_string()).unwrap_or_default()), typed(limit.most))
        };
        let text = |of: &dyn Fn(&Rule) -> Option<String>| Input::new(rule.and_then(of).unwrap_or_default());
        Self {
            product,
            kind: text(&|rule| Some(encoded(&rule.kind))),
            label: text(&|rule| Some(rule.label.to_string())),
            details: [0, 1, 2].map(|place| text(&|rule| rule.details.get(place).map(encoded))),
            tolerance: typed(rule.map(|rule| rule.tolerance).unwrap_or_default()),
            option: text(&|rule| rule.option.as_ref().map(Label::to_string)),
            limits: Repeated::new(rule.iter().flat_map(|rule| &rule.limits).map(limit)),
        }
    }

    fn read(self) -> Option<Rule> {
        let (kind, label) = (self.kind.parse(api::decode::<RuleKind>), self.label.parse(Label::parse));
        let (kind, label) = (kind?, label?);
        let used = self
            .details
            .iter()
            .take(kind.slots().len())
            .filter(|input| kind != RuleKind::NotFuture || !input.text().is_empty());
        let limit = |(from, most): (Input, Input)| {
            Some(Limit { from: Date::parse(&from.text()).ok(), most: number(most)? })
        };
        let rule = Rule {
            kind,
            label,
            details: used.map(|input| input.parse(api::decode)).collect::<Option<_>>()?,
            tolerance: if words(kind).2.is_some() { number(self.tolerance)? } else { Amount::ZERO },
            option: Label::parse(&self.option.text())
                .ok()
                .filter(|_| matches!(kind, RuleKind::ShareLimit | RuleKind::SharesMatchLoads)),
            limits: self
                .limits
                .get()
                .into_iter()
                .filter(|_| kind == RuleKind::ShareLimit)
                .map(limit)
                .collect::<Option<_>>()?,
        };
        self.product
            .with_value(|product| rule.check(product))
            .inspect_err(|cause| self.kind.refuse(say(cause)))
            .ok()
            .map(|()| rule)
    }

    /// The options of the detail that is chosen in `input`.
    fn options_of(self, input: Input) -> Vec<(String, String)> {
        let named = api::decode::<DetailRef>(&input.value.get()).ok();
        match named.and_then(|named| Some(self.product.get_value().detail(&named)?.kind.clone())) {
            Some(DetailType::Choice { options } | DetailType::Shares { options }) => {
                options.iter().map(|option| (option.to_string(), say(&option.capitalised()))).collect()
            }
            _ => Vec::new(),
        }
    }

    fn parameters(self, kind: RuleKind) -> AnyView {
        let (product, (_, labels, tolerance), [shares, kinds, _]) =
            (self.product.get_value(), words(kind), self.details);
        let detail = |((slot, label), input): ((&Slot, String), Input)| {
            let mut options: Vec<_> = (kind == RuleKind::NotFuture).then(none).into_iter().collect();
            for event in product.events() {
                options.extend(event.details.iter().filter(|detail| slot.takes(&detail.kind)).map(
                    |detail| {
                        let named = DetailRef { event: event.name.clone(), key: detail.key.clone() };
                        (
                            encoded(&named),
                            format!("{} · {}", say(&detail.label.text()), say(&event.label.text())),
                        )
                    },
                ));
            }
            if options.iter().all(|(value, _)| *value != input.text()) {
                input.set("");
            }
            view! { <Select label=label input=input options=options /> }
        };
        let limit = |(from, most): (Input, Input)| {
            view! {
                <div class="pair">
                    <TextField label=t!("At most") input=most keyboard="decimal" unit="%" />
                    <TextField label=t!("From") hint=t!("It holds until the next begins. The first has no date.") input=from kind="date" />
                </div>
            }
            .into_any()
        };
        let more = match kind {
            RuleKind::ShareLimit => view! {
                <Select label=t!("Whose share") input=self.option options=Signal::derive(move || self.options_of(shares)) />
                {self.limits.view(|number| t!("Limit {number}", number = number), limit, t!("Add a limit"), || (Input::empty(), Input::empty()))}
            }
            .into_any(),
            RuleKind::SharesMatchLoads => {
                let options = Signal::derive(move || [vec![none()], self.options_of(kinds)].concat());
                view! { <Select label=t!("The kind that is a mixture") hint=t!("A batch with such a load is not judged by this rule.") input=self.option options=options /> }.into_any()
            }
            _ => ().into_any(),
        };
        view! {
            <div class="pair">
                {kind.slots().iter().zip(labels).zip(self.details).map(detail).collect_view()}
                {tolerance.map(|(label, unit)| view! { <TextField label=label input=self.tolerance keyboard="decimal" unit=unit /> })}
            </div>
            {more}
        }
        .into_any()
    }

    fn view(self) -> AnyView {
        let kinds = KINDS.map(|kind| (encoded(&kind), words(kind).0)).to_vec();
        view! {
            <TextField label=t!("What shoppers read") input=self.label />
            <Select label=t!("Kind of rule") input=self.kind options=kinds />
            {move || api::decode(&self.kind.value.get()).ok().map(|kind| untrack(|| self.parameters(kind)))}
        }
        .into_any()
    }
}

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
            .chain(details.map(|detail| (detail.key.to_string(), say(&detail.label.text()))))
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
            job.run(async move {
                staff.send::<Value>("PUT", "/productRules", &change).await?;
                navigation.replace(&format!("{}&saved=1", path("product", &change.product_name)));
                Ok(())
            });
        };
        let lead = t!(
            "What every batch of {product} must keep to. A batch keeps the rules that it was opened under, so enter a new limit before its first day.",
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
