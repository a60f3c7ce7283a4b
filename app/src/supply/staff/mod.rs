//! The ministry's side: alerts, rounds, and the definitions of materials and recipes.

mod material;
mod recipe;

use leptos::prelude::*;
pub use material::{material, materials};
pub use recipe::{recipe, recipe_card};
use sealmark_client::supply::{AlertClosing, AlertView, Deliveries, PickupView, Plant, RoundView};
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
    language::{locale, say},
    product::Catalogue,
    session::Staff,
    ui::{
        Badge, Confirm, Empty, Icon, Input, Job, Link, Navigation, Notice, Remote, Screen, TextField, Tone,
        paged,
    },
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
    view! { <Confirm text=text question=question action=action job=job confirmed=confirmed><TextField label=t!("Reason") input=reason /></Confirm> }.into_any()
}

pub fn alerts() -> AnyView {
    let (staff, is_closed) = (Staff::get(), Navigation::get().param("status").is_some());
    let list = Remote::new(move || {
        staff.page::<AlertView>(route(
            "/alerts",
            &[("status", if is_closed { "closed" } else { "open" }), ("limit", "50")],
        ))
    });
    let card =
        move |AlertView { kind, business_id, name, document_id: id, lines, note, time, .. }: AlertView| {
            let link = |path, id: &str, text| view! { <Link to=route(path, &[("id", id)]) text=text /> };
            let (tone, what, more) = match kind.as_str() {
                "batch" => (
                    Tone::Bad,
                    t!("Outside its rules"),
                    link("/portal/batch", id.as_str(), t!("See the batch")),
                ),
                "shortfall" => (
                    Tone::Bad,
                    t!("Shortfall"),
                    link("/portal/supply", &business_id, t!("Its rounds and stores")),
                ),
                "returned" => (
                    Tone::Warn,
                    t!("Corrected"),
                    link("/portal/supply", &business_id, t!("Its rounds and stores")),
                ),
                "dispute" => {
                    (Tone::Bad, t!("Disputed"), link("/portal/round", id.as_str(), t!("See the round")))
                }
                _ => (Tone::Warn, t!("In doubt"), link("/portal/round", id.as_str(), t!("See the round"))),
            };
            let words =
                [t!("Close this alert"), t!("Close it? Whatever is doubtful stays so."), t!("Yes, close it")];
            let closing = move |note| json::write(&AlertClosing { document_id: id.clone(), note });
            let close = (!is_closed).then(|| decision(words, "/close_alert", closing, move || list.reload()));
            let note = note
                .or((lines.is_empty()).then(|| t!("Nothing is wrong any more.")))
                .map(|note| view! { <p class="note">{note}</p> });
            view! {
            <li class="card">
                <div class="spread"><h2>{name.to_string()}</h2> <Badge tone=tone text=what /></div>
                <p class="muted">{format!("{business_id} · {}", locale().time(time))}</p>
                <ul class="bullets">{lines.iter().take(5).map(|line| view! { <li>{say(line)}</li> }).collect_view()}</ul>
                {(lines.len() > 5).then(|| view! { <p>{t!("And {count} more.", count = lines.len() - 5)}</p> })}
                {note}
                <div class="actions">{more}</div>
                {close}
            </li>
        }
        .into_any()
        };
    let empty = || {
        view! { <Empty icon=Icon::Check title=t!("No alerts") text=t!("Doubtful goods, disputes, and batches that break their rules appear here.") /> }.into_any()
    };
    let (title, other, text) = if is_closed {
        (t!("Closed alerts"), "/portal/alerts", t!("Open alerts"))
    } else {
        (t!("Alerts"), "/portal/alerts?status=closed", t!("Closed alerts"))
    };
    view! { <Screen title=title>{list.view(move |page| paged(staff.client(), page, card, empty))} <Link to=other text=text /></Screen> }.into_any()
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
        let said = said.get_untracked().map(|text| view! { <Notice tone=Tone::Good text=text /> });
        view! { <Screen title=say(&round_title(&round)) lead=round_lead(&round) back="/portal/alerts">{said} {cards} {all}</Screen> }.into_any()
    })
}

/// A business's stores, and the rounds of the last month that concern it.
pub fn of_business() -> AnyView {
    let id = Navigation::get().param("id").unwrap_or_default();
    let [from, to] = [-31 * DAY, DAY].map(|shift| browser::day_of(browser::now().plus(shift)).to_string());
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
            {move || (is_empty() == Some(true)).then(|| view! { <Empty icon=Icon::Inbox title=t!("No rounds yet") text=t!("No round of the last month concerns this business.") /> })}
            {plant.view(stores)}
            {supplied.view(move |it| list(t!("Supplied"), it.rounds))}
            {received.view(move |rounds| list(t!("Received"), rounds))}
            {carried.view(move |rounds| list(t!("Carried"), rounds))}
        </Screen>
    }
    .into_any()
}
