//! The fields for an event, built from the product's definition and read by the server's own rules.

mod users;

use leptos::prelude::*;
use sealmark_client::batch::BatchView;
use sealmark_verifier::{
    batch::USABLE_BY,
    confidential,
    identity::Did,
    json,
    licence::Subject,
    name::{Key, Label},
    product::{
        Amount, Detail, DetailType, DetailValue, EventDefinition, Facts, Judgement, Product, Reading, Rule,
        Step, ValueError, YearError, check_year,
    },
};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::{
    api::Client,
    browser,
    failure::{Result, failures},
    language::{locale, say},
    product::for_form,
    session::wallet::NUMBER,
    ui::{Choice, Input, TextField},
};

failures!(Judgement);

/// The details in the form to sign, if with them as `signer`'s the batch keeps to `rules`.
pub async fn to_sign(
    readings: &[Reading],
    signer: &Subject,
    batch: &BatchView,
    rules: &[Rule],
) -> Result<Map<String, Value>> {
    if let Err(broken) = judge(readings, signer, batch, rules) {
        // Somebody may have corrected their step since this screen was opened, or a limit may have changed.
        let client = Client { short_timeout: true, ..Client::default() };
        let batch: BatchView =
            client.get(&super::document(batch.document_id.as_str())).await.map_err(|_| broken)?;
        judge(
            readings,
            signer,
            &batch,
            &batch.product.as_ref().map(Product::rules_in_force).unwrap_or_default(),
        )?;
    }
    Ok(json::read(&json::object(
        readings.iter().map(|reading| (reading.key.as_str(), reading.value.to_json())),
    ))?)
}

/// `statement`, which is of `event`, with the details that `product` keeps confidential moved into a part of their own.
pub fn veiled(statement: &impl Serialize, product: Option<&Product>, event: &Key) -> Value {
    let (mut statement, mut hidden) = (json::write(statement), Map::new());
    let product = product
        .filter(|product| product.event(event).is_some_and(|event| product.needs_confidential_part(event)));
    let (Some(product), Some(members)) = (product, statement.as_object_mut()) else { return statement };
    for named in product.sourcing().confidential.iter().filter(|named| named.event == *event) {
        let details = members.get_mut("eventDetails").and_then(Value::as_object_mut);
        if let Some((key, value)) = details.and_then(|details| details.remove_entry(named.key.as_str())) {
            hidden.insert(key, value);
        }
    }
    members.insert(confidential::MEMBER.to_owned(), json::object([("eventDetails", hidden)]));
    statement
}

/// Says who can read the details of `event`.
pub fn audience(product: Option<&Product>, event: &EventDefinition) -> String {
    let is_hidden =
        |detail: &&Detail| product.is_some_and(|product| product.is_confidential(&event.name, &detail.key));
    match Vec::from_iter(event.details.iter().filter(is_hidden).map(|detail| detail.label.text())) {
        hidden if hidden.is_empty() => {
            t!("These details are public: anyone who scans the pack can read them.")
        }
        hidden => t!(
            "Only the producer and the ministry see: {details}. Anyone who scans the pack can read the rest.",
            details = hidden
        ),
    }
}

fn judge(readings: &[Reading], signer: &Subject, batch: &BatchView, rules: &[Rule]) -> Result<()> {
    let steps = batch.required_events.iter().map(|task| {
        let signed =
            batch.completed_events.iter().find(|event| event.event == task.event && event.from == task.from);
        let own = (task.from == signer.id && task.event == signer.allowed_event)
            .then(|| (readings, browser::now()));
        Step {
            event: &task.event,
            stated: own.or(signed.map(|event| (event.readings.as_slice(), event.created_at))),
        }
    });
    let carried = batch.inputs.iter().flat_map(|input| &input.loads).collect();
    let facts = Facts { steps: steps.collect(), carried };
    facts.judge(rules)?;
    Ok(facts.judge_loads(rules)?)
}

#[derive(Clone)]
pub struct DetailsForm {
    fields: Vec<Field>,
    /// For the last step of an intermediate: its maker, and who else may use it.
    users: Option<(Did, Input)>,
}

#[derive(Clone)]
struct Field {
    detail: Detail,
    /// One, or one for each option of a detail of shares.
    inputs: Vec<Input>,
    /// The unusual date that the person has been asked about.
    queried: Input,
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
            Field { detail: detail.clone(), inputs, queried: Input::empty() }
        };
        Self { fields: details.iter().map(field).collect(), users: None }
    }

    /// Also asks who may use `batch`, if the signer's step finishes it as an intermediate.
    pub fn with_users_of(self, batch: &BatchView) -> Self {
        let is_intermediate =
            batch.product.as_ref().is_some_and(|product| product.definition().output.is_some());
        let is_last = batch.definition.as_ref().is_some_and(|event| event.last_in_chain);
        let users =
            (is_intermediate && is_last).then(|| (batch.created_on_behalf_of.clone(), Input::empty()));
        Self { users, ..self }
    }

    /// The member to sign beside the details that says who may use the batch, if that is restricted.
    pub fn users(&self) -> Option<(String, Value)> {
        Some((USABLE_BY.to_owned(), users::read(self.users.as_ref()?.1)?))
    }

    /// Fills in what was stated before.
    pub fn fill(&self, readings: &[Reading]) {
        let plain = |amount: &Amount| amount.written(None, locale().decimal_mark());
        for field in &self.fields {
            let Some(reading) = readings.iter().find(|reading| reading.key == field.detail.key) else {
                continue;
            };
            let typed = match (&field.detail.kind, &reading.value) {
                (DetailType::Shares { options }, DetailValue::Shares(shares)) => {
                    let share = |option| {
                        shares.iter().find(|(named, _)| named == option).map(|(_, share)| plain(share))
                    };
                    options.iter().map(|option| share(option).unwrap_or_default()).collect()
                }
                (_, DetailValue::Quantity(amount, _)) => vec![plain(amount)],
                (_, value) => vec![value.to_json().as_str().unwrap_or_default().to_owned()],
            };
            field.inputs.iter().zip(typed).for_each(|(input, text)| input.set(text));
        }
    }

    /// The details as understood, or `None` after marking each field that cannot be read.
    pub fn read(&self) -> Option<Vec<Reading>> {
        let all: Vec<Option<_>> = self.fields.iter().map(Field::read).collect();
        all.into_iter().collect()
    }

    /// The detail `key` as it is typed so far, if that can be read.
    pub fn value(&self, key: &Key) -> Option<DetailValue> {
        self.fields.iter().find(|field| field.detail.key == *key)?.value().ok()
    }

    pub fn inputs(&self) -> Vec<(String, Input)> {
        let named = |field: &Field| {
            let is_number =
                matches!(field.detail.kind, DetailType::Quantity { .. } | DetailType::Shares { .. });
            let name =
                |place: u32| format!("{}{} {place}", if is_number { NUMBER } else { "" }, field.detail.key);
            (0..).map(name).zip(field.inputs.clone()).collect::<Vec<_>>()
        };
        let users = self.users.as_ref().map(|(_, chosen)| (USABLE_BY.to_owned(), *chosen));
        self.fields.iter().flat_map(named).chain(users).collect()
    }

    pub fn view(&self) -> AnyView {
        if self.fields.is_empty() {
            return view! { <p>{t!("This step has no details to fill in. Signing confirms that you did it.")}</p> }.into_any();
        }
        let users = self.users.clone().map(|(maker, chosen)| users::view(chosen, maker));
        self.fields.iter().map(Field::view).chain(users).collect_view().into_any()
    }
}

impl Field {
    fn read(&self) -> Option<Reading> {
        let input = *self.inputs.first()?;
        let value = untrack(|| self.value()).inspect_err(|cause| input.refuse(say(&for_form(cause)))).ok()?;
        let reading = Reading { key: self.detail.key.clone(), label: self.detail.label.clone(), value };
        match check_year(&reading, browser::today()) {
            Ok(()) => Some(reading),
            Err(YearError::UnusualYear { .. }) if self.queried.text() == input.text() => Some(reading),
            Err(cause) => {
                self.queried.set(input.text());
                input.refuse(say(&cause));
                None
            }
        }
    }

    fn value(&self) -> Result<DetailValue, ValueError> {
        let mut typed = self.inputs.iter().map(|input| input.value.get());
        let sent = match &self.detail.kind {
            DetailType::Shares { options } => json::object(
                options.iter().map(Label::as_str).zip(typed).filter(|(_, share)| !share.trim().is_empty()),
            ),
            _ => typed.next().into(),
        };
        self.detail.read(&sent, Some(&locale()))
    }

    fn view(&self) -> AnyView {
        let (label, field) = (say(&self.detail.label.text()), self.clone());
        let Some(&input) = self.inputs.first() else { return ().into_any() };
        // Showing how a number or a date was understood catches a slip before it is signed.
        let echo = Signal::derive(move || match field.value() {
            Ok(value) => say(&value),
            Err(cause @ ValueError::AmbiguousNumber { .. }) => say(&for_form(&cause)),
            Err(_) => String::new(),
        });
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
