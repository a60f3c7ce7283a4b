//! The portal revokes a business's licences, with a reason and a confirmation.

use leptos::prelude::*;
use sealmark::{
    calls,
    licence::{LicenceView, Revoke, Revoked},
};
use sealmark_verifier::{identity::Did, licence::Status};

use crate::{
    api::route,
    browser,
    portal::Staff,
    product::Catalogue,
    ui::{Button, Choice, DidField, Form, Input, Job, Link, Navigation, Notice, Screen, TextField, Tone},
};

fn value(licence: &LicenceView) -> String {
    format!("{} {}", licence.product_name.key(), licence.allowed_event.key())
}

/// This screen, with `licence` already chosen.
pub(super) fn path(licence: &LicenceView) -> String {
    route("/portal/revoke", &[("did", licence.actor_did.as_str()), ("licence", &value(licence))])
}

pub fn revoke() -> AnyView {
    let (staff, navigation, job) = (Staff::get(), Navigation::get(), Job::new());
    let did = Input::new(navigation.param("did").unwrap_or_default());
    let found = RwSignal::new(None::<Vec<LicenceView>>);
    let find = move || {
        let Some(holder) = did.parse(Did::parse) else { return };
        job.run(async move {
            let mut licences = staff.call(calls::LicencesOf { holder }).await?;
            licences.retain(|licence| licence.status != Status::Revoked);
            if licences.is_empty() {
                did.refuse(t!("This wallet has no licence left to revoke."));
            } else {
                found.set(Some(licences));
            }
            Ok(())
        });
    };
    if !did.text().is_empty() {
        find();
    }
    let step = move || match found.get() {
        Some(licences) => untrack(|| choose(licences)),
        None => view! {
            <Form job=job action=t!("Find its licences") submit=find>
                <DidField label=t!("Wallet address (DID)") input=did />
            </Form>
            <Link to="/portal/actors" text=t!("Or choose from the list of actors") />
        }
        .into_any(),
    };
    view! { <Screen title=t!("Revoke licence")>{step}</Screen> }.into_any()
}

#[derive(Clone)]
enum Step {
    Choose,
    Confirm(Revoke),
    Done,
}

fn choose(licences: Vec<LicenceView>) -> AnyView {
    let (staff, catalogue, job, reason) = (Staff::get(), Catalogue::get(), Job::new(), Input::empty());
    let Some(LicenceView { legal_name, actor_did, .. }) = licences.first().cloned() else {
        return ().into_any();
    };
    let mut options: Vec<(String, String)> = Vec::new();
    for licence in &licences {
        if options.iter().all(|(known, _)| *known != value(licence)) {
            options.push((value(licence), catalogue.role(&licence.product_name, &licence.allowed_event)));
        }
    }
    let only = options.first().filter(|_| options.len() == 1).map(|(value, _)| value.clone());
    if only.is_none() {
        options.push(("all".to_owned(), t!("All of its licences")));
    }
    let which = Input::new(only.or(Navigation::get().param("licence")).unwrap_or_default());
    let step = RwSignal::new(Step::Choose);

    let review = Callback::new(move |()| {
        let (Some(which), Some(reason)) = (which.required(), reason.required()) else { return };
        let one = licences.iter().find(|licence| value(licence) == which);
        step.set(Step::Confirm(Revoke {
            actor_did: actor_did.clone(),
            product_name: one.map(|licence| licence.product_name.clone()),
            allowed_event: one.map(|licence| licence.allowed_event.clone()),
            reason: Some(reason),
        }));
        browser::focus_soon("form h2");
    });
    let view = move || {
        let (name, options) = (legal_name.clone(), options.clone());
        match step.get() {
            Step::Choose => view! {
                <Form job=job action=t!("Continue") submit=move || review.run(())>
                    <h2>{name.to_string()}</h2>
                    <Choice label=t!("Licence") input=which options=options />
                    <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
                </Form>
            }
            .into_any(),
            Step::Confirm(request) => {
                let what =
                    options.into_iter().find(|(value, _)| *value == which.text()).map(|(_, words)| words);
                let submit = move || {
                    let request = request.clone();
                    job.run(async move {
                        let _: Revoked = staff.send("POST", "/revoke_vc", &request).await?;
                        step.set(Step::Done);
                        Ok(())
                    });
                };
                view! {
                    <Form job=job action=t!("Yes, revoke") dangerous=true submit=submit>
                        <h2 tabindex="-1">{t!("Revoke the licence of {name}?", name = name)}</h2>
                        <p><strong>{what}</strong></p>
                        <p>{t!("This cannot be undone. The business can no longer sign with it, and shoppers see a caution on every batch that it signed.")}</p>
                    </Form>
                    <Button text=t!("No, go back") press=move || step.set(Step::Choose) />
                }
                .into_any()
            }
            Step::Done => view! {
                <Notice tone=Tone::Good text=t!("The licence of {name} is revoked.", name = name) />
                <Link to="/portal/actors" text=t!("See the actors") main=true />
            }
            .into_any(),
        }
    };
    view.into_any()
}
