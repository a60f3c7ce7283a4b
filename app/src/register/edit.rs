//! An admin adds one business, or changes its details.

use leptos::prelude::*;
use sealmark_client::{calls::register as calls, register::BusinessView};
use sealmark_verifier::{json, text::Language};
use serde_json::Value;

use super::{KINDS, LIST, detail_names, kind_name, scope_in, scope_options};
use crate::{
    language::say,
    licence::business_path,
    session::Staff,
    ui::{Form, Input, Job, Navigation, Picks, Remote, Screen, Select, TextField},
};

pub fn edit() -> AnyView {
    let staff = Staff::get();
    let Some(id) = Navigation::get().param("id") else { return form(None) };
    Remote::new(move || staff.call(calls::BusinessPage { id: id.clone() })).screen(
        t!("Business"),
        LIST,
        |page| form(Some(page.business)),
    )
}

/// A member of `business`, as it is typed.
fn typed(business: &Value, name: &str) -> String {
    match business.get(name) {
        Some(Value::Array(items)) => items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(", "),
        Some(Value::Number(count)) => count.to_string(),
        member => member.and_then(Value::as_str).unwrap_or_default().to_owned(),
    }
}

fn field(name: &str, label: String, input: Input) -> AnyView {
    let (hint, keyboard) = match name {
        "businessId" => (t!("The ministry's own number. Leading zeros count."), "text"),
        "legalName" => (t!("Shoppers will see this name."), "text"),
        "district" => (String::new(), "text"),
        "email" => (t!("Optional."), "email"),
        "phone" => (t!("Optional. Begin with + and the country code."), "tel"),
        "gs1Prefixes" => (
            t!("Optional. A GTIN under one of these is this business's alone. Put commas between them."),
            "text",
        ),
        "language" => {
            let languages =
                Language::ALL.map(|language| (language.tag().to_owned(), language.name().to_owned()));
            let options: Vec<_> =
                [(String::new(), t!("That of whoever invites it"))].into_iter().chain(languages).collect();
            return view! { <Select label=label input=input options=options /> }.into_any();
        }
        _ => (t!("Optional."), "text"),
    };
    view! { <TextField label=label hint=hint input=input keyboard=keyboard /> }.into_any()
}

fn form(known: Option<BusinessView>) -> AnyView {
    let (staff, navigation, job, is_new) = (Staff::get(), Navigation::get(), Job::new(), known.is_none());
    let (before, kept) =
        (json::write(&known), known.as_ref().map(|known| known.holdings.clone()).unwrap_or_default());
    let details = detail_names().map(|(name, label)| (name, label, Input::new(typed(&before, name))));
    let kinds = KINDS.into_iter().chain(kept.keys().map(String::as_str).filter(|kind| !KINDS.contains(kind)));
    let holdings: Vec<(String, Input)> =
        kinds.map(|kind| (kind.to_owned(), Input::new(typed(&Value::Object(kept.clone()), kind)))).collect();
    let (other_kind, other_count, licences) = (Input::empty(), Input::empty(), Input::empty());

    let fields = details
        .iter()
        .filter(|(name, ..)| is_new || *name != "businessId")
        .map(|(name, label, input)| field(name, label.clone(), *input))
        .collect_view();
    let counts = holdings
        .iter()
        .map(|(kind, input)| view! { <TextField label=kind_name(kind) input=*input keyboard="decimal" /> })
        .collect_view();
    let submit = move || {
        let value = |name, input: &Input| match name {
            "gs1Prefixes" => {
                input.text().split([',', ';']).filter(|prefix| !prefix.trim().is_empty()).collect()
            }
            _ => Value::from(input.text()),
        };
        let counted = holdings
            .iter()
            .map(|(kind, count)| (kind.clone(), count.text()))
            .chain([(other_kind.text(), other_count.text())]);
        let count = |(kind, typed): (String, String)| {
            (
                kind.clone(),
                kept.get(&kind).filter(|kept| kept.to_string() == typed).cloned().unwrap_or(typed.into()),
            )
        };
        let holdings = json::object(counted.filter(|(_, count)| !count.trim().is_empty()).map(count));
        let scopes = is_new.then(|| {
            (
                "licences",
                licences.text().lines().filter_map(scope_in).map(|scope| json::write(&scope)).collect(),
            )
        });
        let business = json::object(
            details
                .iter()
                .map(|(name, _, input)| (*name, value(*name, input)))
                .chain([("holdings", holdings)])
                .chain(scopes),
        );
        let (id, inputs) =
            (typed(&business, "businessId"), details.each_ref().map(|(name, _, input)| (*name, *input)));
        job.run(async move {
            let Err(failure) = staff.call(calls::SaveBusiness { business, is_new }).await else {
                navigation.replace(&business_path(id.trim()));
                return Ok(());
            };
            let blamed = inputs.iter().find(|(name, _)| failure.problem().field.as_deref() == Some(*name));
            blamed.map(|(_, input)| input.refuse(say(&failure))).ok_or(failure)
        });
    };
    let (title, back) = known.map_or_else(
        || (t!("Add a business"), LIST.to_owned()),
        |known| (known.legal_name.to_string(), business_path(&known.business_id)),
    );
    let scopes = scope_options();
    view! {
        <Screen title=title back=back>
            <Form job=job action=t!("Save") submit=submit>
                {fields}
                {move || is_new.then(|| view! { <Picks label=t!("Licences") hint=t!("Each lasts a year.") input=licences options=scopes.get() /> })}
                <fieldset class="group">
                    <legend>{t!("Holdings")}</legend>
                    <div class="shares">{counts}</div>
                    <div class="pair"><TextField label=t!("Another kind") input=other_kind /> <TextField label=t!("How much of it") input=other_count keyboard="decimal" /></div>
                </fieldset>
            </Form>
        </Screen>
    }
    .into_any()
}
