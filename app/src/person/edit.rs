//! Adding a person, or editing the one that the address names.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    person::{Column, Details, Invited, Typed, role_key},
};
use sealmark_verifier::person::Role;

use super::{LIST, language, link, page, role_name};
use crate::{
    failure::Result,
    language::say,
    session::Staff,
    ui::{Checks, Form, Input, Job, Link, Navigation, Remote, Screen, TextField},
};

pub fn edit() -> AnyView {
    let (staff, added) = (Staff::get(), RwSignal::new(None));
    let Some(id) = Navigation::get().param("id") else {
        return (move || added.get().map_or_else(|| untrack(|| form(None, Typed::default(), added)), done))
            .into_any();
    };
    // Untracked, or a renewed session would throw away what has been typed.
    Remote::new(move || untrack(|| staff.call(calls::FindPerson { id: id.clone() }))).screen(
        t!("Edit details"),
        LIST,
        move |(person, _)| form(Some(person.id), person.details.typed(), added),
    )
}

type Added = (String, Invited);

fn done((name, invited): Added) -> AnyView {
    view! {
        <Screen title=t!("{name} is added", name = name) back=LIST>
            {link::view(invited)}
            <Link to="/portal/edit-person" text=t!("Add another person") main=true />
        </Screen>
    }
    .into_any()
}

/// The admin has been told what another made of the details that they changed too, so their next save replaces those.
fn accept_overwriting(before: &mut Typed, typed: &Typed, stored: Typed) {
    for ((before, typed), stored) in before.iter_mut().zip(typed).zip(stored).take(Column::Roles as usize) {
        if before != typed {
            *before = stored;
        }
    }
}

/// The server's answer, or `None` after marking the field that it blames.
fn unless_marked<T>(email: Input, phone: Input, answer: Result<T>) -> Result<Option<T>> {
    phone.unless_blamed("phone", email.unless_blamed("email", answer)).map(Option::flatten)
}

fn form(id: Option<String>, typed: Typed, added: RwSignal<Option<Added>>) -> AnyView {
    let before = StoredValue::new(typed.clone());
    let (staff, navigation, job, inputs) =
        (Staff::get(), Navigation::get(), Job::new(), typed.map(Input::new));
    let [first_name, last_name, email, phone, company, description, roles] = inputs;
    let (title, action, back) = match &id {
        Some(id) => (t!("Edit details"), t!("Save"), page::path(id)),
        None => (t!("Add a person"), t!("Add and invite"), LIST.to_owned()),
    };
    let phone_hint = if id.is_some() {
        t!("A new number has to be confirmed by a code.")
    } else {
        t!("With its country code, as in +357 99 123456.")
    };
    let submit = move || {
        let (id, typed, seen) = (id.clone(), inputs.map(Input::text), before.get_value());
        let mark = |(column, cause): (Column, _)| {
            inputs.get(column as usize).into_iter().for_each(|input| input.refuse(say(&cause)))
        };
        let Ok(details) = Details::parse(&typed).map_err(|faults| faults.into_iter().for_each(mark)) else {
            return;
        };
        job.run(async move {
            if let Some(id) = id {
                let call = calls::ChangePerson { id: id.clone(), before: seen, typed: typed.clone() };
                let saved = staff.call(call).await;
                if saved.as_ref().is_err_and(|failure| failure.problem().code == "ChangedMeanwhile") {
                    let (stored, _) = staff.call(calls::FindPerson { id: id.clone() }).await?;
                    before.update_value(|before| accept_overwriting(before, &typed, stored.details.typed()));
                }
                unless_marked(email, phone, saved)?.inspect(|()| navigation.replace(&page::path(&id)));
            } else {
                let invited = unless_marked(
                    email,
                    phone,
                    staff.call(calls::AddPerson { typed, language: language() }).await,
                )?;
                invited.into_iter().for_each(|(_, invited)| added.set(Some((details.name(), invited))));
            }
            Ok(())
        });
    };
    let label = |column: Column| say(&column.heading());
    let options = Role::ALL.map(|role| (role_key(role), role_name(role))).to_vec();
    view! {
        <Screen title=title back=back>
            <Form job=job action=action submit=submit>
                <div class="pair">
                    <TextField label=label(Column::FirstName) input=first_name />
                    <TextField label=label(Column::LastName) input=last_name />
                    <TextField label=label(Column::Email) hint=t!("They sign in with it.") input=email keyboard="email" />
                    <TextField label=label(Column::Phone) hint=phone_hint input=phone kind="tel" />
                </div>
                <TextField label=label(Column::Company) hint=t!("Optional.") input=company />
                <TextField label=label(Column::Description) hint=t!("Optional. Only admins see it.") input=description kind="lines" />
                <Checks label=label(Column::Roles) input=roles options=options hint=t!("Optional. Admins and inspectors can also use this portal.") />
            </Form>
        </Screen>
    }
    .into_any()
}
