//! The portal revokes a business's licences, with a reason and a confirmation.

use leptos::prelude::*;
use sealmark_client::{calls, licence::LicenceRecord};
use sealmark_verifier::{identity::Did, licence::Status};

use super::business;
use crate::{
    api::route,
    browser,
    product::Catalogue,
    session::Staff,
    ui::{Button, Choice, DidField, Form, Input, Job, Link, Navigation, Notice, Screen, TextField, Tone},
};

/// This screen, with only `record` chosen.
pub(super) fn path(record: &LicenceRecord) -> String {
    route(
        "/portal/revoke",
        &[("did", record.licence.actor_did.as_str()), ("licence", &record.index.to_string())],
    )
}

pub fn revoke() -> AnyView {
    let (staff, navigation, job) = (Staff::get(), Navigation::get(), Job::new());
    let did = Input::new(navigation.param("did").unwrap_or_default());
    let found = RwSignal::new(None::<Vec<LicenceRecord>>);
    let find = move || {
        let Some(holder) = did.parse(Did::parse) else { return };
        job.run(async move {
            let mut licences = staff.call(calls::LicenceRecords { holder }).await?;
            licences.retain(|record| record.licence.status != Status::Revoked);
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
    view! { <Screen title=t!("Revoke licence") back="/portal/actors">{step}</Screen> }.into_any()
}

/// One or more licences that can be revoked together.
#[derive(Clone)]
struct Selection {
    value: String,
    words: String,
    indexes: Vec<u64>,
}

/// Each licence, then all of those for one step where there are several, then all.
fn selections(records: &[LicenceRecord]) -> Vec<Selection> {
    let (catalogue, mut singles, mut groups) = (Catalogue::get(), Vec::new(), Vec::new());
    for LicenceRecord { licence, index, .. } in records {
        let role = catalogue.role(&licence.product_name, &licence.allowed_event);
        let alike = records.iter().filter(|other| other.licence.has_role_of(licence));
        let alike: Vec<u64> = alike.map(|other| other.index).collect();
        let words = match (alike.len(), licence.collected) {
            (1, _) => role.clone(),
            (_, true) => t!("{role}: issued {date}, collected", role = role, date = licence.issued_at),
            (_, false) => t!("{role}: issued {date}, not collected", role = role, date = licence.issued_at),
        };
        singles.push(Selection { value: index.to_string(), words, indexes: vec![*index] });
        if alike.first() == Some(index) && (2..records.len()).contains(&alike.len()) {
            let words = t!("{role}: every licence", role = role);
            groups.push(Selection { value: format!("all like {index}"), words, indexes: alike });
        }
    }
    let indexes = records.iter().map(|record| record.index).collect();
    let all = Selection { value: "all".to_owned(), words: t!("All of its licences"), indexes };
    singles.extend(groups);
    singles.extend((records.len() > 1).then_some(all));
    singles
}

/// What revoking the licences at `indexes` would do, and what it would leave.
fn consequences(records: &[LicenceRecord], indexes: &[u64]) -> AnyView {
    let licences = |chosen: bool| {
        records
            .iter()
            .filter(move |record| indexes.contains(&record.index) == chosen)
            .map(|record| &record.licence)
    };
    let effect = if licences(true).any(|licence| licence.collected) {
        t!(
            "This cannot be undone. The business can no longer sign with it, and shoppers see a caution on every batch that it signed."
        )
    } else {
        t!(
            "This cannot be undone. It has not been collected, so it has signed nothing. Its PIN stops working."
        )
    };
    let has_twin = licences(false)
        .any(|left| left.status == Status::Active && licences(true).any(|licence| licence.has_role_of(left)));
    let twin = has_twin.then(|| view! { <Notice tone=Tone::Warn text=t!("The business keeps another licence for the same step, and can go on signing with that.") /> });
    view! { <p>{effect}</p> {twin} }.into_any()
}

#[derive(Clone)]
enum Step {
    Choose,
    Confirm(Selection),
    Done,
}

fn choose(records: Vec<LicenceRecord>) -> AnyView {
    let (staff, job, reason, step) = (Staff::get(), Job::new(), Input::empty(), RwSignal::new(Step::Choose));
    let Some(named) = LicenceRecord::naming(&records).cloned() else { return ().into_any() };
    let (selections, linked) = (selections(&records), Navigation::get().param("licence"));
    let options: Vec<_> = selections.iter().map(|each| (each.value.clone(), each.words.clone())).collect();
    // A link to a licence that has been revoked since must not choose the one that is left.
    let first = selections
        .iter()
        .find(|each| linked.as_ref().map_or(records.len() == 1, |value| *value == each.value));
    let which = Input::new(first.map_or("", |each| &each.value));

    let review = Callback::new(move |()| {
        let (Some(which), Some(_)) = (which.required(), reason.required()) else { return };
        if let Some(selection) = selections.iter().find(|each| each.value == which) {
            step.set(Step::Confirm(selection.clone()));
            browser::focus_soon("form h2");
        }
    });
    let view = move || {
        let (name, holder, options) = (named.legal_name.clone(), named.actor_did.clone(), options.clone());
        match step.get() {
            Step::Choose => view! {
                <Form job=job action=t!("Continue") submit=move || review.run(())>
                    <h2>{name.to_string()}</h2>
                    <Choice label=t!("Licence") input=which options=options />
                    <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
                </Form>
            }
            .into_any(),
            Step::Confirm(Selection { words, indexes, .. }) => {
                let consequences = consequences(&records, &indexes);
                let submit = move || {
                    let request = calls::RevokeLicences {
                        holder: holder.clone(),
                        indexes: indexes.clone(),
                        reason: reason.text(),
                    };
                    job.run(async move { staff.call(request).await.map(|()| step.set(Step::Done)) });
                };
                view! {
                    <Form job=job action=t!("Yes, revoke") dangerous=true submit=submit>
                        <h2 tabindex="-1">{t!("Revoke the licence of {name}?", name = name)}</h2>
                        <p><strong>{words}</strong></p>
                        {consequences}
                    </Form>
                    <Button text=t!("No, go back") press=move || step.set(Step::Choose) />
                }
                .into_any()
            }
            Step::Done => view! {
                <Notice tone=Tone::Good text=t!("The licence of {name} is revoked.", name = name) />
                <Link to=business::path(&holder) text=t!("All of its licences") main=true />
            }
            .into_any(),
        }
    };
    view.into_any()
}
