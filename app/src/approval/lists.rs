//! Lists of chains: a person's own, and for an admin all.

use leptos::prelude::*;
use sealmark_client::{
    approval::{ChainSummary, ListedChain},
    calls,
};

use crate::{
    api::route,
    session::{Desk, Staff},
    ui::{Badge, Empty, Icon, Link, Remote, Row, Screen, Tone},
};

fn rows(mode: &str, chains: impl IntoIterator<Item = ListedChain>) -> AnyView {
    let row = |ListedChain { summary, retired, .. }| {
        let ChainSummary { id, name, steps, for_licences, is_new, awaiting, leads } = summary;
        let badge = |shown: bool, tone, text| shown.then(|| view! { <Badge tone=tone text=text /> });
        let steps = steps.iter().map(ToString::to_string).collect::<Vec<_>>().join(" → ");
        view! {
            <Row to=route(&format!("/{mode}/chain"), &[("id", &id)]) title=name.to_string()>
                <p class="muted">{steps}</p>
                <p class="badges">
                    {badge(awaiting > 0, Tone::Warn, t!("Waiting for you: {count}", count = awaiting))}
                    {badge(is_new, Tone::Good, t!("New"))}
                    {badge(leads, Tone::Plain, t!("You lead it"))}
                    {badge(for_licences, Tone::Plain, t!("For licences"))}
                    {badge(retired, Tone::Plain, t!("Retired"))}
                </p>
            </Row>
        }
    };
    view! { <ul class="rows">{chains.into_iter().map(row).collect_view()}</ul> }.into_any()
}

pub fn my_chains() -> AnyView {
    let desk = Desk::get();
    let list = Remote::new(move || desk.call(calls::ListMyChains {})).view(|chains| {
        if chains.is_empty() {
            return view! { <Empty icon=Icon::Inbox title=t!("No chains yet") text=t!("A chain appears here once an admin gives you a part in it.") /> }.into_any();
        }
        let (awaiting, others): (Vec<_>, Vec<_>) = chains.into_iter().partition(|chain| chain.summary.awaiting > 0);
        let (led, joined): (Vec<_>, Vec<_>) = others.into_iter().partition(|chain| chain.summary.leads);
        let section = |(title, chains): (String, Vec<ListedChain>)| (!chains.is_empty()).then(|| view! { <h2>{title}</h2> {rows("desk", chains)} });
        [(t!("Waiting for you"), awaiting), (t!("Chains that I lead"), led), (t!("Chains that I take part in"), joined)].into_iter().map(section).collect_view().into_any()
    });
    view! { <Screen title=t!("My chains")>{list}</Screen> }.into_any()
}

pub fn all_chains() -> AnyView {
    let staff = Staff::get();
    let list = Remote::new(move || staff.call(calls::ListAllChains {})).view(|chains| match chains.is_empty() {
        true => view! { <Empty icon=Icon::Inbox title=t!("No chains yet") text=t!("A chain passes documents through a fixed series of sign-offs. Add its people first.") /> }.into_any(),
        false => rows("portal", chains),
    });
    view! { <Screen title=t!("Approval chains")>{list} <Link to="/portal/edit-chain" text=t!("New chain") main=true /></Screen> }.into_any()
}
