//! A business's licences: those in the register, and any that waits for a PIN.

use leptos::prelude::*;
use sealmark_client::{
    calls::{self as licence_calls, register as calls},
    licence::{Issue, LicenceRecord},
    register::{BusinessPage, BusinessStatus, EntitlementView, Scope},
};
use sealmark_verifier::{licence::Status, time::Date};

use super::Page;
use crate::{
    api::route,
    browser,
    language::locale,
    licence::{pin_to_pass_on, revocation, summary},
    register::{actions::last_day, scope_in, scope_key, scope_name, scope_options},
    ui::{Badge, Button, Confirm, Form, Input, Job, Link, Select, TextField, Tone},
};

pub(super) fn section(page: Page, known: &BusinessPage) -> AnyView {
    let (business, may_change) =
        (&known.business, page.is_admin() && known.business.status != BusinessStatus::Closed);
    let held = |held: &EntitlementView| {
        let (tone, state) = match business.status {
            _ if held.valid_until <= browser::now() => (Tone::Warn, t!("Expired")),
            status => crate::register::status_name(status),
        };
        let until = t!("Valid until {date}", date = locale().day(held.valid_until));
        line(
            held,
            view! { <p class="badges"><Badge tone=tone text=state /> <span class="muted">{until}</span></p> }
                .into_any(),
        )
    };
    let revoked = |held: &EntitlementView| {
        let is_its = |record: &&LicenceRecord| {
            (&record.licence.product_name, &record.licence.allowed_event)
                == (&held.product_name, &held.allowed_event)
        };
        let why = known
            .issued
            .iter()
            .filter(is_its)
            .find(|record| !record.licence.replaced)
            .and_then(|record| record.revocation.as_ref())
            .map(revocation);
        line(
            held,
            view! { <p class="badges"><Badge tone=Tone::Bad text=t!("Revoked") /></p> {why} }.into_any(),
        )
    };
    let lines: Vec<_> =
        business.licences.iter().map(held).chain(business.revoked_licences.iter().map(revoked)).collect();
    let waiting = known
        .issued
        .iter()
        .filter(|record| !record.licence.collected && record.licence.status == Status::Active);
    let has_any = !lines.is_empty() || !known.issued.is_empty();
    view! {
        <section class="card">
            <h2>{t!("Licences")}</h2>
            {lines.is_empty().then(|| view! { <p class="muted">{t!("It has no licence.")}</p> })}
            <ul class="lines-of">{lines} {waiting.map(|record| waits(page, record)).collect_view()}</ul>
            {may_change.then(|| add(page, known))}
            {(may_change && !business.licences.is_empty()).then(|| give_up(page, known))}
            {has_any.then(|| view! { <div class="actions grave"><Link to=route("/portal/revoke", &[("id", &business.business_id)]) text=t!("Revoke") /></div> })}
        </section>
    }
    .into_any()
}

fn line(held: &EntitlementView, standing: AnyView) -> AnyView {
    let scope = held.scope();
    view! { <li><p class="role">{move || scope_name(&scope)}</p> {standing}</li> }.into_any()
}

/// A field for one of `known`'s licences, which has the only one chosen.
fn which(known: &BusinessPage) -> Input {
    Input::new(if let [only] = known.business.licences.as_slice() {
        scope_key(&only.scope())
    } else {
        String::new()
    })
}

fn add(page: Page, known: &BusinessPage) -> AnyView {
    let (job, scope, (until, field), id) =
        (Job::new(), which(known), last_day(), known.business.business_id.clone());
    let submit = move || {
        let (Some(scope), Some(until)) =
            (scope.required().as_deref().and_then(scope_in), until.parse(Date::parse))
        else {
            return;
        };
        let outcome = t!("Licensed for {step} until {date}.", step = scope_name(&scope), date = until);
        page.change(
            job,
            page.staff.call(calls::SetLicence { id: id.clone(), scope, until: Some(until) }),
            outcome,
        );
    };
    view! {
        <details>
            <summary>{t!("Add or renew a licence")}</summary>
            <Form job=job action=t!("Save the licence") submit=submit><Select label=t!("Licence") input=scope options=scope_options() /> {field}</Form>
        </details>
    }
    .into_any()
}

fn give_up(page: Page, known: &BusinessPage) -> AnyView {
    let (job, scope, id) = (Job::new(), which(known), known.business.business_id.clone());
    let scopes: Vec<Scope> = known.business.licences.iter().map(EntitlementView::scope).collect();
    let options =
        Signal::derive(move || scopes.iter().map(|scope| (scope_key(scope), scope_name(scope))).collect());
    let submit = move || {
        let Some(scope) = scope.required().as_deref().and_then(scope_in) else { return };
        let outcome = t!("No longer licensed for {step}.", step = scope_name(&scope));
        page.change(job, page.staff.call(calls::SetLicence { id: id.clone(), scope, until: None }), outcome);
    };
    view! {
        <details>
            <summary>{t!("End a licence that it no longer needs")}</summary>
            <Form job=job action=t!("End the licence") secondary=true submit=submit>
                <Select label=t!("Licence to end") hint=t!("What it has signed stays good.") input=scope options=options />
            </Form>
        </details>
    }
    .into_any()
}

/// One that was issued to a wallet's address, and has not been collected.
fn waits(page: Page, LicenceRecord { licence, index, .. }: &LicenceRecord) -> AnyView {
    let (job, withdrawal, reason, pin, index) =
        (Job::new(), Job::new(), Input::empty(), RwSignal::new(None), *index);
    let issue = StoredValue::new(Issue {
        product_name: licence.product_name.clone(),
        actor_did: licence.actor_did.clone(),
        legal_name: licence.legal_name.clone(),
        allowed_event: licence.allowed_event.clone(),
        valid_until: None,
    });
    let fresh_pin = move || {
        let Issue { actor_did: holder, product_name: product, allowed_event: event, .. } = issue.get_value();
        job.run(async move {
            page.staff
                .call(licence_calls::FreshPin { holder, product, event })
                .await
                .map(|issued| pin.set(Some(issued)))
        });
    };
    let withdraw = move || {
        let Some(reason) = reason.required() else { return };
        let call = licence_calls::RevokeLicences {
            holder: issue.get_value().actor_did,
            indexes: vec![index],
            reason,
        };
        page.change(withdrawal, page.staff.call(call), t!("That licence is withdrawn."));
    };
    let question = t!(
        "This cannot be undone. It has not been collected, so it has signed nothing. Its PIN stops working."
    );
    view! {
        <li>
            {summary(licence)}
            <p class="muted">{t!("Issued to {name} on {date}", name = licence.legal_name, date = licence.issued_at)}</p>
            {move || pin.get().map(|issued| pin_to_pass_on(&issue.get_value(), issued))}
            <div class="actions" hidden=move || pin.read().is_some() || !page.is_admin()><Button text=t!("Make a new PIN") press=fresh_pin /></div>
            {job.view()}
            <Confirm text=t!("Withdraw it") question=question action=t!("Yes, withdraw it") job=withdrawal confirmed=withdraw>
                <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
            </Confirm>
        </li>
    }
    .into_any()
}
