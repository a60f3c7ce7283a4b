//! One person, and what an admin can do for them.

use leptos::prelude::*;
use sealmark_client::{
    Space, calls,
    person::{Invited, PersonView, Purpose, Standing, Undelivered},
};

use super::{LIST, facts, language, link, list::standing_badge};
use crate::{
    api::route,
    language::locale,
    session::Staff,
    site::site,
    ui::{Button, Confirm, Copyable, Fact, Job, Link, Navigation, Notice, Remote, Screen, Tone},
};

pub(super) fn path(id: &str) -> String {
    route("/portal/person", &[("id", id)])
}

/// What the page's buttons share.
#[derive(Clone, Copy)]
struct Actions {
    staff: Staff,
    id: StoredValue<String>,
    person: Remote<(PersonView, Option<Undelivered>)>,
    /// It outlasts a reload, because it cannot be fetched again.
    link: RwSignal<Option<Invited>>,
}

pub fn page() -> AnyView {
    let (staff, id) = (Staff::get(), StoredValue::new(Navigation::get().param("id").unwrap_or_default()));
    let person = Remote::new(move || staff.call(calls::FindPerson { id: id.get_value() }));
    let actions = Actions { staff, id, person, link: RwSignal::new(None) };
    person.screen(t!("People"), LIST, move |(PersonView { id, details, standing, added, did, request }, undelivered)| {
        let (name, has_key) = (details.name(), did.is_some());
        let key = did.map(|did| view! { <div class="wide"><dt>{t!("Key")}</dt><dd><Copyable value=did.to_string() label=t!("Copy the key") /></dd></div> });
        let news = actions.link.get().map(link::view).or(undelivered.map(link::undelivered));
        let access = match standing {
            Standing::Deactivated => actions.reactivate(),
            _ => view! { {actions.links(standing, has_key)} {actions.deactivate(&name)} }.into_any(),
        };
        let troubles = link::troubles(Some(id.clone()));
        let delete = actions.delete(&name);
        view! {
            <Screen title=name back=LIST>
                {news}
                {troubles}
                {request.map(|message| actions.request(message))}
                <div class="card">
                    <p class="badges">{standing_badge(standing)}</p>
                    <dl class="facts">{facts(&details)} <Fact label=t!("Added") value=locale().day(added) /> {key}</dl>
                    <Link to=route("/portal/edit-person", &[("id", &id)]) text=t!("Edit details") main=standing == Standing::Active />
                </div>
                {access}
                {delete}
            </Screen>
        }
        .into_any()
    })
}

impl Actions {
    fn request(self, message: String) -> AnyView {
        let job = Job::new();
        let close = move || {
            let call = self.staff.call(calls::CloseRequest { id: self.id.get_value() });
            job.run(async move { call.await.map(|()| self.person.reload()) });
        };
        view! {
            <Notice tone=Tone::Warn text=t!("Somebody asked for help with this account. Anybody can write here, so check with the person before you act.")>
                <p class="note">{message}</p>
                <Button text=t!("Mark as dealt with") press=close />
            </Notice>
            {job.view()}
        }
        .into_any()
    }

    fn invite(self, job: Job, purpose: Purpose) {
        let call =
            self.staff.call(calls::InvitePerson { id: self.id.get_value(), purpose, language: language() });
        job.run(async move {
            self.link.set(Some(call.await?));
            self.person.reload();
            Ok(())
        });
    }

    fn links(self, standing: Standing, has_key: bool) -> AnyView {
        let (job, other) = (Job::new(), Job::new());
        if !has_key {
            let text = if standing == Standing::Invited { t!("Make a new invitation") } else { t!("Invite") };
            return view! { <div class="actions"><Button text=text main=true press=move || self.invite(job, Purpose::Join) /></div> {job.view()} }.into_any();
        }
        view! {
            <Confirm
                text=t!("They lost their phone")
                question=t!("Make a link with which they set up their codes again? They keep their password and their key.")
                action=t!("Yes, make the link")
                job=job
                confirmed=move || self.invite(job, Purpose::NewFactor)
            />
            <Confirm
                text=t!("They lost their password and recovery code")
                question=t!("Invite them again? When they accept they get a new key, and read their files again only once another reader shares them.")
                action=t!("Yes, invite again")
                job=other
                confirmed=move || self.invite(other, Purpose::Join)
            />
        }
        .into_any()
    }

    fn set_active(self, job: Job, active: bool) {
        let call = self.staff.call(calls::SetActive { id: self.id.get_value(), active });
        job.run(async move {
            call.await?;
            self.link.set(None);
            self.person.reload();
            Ok(())
        });
    }

    fn deactivate(self, name: &str) -> AnyView {
        let (job, question) = (
            Job::new(),
            t!(
                "Deactivate {name}? They are signed out, and their roles are revoked until you reactivate them. A chain that needs their approval waits until you edit it.",
                name = name
            ),
        );
        view! { <Confirm text=t!("Deactivate") question=question action=t!("Yes, deactivate") job=job confirmed=move || self.set_active(job, false) /> }.into_any()
    }

    fn reactivate(self) -> AnyView {
        let job = Job::new();
        view! { <div class="actions"><Button text=t!("Reactivate") main=true press=move || self.set_active(job, true) /></div> {job.view()} }.into_any()
    }

    fn delete(self, name: &str) -> AnyView {
        let (job, navigation) = (Job::new(), Navigation::get());
        let question = t!(
            "Delete {name} for good, with their key? Their name stays in the log, so that what they signed can still be checked.",
            name = name
        );
        let question = match site().has(Space::Health) {
            true => format!("{question} {}", t!("If they have a health record, it is erased.")),
            false => question,
        };
        let confirmed = move || {
            let call = self.staff.call(calls::DeletePerson { id: self.id.get_value() });
            job.run(async move { call.await.map(|()| navigation.replace(LIST)) });
        };
        view! { <Confirm text=t!("Delete this person") question=question action=t!("Yes, delete") job=job confirmed=confirmed /> }.into_any()
    }
}
