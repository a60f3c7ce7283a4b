//! What is seldom done to a business: moving a GTIN to it, suspending or closing it, and merging it.

use leptos::prelude::*;
use sealmark_client::{
    calls::register as calls,
    register::{BusinessPage, BusinessStatus},
};
use sealmark_verifier::batch::Gtin;

use super::Page;
use crate::{
    register::{actions, picker::picker_from},
    table::Bulk,
    ui::{Form, Input, Job, TextField},
};

pub(super) fn section(page: Page, known: &BusinessPage) -> AnyView {
    let id = StoredValue::new(known.business.business_id.clone());
    let bulk = Bulk::new(
        vec![id.get_value()],
        Callback::new(move |outcome: Option<String>| {
            outcome.into_iter().for_each(|said| page.changed(Some(said)))
        }),
    );
    let (change, form) = match known.business.status {
        BusinessStatus::Active => (t!("Suspend"), actions::suspend(bulk)),
        _ => (t!("Lift suspension"), actions::lift(bulk)),
    };
    let part =
        |title: String, contents: AnyView| view! { <details><summary>{title}</summary> {contents}</details> };
    view! {
        <section class="card">
            <h2>{t!("Other changes")}</h2>
            {part(t!("GTINs"), gtins(page, id, &known.gtins))}
            {part(change, form)}
            {part(t!("Merge it into another business"), merge(page, id, known.business.legal_name.as_str()))}
            {part(t!("Close it"), close(page, id))}
        </section>
    }
    .into_any()
}

fn gtins(page: Page, id: StoredValue<String>, own: &[Gtin]) -> AnyView {
    let (job, gtin, own) = (Job::new(), Input::empty(), Vec::from_iter(own.iter().map(Gtin::to_string)));
    let submit = move || {
        let Some(typed) = gtin.parse(Gtin::parse) else { return };
        let (outcome, call) = (
            t!("Only this business can now use {gtin}.", gtin = typed.to_string()),
            calls::MoveGtin { gtin: typed, id: id.get_value() },
        );
        job.run(async move {
            gtin.unless_blamed("gtin", page.staff.call(call).await)
                .map(|done| done.into_iter().for_each(|()| page.changed(Some(outcome.clone()))))
        });
    };
    view! {
        <Form job=job action=t!("Give it to this business") secondary=true submit=submit>
            {(!own.is_empty()).then(|| view! { <p>{t!("It has: {gtins}.", gtins = own)}</p> })}
            <TextField label="GTIN".to_owned() hint=t!("A GTIN that is under no business's prefix belongs to the first that uses it. If that was the wrong one, settle it here.") input=gtin keyboard="numeric" />
        </Form>
    }
    .into_any()
}

fn merge(page: Page, id: StoredValue<String>, name: &str) -> AnyView {
    let (job, into) = (Job::new(), Input::empty());
    let submit = move || {
        let Some(into) = into.required() else { return };
        page.change(
            job,
            page.staff.call(calls::MergeBusinesses { from: id.get_value(), into }),
            t!("The two are one business now."),
        );
    };
    // Its twin most likely has its name.
    let picker = picker_from(t!("The business that goes on"), into, name);
    view! {
        <Form job=job action=t!("Yes, merge them") dangerous=true submit=submit>
            <p>{t!("For one business that is listed twice. The other keeps its number and its name, and gets this one's wallets, licences and batches. This cannot be undone.")}</p>
            {picker}
        </Form>
    }
    .into_any()
}

fn close(page: Page, id: StoredValue<String>) -> AnyView {
    let (job, reason) = (Job::new(), Input::empty());
    let submit = move || {
        let Some(reason) = reason.required() else { return };
        let call = calls::SetStatuses { ids: vec![id.get_value()], status: BusinessStatus::Closed, reason };
        page.change(job, page.staff.call(call), t!("The business is closed."));
    };
    view! {
        <Form job=job action=t!("Yes, close it") dangerous=true submit=submit>
            <p>{t!("A closed business never signs again. What it has signed stays good. This cannot be undone.")}</p>
            <TextField label=t!("Reason for closing") hint=t!("Only staff see it.") input=reason />
        </Form>
    }
    .into_any()
}
