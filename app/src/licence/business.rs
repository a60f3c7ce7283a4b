//! One wallet's licences, with a fresh PIN or a renewal for each.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    licence::{Issue, Issued, LicenceRecord},
};
use sealmark_verifier::{batch::Gtin, identity::Did, licence::Status, time::DAY};

use super::{actors::summary, issue::pin_to_pass_on, revocation, revoke};
use crate::{
    api::route,
    browser,
    session::Staff,
    ui::{
        Button, Copyable, Form, Input, Job, Link, Navigation, Notice, Remote, Screen, TextField, Tone,
        not_found,
    },
};

pub(super) fn path(holder: &Did) -> String {
    route("/portal/business", &[("did", holder.as_str())])
}

pub fn business() -> AnyView {
    let staff = Staff::get();
    let Ok(holder) = Did::parse(&Navigation::get().param("did").unwrap_or_default()) else {
        return not_found("/portal");
    };
    let records = Remote::new(move || staff.call(calls::LicenceRecords { holder: holder.clone() }));
    records.screen(t!("Business"), "/portal/actors", move |records| {
        let Some(named) = LicenceRecord::naming(&records) else { return not_found("/portal") };
        let (did, name) = (named.actor_did.to_string(), named.legal_name.to_string());
        let licences = || records.iter().map(|record| &record.licence);
        // A revoked duplicate leaves the licence before it as the latest.
        let is_latest = |at: usize, record: &LicenceRecord| !licences().take(at).any(|newer| newer.status != Status::Revoked && newer.has_role_of(&record.licence));
        let cards = records.iter().enumerate().map(|(at, record)| (record, is_latest(at, record)));
        let cards = cards.filter(|(record, latest)| *latest || record.licence.status != Status::Expired).map(|(record, latest)| card(record, latest)).collect_view();
        let replaceable = staff.is_admin() && licences().any(|licence| licence.status == Status::Active && !licence.replaced);
        let replace = replaceable.then(|| view! { <Link to=route("/portal/replace", &[("did", &did)]) text=t!("They lost their wallet") /> });
        let trace = route("/portal/trace", &[("did", &did)]);
        let gtin = (staff.is_admin() && licences().any(|licence| licence.last_in_chain)).then(|| gtin_form(named.actor_did.clone()));
        view! { <Screen title=name back="/portal/actors"><Copyable value=did label=t!("Copy the wallet address") /> {cards} <div class="actions"><Link to=trace text=t!("Trace and recall") /> {replace}</div> {gtin}</Screen> }.into_any()
    })
}

fn gtin_form(producer: Did) -> AnyView {
    let (staff, job, gtin, given) = (Staff::get(), Job::new(), Input::empty(), RwSignal::new(None));
    let submit = move || {
        let (Some(gtin), producer) = (gtin.parse(Gtin::parse), producer.clone()) else { return };
        job.run(async move {
            staff
                .call(calls::AssignGtin { gtin: gtin.clone(), producer })
                .await
                .map(|()| given.set(Some(gtin.to_string())))
        });
    };
    view! {
        <Form job=job action=t!("Give it to this business") secondary=true submit=submit>
            <TextField label="GTIN".to_owned() hint=t!("A GTIN belongs to the first producer that uses it. If that was the wrong one, settle it here.") input=gtin keyboard="numeric" />
            {move || given.get().map(|gtin| view! { <Notice tone=Tone::Good text=t!("Only this business can now use {gtin}.", gtin = gtin) /> })}
        </Form>
    }
    .into_any()
}

fn card(record: &LicenceRecord, latest: bool) -> AnyView {
    let (licence, staff, job, pin) = (&record.licence, Staff::get(), Job::new(), RwSignal::new(None));
    let renewal = StoredValue::new(Issue {
        product_name: licence.product_name.clone(),
        actor_did: licence.actor_did.clone(),
        legal_name: licence.legal_name.clone(),
        allowed_event: licence.allowed_event.clone(),
        valid_until: None,
    });
    let fresh_pin = move || {
        let Issue { actor_did: holder, product_name: product, allowed_event: event, .. } =
            renewal.get_value();
        job.run(async move {
            staff.call(calls::FreshPin { holder, product, event }).await.map(|issued| pin.set(Some(issued)))
        });
    };
    let renew = move || {
        let request = renewal.get_value();
        job.run(async move {
            staff.send::<Issued>("POST", "/issue_vc", &request).await.map(|issued| pin.set(Some(issued)))
        });
    };
    let may_issue = latest && staff.is_admin() && !licence.replaced;
    let renewable = may_issue
        && licence.status != Status::Revoked
        && licence.valid_until < browser::now().plus(364 * DAY);
    let active = licence.status == Status::Active;
    let revoke = active.then(|| view! { <Link to=revoke::path(record) text=t!("Revoke") /> });
    let (summary, revoked) = (summary(licence), record.revocation.as_ref().map(revocation));
    let issued = t!("Issued to {name} on {date}", name = licence.legal_name, date = licence.issued_at);
    view! {
        <section class="card">
            {summary}
            <p class="muted">{issued}</p>
            {revoked}
            {move || pin.get().map(|issued| pin_to_pass_on(&renewal.get_value(), issued))}
            <div class="actions" hidden=move || pin.read().is_some()>
                {renewable.then(|| view! { <Button text=t!("Renew for a year") press=renew /> })}
                {(may_issue && active).then(|| view! { <Button text=t!("Make a new PIN") press=fresh_pin /> })}
                {revoke}
            </div>
            {job.view()}
        </section>
    }
    .into_any()
}
