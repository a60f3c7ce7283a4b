//! Adding and correcting an observation.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{
    fhir::{LOINC, Measured, set},
    health::Version,
    vault::Contents,
};
use sealmark_verifier::name::Label;
use serde_json::{Value, json};

use super::{
    form::{Remarks, choose},
    measure::{self, Measure, Number, Offer, Range},
    open::{self, Open, new_id},
    when::When,
    words,
};
use crate::ui::{Form, Input, Job, Navigation, Screen, Select, TextField};

const OTHER: &str = "other";

pub fn add_observation(wallet: Contents) -> AnyView {
    let wanted = Navigation::get().param("measure").unwrap_or_default();
    open::screen(wallet, move |open, _| {
        let (lead, back, form) = (open.lead(), open.home(), add(open, &wanted));
        view! { <Screen title=t!("Add an observation") lead=lead back=back>{form}</Screen> }.into_any()
    })
}

fn add(open: Open, wanted: &str) -> AnyView {
    let (job, navigation, id, offers) =
        (Job::new(), Navigation::get(), new_id(), StoredValue::new(measure::offers(&open)));
    let find = move |key: &str| {
        offers.with_value(|offers| offers.iter().find(|(offered, ..)| offered == key).cloned())
    };
    let chosen = Input::new(if find(wanted).is_some() { wanted } else { "" });
    let (name, unit, value) = (Input::empty(), Input::empty(), Number::new(""));
    let (range, when) = (Range([Input::empty(), Input::empty()]), When::of_typing(value.input));
    let remarks = Remarks::new(open.author(), None);
    Effect::new(move || {
        let limits = find(&chosen.value.get()).map(|(.., limits)| limits).unwrap_or_default();
        range.0.into_iter().zip(limits).for_each(|(input, limit)| input.set(limit));
    });
    let option = |(key, measure, _): &Offer| (key.clone(), words::name(&measure.name));
    let options: Vec<_> = offers.with_value(|offers| {
        offers.iter().map(option).chain([(OTHER.to_owned(), t!("Something else"))]).collect()
    });
    let in_unit = Signal::derive(move || {
        find(&chosen.value.get()).map(|(_, measure, _)| measure.unit).unwrap_or_default()
    });
    let remark_fields = remarks.view();
    let submit = move || {
        let typed = |name: Label| Measure {
            name: name.to_string(),
            unit: unit.text().trim().to_owned(),
            ..Measure::default()
        };
        let measure = chosen.required().and_then(|key| {
            find(&key).map(|(_, measure, _)| measure).or_else(|| name.parse(Label::parse).map(typed))
        });
        let number = value.read(&measure.clone().unwrap_or_default());
        let (Some(measure), Some(number), Some(time)) = (measure, number, when.read_recent()) else { return };
        let (code, quantity) = measure.elements(number);
        let Some(limits) = range.read(&quantity) else { return };
        let mut json = json!({"resourceType": "Observation", "id": id, "status": "final", "subject": open.subject(), "code": code, "effectiveDateTime": time, "valueQuantity": quantity});
        set(&mut json, "referenceRange", limits);
        remarks.write_notes(&mut json);
        job.run(open.clone().save(json, None, navigation));
    };
    view! {
        <Form job=job action=t!("Sign and add") submit=submit>
            <Select label=t!("Measure") input=chosen options=options />
            <div class="pair" hidden=move || chosen.value.get() != OTHER><TextField label=t!("What was measured") input=name /> <TextField label=t!("Unit") input=unit /></div>
            {value.view(t!("Value"), in_unit)}
            {range.view()}
            {when.view()}
            {remark_fields}
        </Form>
    }
    .into_any()
}

/// One number of a stored observation: its own, or a component's.
struct Stored {
    /// The JSON pointer of the observation or the component.
    result: String,
    /// The JSON pointer of the number, below `result`.
    element: &'static str,
    value: Measured,
    measure: Measure,
    field: Number,
}

fn stored_numbers(json: &Value, title: &str, values: Vec<Measured>) -> Vec<Stored> {
    let components = json.get("component").and_then(Value::as_array).map_or(0, Vec::len);
    let results = [String::new()].into_iter().chain((0..components).map(|at| format!("/component/{at}")));
    let places = results.filter_map(|result| {
        let is_number =
            |element: &&str| json.pointer(&format!("{result}{element}")).is_some_and(Value::is_number);
        let element = ["/valueQuantity/value", "/valueInteger"].into_iter().find(is_number)?;
        Some((result, element))
    });
    let stored = |((result, element), value): ((String, _), Measured)| {
        let mut codings =
            json.pointer(&format!("{result}/code/coding")).and_then(Value::as_array).into_iter().flatten();
        let loinc = codings.find(|coding| coding.get("system").is_some_and(|system| system == LOINC));
        let code = loinc.and_then(|coding| coding.get("code")?.as_str()).unwrap_or_default().to_owned();
        let name = if value.name.is_empty() { title.to_owned() } else { value.name.clone() };
        let measure = Measure { code, name, unit: value.unit.clone(), ..Measure::default() };
        Stored { result, element, field: Number::new(&value.number), value, measure }
    };
    places.zip(values).map(stored).collect()
}

impl Stored {
    /// Puts any new number into `json`. `None` after marking its field.
    fn write(&self, json: &mut Value) -> Option<()> {
        if self.field.input.text() != words::number(&self.value.number) {
            let (number, result) = (self.field.read(&self.measure)?, json.pointer_mut(&self.result)?);
            *result.pointer_mut(self.element)? = number;
            // "High" was said of the old number.
            set(result, "interpretation", None);
            set(json, "interpretation", None);
        }
        Some(())
    }

    fn view(&self) -> AnyView {
        let label = if self.value.name.is_empty() { t!("Value") } else { words::name(&self.value.name) };
        self.field.view(label, Signal::stored(self.value.unit.clone()))
    }
}

/// Only what is changed in the form is changed in `old`.
pub(super) fn correct(open: &Open, old: &Arc<Version>) -> AnyView {
    let (open, old, brief) = (open.clone(), Arc::clone(old), old.entry.resource.brief());
    let start = old.entry.resource.json().clone();
    let numbers = stored_numbers(&start, &brief.title, brief.values.clone());
    let (fields, had_range) =
        (numbers.iter().map(Stored::view).collect_view(), Range::typed(brief.values.first()));
    let range = start.pointer("/valueQuantity/value").map(|_| Range(had_range.clone().map(Input::new)));
    let text = start.get("valueString").and_then(Value::as_str).map(Input::new);
    let (job, navigation, when) = (Job::new(), Navigation::get(), When::of(&brief.date));
    let remarks = Remarks::new(open.author(), Some(&old.entry.resource));
    let remark_fields = remarks.view();
    let corrected = move || {
        let mut json = start.clone();
        numbers.iter().try_for_each(|number| number.write(&mut json))?;
        if let Some(input) = text {
            set(&mut json, "valueString", Some(input.required()?.into()));
        }
        if let Some(range) = range.filter(|range| range.0.map(Input::text) != had_range) {
            let limits = range.read(json.get("valueQuantity")?)?;
            set(&mut json, "referenceRange", limits);
        }
        if when.has_moved() {
            choose(&mut json, "effective", "DateTime", Some(when.read_recent()?.into()));
        }
        // A note alone corrects no result.
        if json != start || remarks.has_void_changed() {
            set(
                &mut json,
                "status",
                Some(if remarks.is_void() { "entered-in-error" } else { "corrected" }.into()),
            );
        }
        remarks.write_notes(&mut json);
        Some(json)
    };
    let submit = move || {
        if let Some(json) = corrected() {
            job.run(open.clone().save(json, Some(Arc::clone(&old)), navigation));
        }
    };
    view! {
        <Form job=job action=t!("Sign the correction") submit=submit>
            <h2>{t!("Correct it")}</h2>
            {fields}
            {text.map(|input| view! { <TextField label=t!("Result") input=input kind="lines" /> })}
            {range.map(Range::view)}
            {when.view()}
            {remark_fields}
        </Form>
    }
    .into_any()
}
