//! What leaves a store other than for a batch, and a producer's latest statements, to correct.

use leptos::prelude::*;
use sealmark_client::supply::{Plant, RoundView, StoreEventView, StoreView};
use sealmark_verifier::{
    json,
    licence::VerifiedLicence,
    product::Amount,
    supply::{
        Mix,
        statement::{StoreAct, StorePart, StoreStatement},
    },
    text,
};

use super::{
    Effects, in_hand, store_card,
    store_field::{StoreField, names},
};
use crate::{
    api::route,
    batch::list_screen,
    language::{locale, say},
    supply::{
        books::{self, PLANT, with_plant},
        carrier::business_field,
        parts::{material, positive, round_row, typed},
        signing::{Signed, Signing, queue_view},
        supplier::choice,
    },
    ui::{Checks, Choice, Form, Input, Link, Navigation, Row, Screen, TextField, not_found},
};

const ACTS: [StoreAct; 5] =
    [StoreAct::Cleaned, StoreAct::Moved, StoreAct::Used, StoreAct::Discarded, StoreAct::Sold];

fn name_of(act: StoreAct) -> String {
    json::write(&act).as_str().unwrap_or_default().to_owned()
}

pub fn store_event(licence: VerifiedLicence) -> AnyView {
    let navigation = Navigation::get();
    let [name, of, corrected] =
        ["store", "material", "correct"].map(|name| navigation.param(name).unwrap_or_default());
    with_plant(t!("Store"), move |plant| {
        let plant = in_hand(plant, &licence);
        let event = plant.events.iter().find(|event| event.document_id.as_str() == corrected);
        let (name, of) = event.map_or((name.to_uppercase(), of.as_str()), |event| {
            (event.part.store.as_str().to_uppercase(), event.material.as_str())
        });
        let store = plant.stores.iter().find(|store| {
            store.name.as_str().to_uppercase() == name && store.material.as_str().eq_ignore_ascii_case(of)
        });
        store.map_or_else(
            || not_found("/"),
            |store| form(licence.clone(), &plant, store.clone(), event.cloned()),
        )
    })
}

fn form(
    licence: VerifiedLicence,
    plant: &Plant,
    store: StoreView,
    corrected: Option<StoreEventView>,
) -> AnyView {
    let (signing, defined, is_correction) =
        (Signing::new(licence), material(&store.material), corrected.is_some());
    let before: Option<StorePart> =
        signing.entered("/confidential").or(corrected.as_ref().map(|event| event.part.clone()));
    let act = signing
        .entered("/act")
        .or(corrected.as_ref().map(|event| name_of(event.act)))
        .or(Navigation::get().param("act"));
    let (act, amount, buyer, is_undone) = (
        Input::new(act.unwrap_or_default()),
        Input::new(before.as_ref().and_then(|part| part.quantity).map(typed).unwrap_or_default()),
        Input::new(before.as_ref().and_then(|part| part.to.clone()).unwrap_or_default()),
        Input::empty(),
    );
    let mut others = names(&plant.stores, &store.material);
    others.retain(|name| name != store.name.as_str());
    let other = StoreField::new(others, before.as_ref().and_then(|part| part.to_store.as_ref()));
    let chosen = Memo::new(move |_| ACTS.into_iter().find(|one| name_of(*one) == act.value.get()));
    let (unit, of, held) = (defined.unit.to_string(), store.material.clone(), defined.say(store.mix.total()));
    let fields = move || {
        let how_much =
            view! { <TextField label=t!("How much") input=amount keyboard="decimal" unit=unit.clone() /> };
        Some(match chosen.get()? {
            StoreAct::Cleaned if is_correction => return None,
            StoreAct::Cleaned => {
                view! { <p>{t!("Whatever is still in it ({amount}) is written off.", amount = held)}</p> }
                    .into_any()
            }
            StoreAct::Moved => view! { {how_much} {other.view(t!("Into which store"))} }.into_any(),
            StoreAct::Sold => {
                view! { {how_much} {untrack(|| business_field(t!("Buyer"), buyer, of.clone(), None))} }
                    .into_any()
            }
            StoreAct::Used | StoreAct::Discarded => how_much.into_any(),
        })
    };
    let (card, title, stores) = (store_card(&store, None), store.name.to_string(), plant.stores.clone());
    let submit = move || {
        let Some(act) = act.required().and(chosen.get_untracked()) else { return };
        let quantity = match act {
            _ if !is_undone.text().is_empty() => Some(Some(Amount::ZERO)),
            StoreAct::Cleaned => Some(None),
            _ => positive(amount, &defined.unit).map(Some),
        };
        let to_store = if act == StoreAct::Moved { other.read().map(Some) } else { Some(None) };
        let to = if act == StoreAct::Sold { buyer.required().map(Some) } else { Some(None) };
        let (Some(quantity), Some(to_store), Some(to)) = (quantity, to_store, to) else { return };
        let part = StorePart { store: store.name.clone(), quantity, to_store, to, reference: None };
        let mut public = json::write(&StoreStatement { material: store.material.clone(), act });
        if let (Some(event), Some(members)) = (&corrected, public.as_object_mut()) {
            members.insert("documentId".to_owned(), json::write(&event.document_id));
        }
        let about = json::write(&if is_correction {
            Effects::default()
        } else {
            effects(&stores, store.clone(), &part)
        });
        let (title, corrects) = (
            text!("{store}: {act}", store = part.store, act = act),
            corrected.as_ref().map(|event| event.index),
        );
        signing.send(Signed {
            title,
            route: "/store_event",
            public,
            part: json::write(&part),
            corrects,
            about,
            draft: "store event".to_owned(),
        });
    };
    view! {
        <Screen title=title back="/">
            {signing.refusal()}
            <Form job=signing.job action=if is_correction { t!("Sign the correction") } else { t!("Sign and send") } submit=submit>
                <Choice label=t!("What has happened") input=act options=ACTS.map(|act| (name_of(act), say(&act))).to_vec() />
                {fields}
                {is_correction.then(|| view! { <Checks label=t!("Or take it back") input=is_undone options=vec![("yes", t!("It did not happen"))] hint=String::new() /> {signing.reason_field(false)} })}
            </Form>
            <h2>{t!("What it holds")}</h2>
            {card}
        </Screen>
    }
    .into_any()
}

fn effects(stores: &[StoreView], mut store: StoreView, part: &StorePart) -> Effects {
    let taken = store.mix.take(part.quantity.unwrap_or(store.mix.total()).min(store.mix.total()));
    store.fresh_until = store.fresh_until.filter(|_| part.quantity.is_some());
    let other = part.to_store.clone().map(|name| {
        let known =
            stores.iter().find(|other| (&other.name, &other.material) == (&name, &store.material)).cloned();
        let mut other = known.unwrap_or_else(|| StoreView { name, mix: Mix::default(), ..store.clone() });
        other.mix.add(&taken);
        other
    });
    Effects { vat: None, stores: other.into_iter().chain([store]).collect() }
}

pub fn history(licence: VerifiedLicence) -> AnyView {
    let signing = Signing::new(licence);
    list_screen(t!("History and settings"), move |refresh| {
        let rounds =
            books::once("/supply/rounds?limit=30".to_owned(), false).view(|mut rounds: Vec<RoundView>| {
                rounds.retain(|round| round.received);
                let rows = Vec::from_iter(rounds.iter().map(|round| {
                    round_row(round, route("/wallet/supply/signed", &[("id", round.document_id.as_str())]))
                }));
                (!rows.is_empty())
                    .then(|| view! { <h2>{t!("Latest rounds")}</h2> <ul class="rows">{rows}</ul> })
                    .into_any()
            });
        let rest = books::live(PLANT.to_owned(), refresh).view(move |Plant { events, names_farms, .. }| {
            let row = |StoreEventView { document_id, time, material: name, act, part, .. }: StoreEventView| {
                let amount = part.quantity.map(|amount| format!(" · {}", say(&material(&name).say_exactly(amount)))).unwrap_or_default();
                let title = t!("{store}: {act}", store = part.store, act = act) + &amount;
                view! { <Row to=route("/wallet/supply/event", &[("correct", document_id.as_str())]) title=title><p class="muted">{locale().time(time)}</p></Row> }
            };
            let naming = match names_farms {
                true => choice(signing, t!("Your packs' pages name those of your farms that allow it."), text!("Stop naming farms"), false),
                false => choice(signing, t!("Your packs' pages name no farm. A name that is shown stays on the packs that are made meanwhile."), text!("Name the farms that allow it"), true),
            };
            let events = (!events.is_empty()).then(|| view! { <h2>{t!("Stores")}</h2> <ul class="rows">{events.into_iter().map(row).collect_view()}</ul> });
            view! { {naming} {signing.job.view()} {events} }.into_any()
        });
        view! { {queue_view()} <Link to="/wallet/codes" text=t!("Finished batches, to see or correct") /> {rest} {rounds} }.into_any()
    })
}
