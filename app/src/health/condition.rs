//! Adding and correcting a condition.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{
    fhir::{CLINICAL_STATUS, Resource, set},
    health::Version,
    vault::Contents,
};
use sealmark_verifier::name::Label;
use serde_json::{Value, json};

use super::{
    badges,
    form::{Remarks, choose},
    open::{self, Open, new_id},
    when::When,
};
use crate::ui::{Form, Input, Job, Navigation, Screen, Select, TextField};

const VERIFICATION: &str = "http://terminology.hl7.org/CodeSystem/condition-ver-status";

fn coded(system: &str, code: &str) -> Value {
    json!({"coding": [{"system": system, "code": code}]})
}

pub fn add_condition(wallet: Contents) -> AnyView {
    open::screen(wallet, |open, _| {
        let (lead, back, form) = (open.lead(), open.home(), form(&open, None));
        view! { <Screen title=t!("Add a condition") lead=lead back=back>{form}</Screen> }.into_any()
    })
}

fn options(codes: &[&str]) -> Vec<(String, String)> {
    codes.iter().map(|code| ((*code).to_owned(), badges::status(code, "Condition").1)).collect()
}

/// Only what is changed in it is changed in `old`.
pub(super) fn form(open: &Open, old: Option<Arc<Version>>) -> AnyView {
    let resource = old.as_ref().map(|old| &old.entry.resource);
    let (title, statuses) =
        resource.map(Resource::outline).map(|old| (old.brief.title, old.statuses)).unwrap_or_default();
    let stored = |codes: &[&str]| {
        statuses.iter().find(|code| codes.contains(&code.as_str())).cloned().unwrap_or_default()
    };
    let (had_status, had_certainty) = (stored(&badges::CLINICAL), stored(&badges::CERTAINTIES));
    let (name, certainty) = (Input::new(&title), Input::new(&had_certainty));
    let status = Input::new(if old.is_some() { &had_status } else { "active" });
    let onset = resource.and_then(|old| {
        ["/onsetDateTime", "/onsetPeriod/start"]
            .into_iter()
            .map(|at| old.text(at))
            .find(|date| !date.is_empty())
    });
    let (when, remarks) = (When::of(onset.unwrap_or_default()), Remarks::new(open.author(), resource));
    let start = resource.map_or_else(
        || json!({"resourceType": "Condition", "id": new_id(), "subject": open.subject()}),
        |resource| resource.json().clone(),
    );
    let (job, navigation, is_correction, open, remark_fields) =
        (Job::new(), Navigation::get(), old.is_some(), open.clone(), remarks.view());
    let written = move || {
        let (name, mut json) = (name.parse(Label::parse)?, start.clone());
        if when.has_moved() {
            let day = if when.is_empty() { None } else { Some(when.read()?) };
            choose(&mut json, "onset", "DateTime", day.map(Value::from));
        }
        // Its codes were those of another condition.
        if name.as_str() != title {
            set(&mut json, "code", Some(json!({"text": name})));
        }
        let given = |system, code: String| (!code.is_empty()).then(|| coded(system, &code));
        if remarks.has_void_changed() || certainty.text() != had_certainty {
            let code = if remarks.is_void() { "entered-in-error".to_owned() } else { certainty.text() };
            set(&mut json, "verificationStatus", given(VERIFICATION, code));
        }
        // FHIR gives none to what was entered in error.
        if remarks.is_void() || status.text() != had_status {
            set(
                &mut json,
                "clinicalStatus",
                given(CLINICAL_STATUS, status.text()).filter(|_| !remarks.is_void()),
            );
        }
        remarks.write_notes(&mut json);
        Some(json)
    };
    let submit = move || {
        if let Some(json) = written() {
            job.run(open.clone().save(json, old.clone(), navigation));
        }
    };
    let certainties: Vec<_> =
        [(String::new(), t!("Not stated"))].into_iter().chain(options(&badges::CERTAINTIES)).collect();
    view! {
        <Form job=job action=if is_correction { t!("Sign the correction") } else { t!("Sign and add") } submit=submit>
            {is_correction.then(|| view! { <h2>{t!("Correct it")}</h2> })}
            <TextField label=t!("Condition") input=name />
            <Select label=t!("Status") input=status options=options(&badges::CLINICAL) />
            <Select label=t!("How certain") input=certainty options=certainties />
            {when.day_view(t!("When it began"))}
            {remark_fields}
        </Form>
    }
    .into_any()
}
