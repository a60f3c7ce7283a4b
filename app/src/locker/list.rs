//! A person's lockers, and asking a bank for a new one.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    locker::{LockerSummary, Standing, new_id},
    vault::Contents,
};
use sealmark_verifier::{locker::Act, name::Label, private::Party};

use super::{LIST, open::send, path, state_badge};
use crate::{
    grant,
    session::Desk,
    ui::{Empty, Form, Icon, Input, Job, Link, Navigation, Remote, Row, Screen, Select, TextField, older},
};

fn row(LockerSummary { id, name, owner, standing, .. }: LockerSummary) -> AnyView {
    let (whose, badge) = match standing {
        Standing::Owner(state) => (t!("Yours"), state_badge(state)),
        Standing::Agent(state) => (t!("Kept for {name}", name = owner), state_badge(state)),
        Standing::ThirdParty(stage) => (t!("Owned by {name}", name = owner), grant::badge(stage)),
    };
    view! { <Row to=path(&id) title=name.to_string()><p class="badges">{badge} <span class="muted">{whose}</span></p></Row> }.into_any()
}

pub fn list() -> AnyView {
    let desk = Desk::get();
    let part = |(lockers, has_more): (Vec<LockerSummary>, bool)| {
        let before = lockers.last().map(|last| last.index).filter(|_| has_more);
        let shown = match lockers.is_empty() {
            true => view! { <Empty icon=Icon::Box title=t!("No lockers yet") text=t!("In a locker, a bank keeps a document for you, and you decide who sees it.") /> }.into_any(),
            false => view! { <ul class="rows">{lockers.into_iter().map(row).collect_view()}</ul> }.into_any(),
        };
        (shown, before)
    };
    let lockers = older(move |before| desk.call(calls::MyLockers { before }), part);
    view! { <Screen title=t!("Lockers")>{lockers} <Link to="/desk/new-locker" text=t!("New locker") main=true /></Screen> }.into_any()
}

pub fn new_locker(wallet: Contents) -> AnyView {
    let desk = Desk::get();
    let form = Remote::new(move || desk.call(calls::BankAgents {})).view(move |agents| match agents.is_empty() {
        true => view! { <Empty icon=Icon::People title=t!("There is no bank agent yet") text=t!("An admin gives that role to somebody at the bank.") /> }.into_any(),
        false => form(desk, wallet.clone(), agents),
    });
    view! { <Screen title=t!("New locker") lead=t!("The agent reviews your documents, and puts them in.") back=LIST>{form}</Screen> }.into_any()
}

fn form(desk: Desk, wallet: Contents, agents: Vec<(Party, String)>) -> AnyView {
    let only = if let [(agent, _)] = agents.as_slice() { agent.person.as_str() } else { "" };
    let (job, navigation, name, chosen) = (Job::new(), Navigation::get(), Input::empty(), Input::new(only));
    let option = |(agent, company): &(Party, String)| {
        (
            agent.person.clone(),
            if company.is_empty() { agent.name.clone() } else { format!("{} · {company}", agent.name) },
        )
    };
    let options: Vec<_> = agents.iter().map(option).collect();
    // One id for every try, so that a lost answer cannot make two lockers.
    let id = new_id();
    let submit = move || {
        let (Some(name), Some(chosen)) = (name.parse(Label::parse), chosen.required()) else { return };
        let Some((agent, _)) = agents.iter().find(|(agent, _)| agent.person == chosen).cloned() else {
            return;
        };
        let (wallet, id) = (wallet.clone(), id.clone());
        job.run(async move {
            let id = id?;
            match send(&desk.device(wallet).await?, &id, None, Act::Requested { name, agent }).await {
                Err(failure) if failure.problem().code != "RecordMoved" => return Err(failure),
                _ => navigation.replace(&path(&id)),
            }
            Ok(())
        });
    };
    view! {
        <Form job=job action=t!("Ask for the locker") submit=submit>
            <TextField label=t!("Name of the locker") hint=t!("The operator, and anybody with its link, can see this name.") input=name />
            <Select label=t!("Bank agent") input=chosen options=options />
        </Form>
    }
    .into_any()
}
