//! The ministry's side: alerts, rounds, and the definitions of materials and recipes.

mod alerts;
mod material;
mod recipe;

pub use alerts::alerts;
use leptos::prelude::*;
pub use material::{material, materials};
pub use recipe::{recipe, recipe_card};
use sealmark_client::supply::{Deliveries, PickupView, Plant, RoundView};
use sealmark_verifier::{batch::DocumentId, json, supply::statement::Ruling, time::DAY};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{
    parts::{round_cards, round_lead, round_row, round_title},
    producer::store_card,
};
use crate::{
    api::route,
    browser,
    language::say,
    product::Catalogue,
    session::Staff,
    ui::{Confirm, Empty, Icon, Input, Job, Link, Navigation, Notice, Remote, Screen, TextField, Tone},
};

/// The answer to `path`, once there are the materials to show it by.
fn fetch<T: DeserializeOwned + Clone + Send + Sync + 'static>(path: String) -> Remote<T> {
    let (staff, catalogue) = (Staff::get(), Catalogue::get());
    Remote::new(move || {
        let (client, path, is_known) = (staff.client(), path.clone(), catalogue.0.is_settled());
        async move { if is_known { staff.watch(client.get(&path).await) } else { std::future::pending().await } }
    })
}

/// A button that asks why, and then posts what `body` makes of that.
fn decision(
    [text, question, action]: [String; 3],
    path: &'static str,
    body: impl Fn(String) -> Value + 'static,
    done: impl Fn() + Copy + 'static,
) -> AnyView {
    let (staff, job, reason) = (Staff::get(), Job::new(), Input::empty());
    let confirmed = move || {
        let Some(body) = reason.required().map(&body) else { return };
        job.run(async move { staff.send::<Value>("POST", path, &body).await.map(|_| done()) });
    };
    staff.is_officer().then(|| view! { <Confirm text=text question=question action=action job=job confirmed=confirmed><TextField label=t!("Reason") input=reason /></Confirm> }).into_any()
}

pub fn staff_round() -> AnyView {
    let remote: Remote<RoundView> =
        fetch(route("/supply/round", &[("id", &Navigation::get().param("id").unwrap_or_default())]));
    let said = RwSignal::new(None);
    remote.screen(t!("Round"), "/portal/alerts", move |round| {
        let ruling = |id: &DocumentId, business_id: Option<String>| {
            let document_id = id.clone();
            move |reason| json::write(&Ruling { document_id: document_id.clone(), business_id: business_id.clone(), reason })
        };
        let done = move |is_cleared: bool| {
            said.set(Some(if is_cleared { t!("Cleared. Every store and batch that holds it has been worked out again.") } else { t!("Withdrawn. It is doubtful in every store and batch that holds it. To recall those batches, trace them.") }));
            remote.reload();
        };
        let clear = |text, business_id| {
            let words = [text, t!("Clear it? It then counts as what was signed, in every batch that holds it."), t!("Yes, clear it")];
            decision(words, "/clear_doubt", ruling(&round.document_id, business_id), move || done(true))
        };
        let action = |pickup: &PickupView| {
            let (id, day) = (pickup.line.business_id.clone(), round.date.to_string());
            let words = [t!("Withdraw this pickup"), t!("Withdraw it? It becomes doubtful in every store and batch that holds it."), t!("Yes, withdraw it")];
            let is_sound = pickup.doubt.as_ref().is_none_or(|doubt| doubt.quantity < pickup.line.quantity);
            Some(
                view! {
                    {pickup.cleared.clone().map(|reason| view! { <p class="note">{reason}</p> })}
                    {pickup.doubt.is_some().then(|| clear(t!("Clear the doubt"), Some(id.clone())))}
                    {is_sound.then(|| decision(words, "/withdraw_pickup", ruling(&round.document_id, Some(id.clone())), move || done(false)))}
                    <Link to=route("/portal/trace", &[("id", &id), ("from", &day), ("to", &day)]) text=t!("Trace and recall") />
                }
                .into_any(),
            )
        };
        let is_doubted = round.pickups.iter().any(|it| it.doubt.is_some()) || round.reception.iter().any(|it| it.doubt.is_some());
        let (cards, all) = (round_cards(&round, action), is_doubted.then(|| clear(t!("Clear all of this round's doubts"), None)));
        let inspections = route("/portal/inspections", &[("round", round.document_id.as_str())]);
        let said = said.get_untracked().map(|text| view! { <Notice tone=Tone::Good text=text /> });
        view! { <Screen title=say(&round_title(&round)) lead=round_lead(&round) back="/portal/alerts">{said} {cards} {all} <Link to=inspections text=t!("Inspections") /></Screen> }.into_any()
    })
}

/// A business's stores, and the rounds that concern it: those of the days in the address, or else of the last month.
pub fn of_business() -> AnyView {
    let id = Navigation::get().param("id").unwrap_or_default();
    let day = |(name, shift)| {
        Navigation::get()
            .param(name)
            .unwrap_or_else(|| browser::day_of(browser::now().plus(shift)).to_string())
    };
    let [from, to] = [("from", -31 * DAY), ("to", DAY)].map(day);
    let path = |path: &str, role: &str| {
        route(path, &[("businessId", &id), ("from", &from), ("to", &to), ("as", role), ("limit", "60")])
    };
    let list = |title: String, rounds: Vec<RoundView>| {
        let rows =
            Vec::from_iter(rounds.iter().map(|round| {
                round_row(round, route("/portal/round", &[("id", round.document_id.as_str())]))
            }));
        (!rows.is_empty()).then(|| view! { <h2>{title}</h2> <ul class="rows">{rows}</ul> }).into_any()
    };
    let (plant, supplied) =
        (fetch::<Plant>(path("/supply/plant", "")), fetch::<Deliveries>(path("/supply/deliveries", "")));
    let [received, carried] =
        ["", "carrier"].map(|role| fetch::<Vec<RoundView>>(path("/supply/rounds", role)));
    let is_empty = move || {
        Some(
            plant.get()?.stores.is_empty()
                && supplied.get()?.rounds.is_empty()
                && received.get()?.is_empty()
                && carried.get()?.is_empty(),
        )
    };
    let stores = |Plant { stores, .. }| {
        (!stores.is_empty()).then(|| view! { <h2>{t!("Stores")}</h2> <div class="pair">{stores.iter().map(|store| store_card(store, None)).collect_view()}</div> }).into_any()
    };
    let back = route("/portal/business", &[("id", &id)]);
    view! {
        <Screen title=t!("Its rounds and stores") back=back>
            <p class="lead">{move || supplied.get().map(|it| it.supplier.name.to_string())}</p>
            {move || (is_empty() == Some(true)).then(|| view! { <Empty icon=Icon::Inbox title=t!("No rounds yet") text=t!("No round of those days concerns this business.") /> })}
            {move || supplied.get().filter(|_| plant.get().is_some_and(|plant| !plant.stores.is_empty())).map(|it| view! { <crate::ui::Link to=route("/portal/completed", &[("q", it.supplier.name.as_str())]) text=t!("Completed batches") /> })}
            {plant.view(stores)}
            {supplied.view(move |it| list(t!("Supplied"), it.rounds))}
            {received.view(move |rounds| list(t!("Received"), rounds))}
            {carried.view(move |rounds| list(t!("Carried"), rounds))}
        </Screen>
    }
    .into_any()
}
