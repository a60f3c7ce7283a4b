//! The portal revokes a business's licences for cause, with a reason and a confirmation.

use leptos::prelude::*;
use sealmark_client::{calls::register as calls, register::BusinessPage};
use sealmark_verifier::{json, time::Date};
use serde_json::Value;

use super::{LIST, picker, scope_in, scope_key, scope_name};
use crate::{
    api::route,
    browser,
    licence::business_path,
    session::Staff,
    ui::{Button, Choice, Form, Input, Job, Link, Navigation, Notice, Remote, Screen, TextField, Tone},
};

const ALL: &str = "all";

pub fn revoke() -> AnyView {
    let (staff, navigation) = (Staff::get(), Navigation::get());
    let Some(id) = navigation.param("id").or(navigation.param("did")) else {
        let business = Input::empty();
        let submit = move || {
            business
                .required()
                .into_iter()
                .for_each(|id| navigation.go(&route("/portal/revoke", &[("id", &id)])))
        };
        let form = view! { <Form job=Job::new() action=t!("Find its licences") submit=submit>{picker(t!("Business"), business)}</Form> };
        return view! { <Screen title=t!("Revoke licence") back=LIST>{form}</Screen> }.into_any();
    };
    let (back, page) =
        (business_path(&id), Remote::new(move || staff.call(calls::BusinessPage { id: id.clone() })));
    view! { <Screen title=t!("Revoke licence") back=back>{page.view(choose)}</Screen> }.into_any()
}

#[derive(Clone, Copy)]
enum Step {
    Choose,
    /// With the first day in doubt.
    Confirm(Option<Date>),
    Done,
}

/// Each licence that the business has or has had, and then all of them. An ended one may have signed something.
fn options(BusinessPage { business, issued, .. }: &BusinessPage) -> Vec<(String, String)> {
    let of_wallets = issued.iter().filter_map(|record| json::read(&json::write(&record.licence)).ok());
    let mut options = Vec::new();
    for scope in
        business.licences.iter().chain(&business.revoked_licences).map(|held| held.scope()).chain(of_wallets)
    {
        let option = (scope_key(&scope), scope_name(&scope));
        options.extend((!options.contains(&option)).then_some(option));
    }
    options.extend((options.len() > 1).then(|| (ALL.to_owned(), t!("All of its licences"))));
    options
}

fn choose(page: BusinessPage) -> AnyView {
    let (staff, job, step, options) = (Staff::get(), Job::new(), RwSignal::new(Step::Choose), options(&page));
    let (id, name) = (page.business.business_id, page.business.legal_name);
    let which = match options.as_slice() {
        [] => return view! { <Notice tone=Tone::Plain text=t!("{name} has no licence to revoke.", name = name) /> }.into_any(),
        [(only, _)] => Input::new(only),
        _ => Input::empty(),
    };
    let (reason, from) = (Input::empty(), Input::empty());
    let review = move || {
        let day = if from.text().is_empty() { Some(None) } else { from.parse(Date::parse).map(Some) };
        if let (Some(_), Some(_), Some(day)) = (which.required(), reason.required(), day) {
            step.set(Step::Confirm(day));
            browser::focus_soon("form h2");
        }
    };
    let view = move || {
        let (id, name, options) = (id.clone(), name.clone(), options.clone());
        match step.get() {
            Step::Choose => view! {
                <Form job=job action=t!("Continue") submit=review>
                    <h2>{name.to_string()}</h2>
                    <Choice label=t!("Licence") input=which options=options />
                    <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
                    <TextField label=t!("First day in doubt") hint=t!("Optional. What was signed before that day gets no caution.") input=from kind="date" />
                </Form>
            }
            .into_any(),
            Step::Confirm(day) => {
                let words = options.into_iter().find(|(value, _)| *value == which.text()).map(|(_, words)| words);
                let effect = match day {
                    Some(day) => t!("This cannot be undone. None of its wallets can sign with it, and shoppers see a caution on every batch that they signed from {date} on.", date = day),
                    None => t!("This cannot be undone. None of its wallets can sign with it, and shoppers see a caution on every batch that they signed."),
                };
                let submit = move || {
                    let scope = json::write(&scope_in(&which.text())).as_object().cloned().unwrap_or_default();
                    let own = [("businessId", id.as_str().into()), ("reason", reason.text().into()), ("from", json::write(&day))];
                    let request = json::object(scope.into_iter().chain(own.map(|(name, value)| (name.to_owned(), value))));
                    job.run(async move {
                        let answer = from.unless_blamed("from", staff.send::<Value>("POST", "/revoke_vc", &request).await)?;
                        step.set(if answer.is_some() { Step::Done } else { Step::Choose });
                        Ok(())
                    });
                };
                view! {
                    <Form job=job action=t!("Yes, revoke") dangerous=true submit=submit>
                        <h2 tabindex="-1">{t!("Revoke the licence of {name}?", name = name)}</h2>
                        <p><strong>{words}</strong></p>
                        <p>{effect}</p>
                    </Form>
                    <Button text=t!("No, go back") press=move || step.set(Step::Choose) />
                }
                .into_any()
            }
            Step::Done => view! {
                <Notice tone=Tone::Good text=t!("The licence of {name} is revoked.", name = name) />
                <Link to=business_path(&id) text=t!("All of its licences") main=true />
            }
            .into_any(),
        }
    };
    view.into_any()
}
