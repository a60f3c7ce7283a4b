//! The measures that the form offers, and the fields for a measure's numbers.

use leptos::prelude::*;
use sealmark_client::{
    fhir::{LOINC, Measured, set, typed},
    health::Shelf,
};
use sealmark_verifier::text::Text;
use serde_json::{Value, json};

use super::{form::Doubt, open::Open, words};
use crate::{
    language::locale,
    ui::{Input, TextField},
};

const UCUM: &str = "http://unitsofmeasure.org";

#[derive(Clone, Default)]
pub(super) struct Measure {
    pub system: String,
    pub code: String,
    /// As it is stored.
    pub name: String,
    pub unit: String,
    /// The unit in UCUM, if that is known.
    pub ucum: &'static str,
}

/// Their names are stored in English, and shown in each reader's language.
pub(super) fn usual() -> Vec<Measure> {
    use sealmark_verifier::text;
    let usual = [
        ("29463-7", text!("Body weight"), "kg", "kg"),
        ("8867-4", text!("Heart rate"), "/min", "/min"),
        ("8480-6", text!("Systolic blood pressure"), "mmHg", "mm[Hg]"),
        ("8462-4", text!("Diastolic blood pressure"), "mmHg", "mm[Hg]"),
        ("8310-5", text!("Body temperature"), "°C", "Cel"),
        ("15074-8", text!("Blood glucose"), "mmol/L", "mmol/L"),
        ("14647-2", text!("Cholesterol"), "mmol/L", "mmol/L"),
    ];
    let measure = |(code, name, unit, ucum): (&str, Text, &str, _)| Measure {
        system: LOINC.to_owned(),
        code: code.to_owned(),
        name: name.to_string(),
        unit: unit.to_owned(),
        ucum,
    };
    usual.into_iter().map(measure).collect()
}

impl Measure {
    /// The `code` and the `valueQuantity` of an observation of it.
    pub fn elements(&self, number: Value) -> (Value, Value) {
        let given = |text: &str| (!text.is_empty()).then(|| json!(text));
        let (mut concept, mut coding, mut quantity) =
            (json!({"text": self.name}), json!({"code": self.code}), json!({"value": number}));
        set(&mut coding, "system", given(&self.system));
        set(&mut concept, "coding", (!self.code.is_empty()).then(|| json!([coding])));
        set(&mut quantity, "unit", given(&self.unit));
        set(&mut quantity, "code", given(self.ucum));
        set(&mut quantity, "system", given(self.ucum).map(|_| UCUM.into()));
        (concept, quantity)
    }
}

/// A measure to choose, under its shelf's hidden key, with the range that it last had.
pub(super) type Offer = (String, Measure, [String; 2]);

/// Those that the record has, and then the usual ones.
pub(super) fn offers(open: &Open) -> Vec<Offer> {
    let usual = usual();
    let own = |shelf: &Shelf| {
        let latest = open.chart.recent(shelf).into_iter().next()?.outline.brief;
        let value = latest.values.first().filter(|value| value.name.is_empty())?;
        let is_named = shelf.key == format!("Observation|{}", latest.title.to_lowercase());
        let (system, code) =
            shelf.key.split_once('|')?.1.split_once('|').filter(|_| !is_named).unwrap_or_default();
        let ucum = usual.iter().find(|usual| usual.unit == value.unit).map_or("", |usual| usual.ucum);
        let (system, code, name, unit) =
            (system.to_owned(), code.to_owned(), latest.title.clone(), value.unit.clone());
        Some((open.hide(&shelf.key), Measure { system, code, name, unit, ucum }, Range::typed(Some(value))))
    };
    let measured = open.chart.shelves().into_iter().filter(|shelf| shelf.kind() == "Observation");
    let mut offers: Vec<Offer> = measured.filter_map(own).collect();
    for measure in &usual {
        if offers.iter().all(|(_, offered, _)| offered.code != measure.code && offered.name != measure.name) {
            let key = open.hide(&format!("Observation|{}|{}", measure.system, measure.code));
            offers.push((key, measure.clone(), Range::typed(None)));
        }
    }
    offers
}

fn parse_number(text: &str) -> Result<Value, Text> {
    typed::number(text, locale().decimal_mark())
}

fn number_field(label: String, input: Input, hint: Signal<String>) -> AnyView {
    view! { <TextField label=label input=input hint=hint keyboard="decimal" /> }.into_any()
}

/// The field for a measured value.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub input: Input,
    doubt: Doubt,
}

impl Number {
    pub fn new(written: &str) -> Self {
        Self { input: Input::new(words::number(written)), doubt: Doubt::new() }
    }

    /// The value, if it is one that `measure` can have. Otherwise `None`, after marking the field.
    pub fn read(self, measure: &Measure) -> Option<Value> {
        let value = self.input.parse(parse_number)?;
        let named = usual().into_iter().find(|usual| usual.name.eq_ignore_ascii_case(&measure.name));
        let possible = typed::possible(&measure.code, &measure.unit)
            .or_else(|| typed::possible(&named?.code, &measure.unit));
        let number = value.as_f64().unwrap_or_default();
        match possible.map(|possible| possible.into_inner()) {
            Some((least, most)) if !(f64::from(least)..=f64::from(most)).contains(&number) => {
                self.input.refuse(t!(
                    "Nobody has such a value. It must be from {least} to {most} {unit}.",
                    least = least,
                    most = most,
                    unit = measure.unit
                ));
                None
            }
            None if number < 0.0 && !self.doubt.is_settled(self.input, t!("This is below zero.")) => None,
            _ => Some(value),
        }
    }

    pub fn view(self, label: String, unit: Signal<String>) -> AnyView {
        let hint = move || {
            Some(unit.get())
                .filter(|unit| !unit.is_empty())
                .map(|unit| t!("In {unit}", unit = unit))
                .unwrap_or_default()
        };
        number_field(label, self.input, Signal::derive(hint))
    }
}

/// The two fields of a reference range.
#[derive(Clone, Copy)]
pub(super) struct Range(pub [Input; 2]);

impl Range {
    pub fn typed(value: Option<&Measured>) -> [String; 2] {
        value
            .map_or([None, None], |value| [value.low.as_deref(), value.high.as_deref()])
            .map(|limit| limit.map(words::number).unwrap_or_default())
    }

    /// The `referenceRange` in the units of `quantity`, or `None` after marking a field.
    pub fn read(self, quantity: &Value) -> Option<Option<Value>> {
        let (mut range, mut limits) = (json!({}), Vec::new());
        for (name, input) in
            ["low", "high"].into_iter().zip(self.0).filter(|(_, input)| !input.text().trim().is_empty())
        {
            let (mut limit, number) = (quantity.clone(), input.parse(parse_number)?);
            limits.push(number.as_f64());
            set(&mut limit, "value", Some(number));
            set(&mut limit, "comparator", None);
            set(&mut range, name, Some(limit));
        }
        if !limits.is_sorted() {
            let [_, high] = self.0;
            high.refuse(t!("The upper limit is below the lower one."));
            return None;
        }
        Some((!limits.is_empty()).then(|| json!([range])))
    }

    pub fn view(self) -> AnyView {
        let ([low, high], hint) = (self.0, Signal::stored(t!("Optional")));
        view! { <div class="pair">{number_field(t!("Reference range from"), low, hint)} {number_field(t!("Reference range to"), high, hint)}</div> }.into_any()
    }
}
