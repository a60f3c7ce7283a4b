//! Takes a round into the stores. Its doubts are shown first.

use leptos::prelude::*;
use sealmark_client::supply::{Plant, RoundView, StoreView};
use sealmark_verifier::{
    json,
    licence::VerifiedLicence,
    product::Amount,
    supply::{
        Deed, Mix, Reception,
        statement::{Intake, ReceivePart},
    },
    text,
};

use super::{
    Effects, in_hand,
    store_field::{StoreField, names},
};
use crate::{
    api::route,
    language::say,
    session::{Wallet, wallet::NUMBER},
    supply::{
        books::{self, with_plant},
        parts::{
            all, doubts, level, material, material_label, peek, positive, round_lead, round_title, typed,
        },
        signing::{Signed, Signing},
    },
    ui::{Button, Form, Icon, Input, Link, Navigation, Repeated, Screen, Select, TextField},
};

#[derive(Clone, Copy)]
struct Line {
    store: StoreField,
    quantity: Input,
    /// With commas between them.
    kinds: Input,
}

pub fn receive(licence: VerifiedLicence) -> AnyView {
    let navigation = Navigation::get();
    let id = navigation.param("id").or(navigation.param("correct")).unwrap_or_default();
    with_plant(t!("Round"), move |plant| {
        let (waiting, licence) =
            (plant.incoming.iter().find(|round| round.document_id.as_str() == id).cloned(), licence.clone());
        let plant = in_hand(plant, &licence);
        match waiting {
            Some(round) => form(licence, &plant, round),
            None => books::once(route("/supply/round", &[("id", &id)]), false).screen(
                t!("Round"),
                "/",
                move |round| form(licence.clone(), &plant, round),
            ),
        }
    })
}

/// The stores once `into` is in them. A compartment is reckoned as the whole round is.
fn effects(stores: &[StoreView], round: &RoundView, into: &[Intake]) -> Effects {
    let mut changed: Vec<StoreView> =
        stores.iter().filter(|store| store.material == round.material).cloned().collect();
    for line in into {
        if changed.iter().all(|store| store.name != line.store) {
            changed.push(StoreView {
                name: line.store.clone(),
                material: round.material.clone(),
                mix: Mix::default(),
                fresh_until: None,
            });
        }
        let is_own = |kind: &String| {
            if line.kinds.is_empty() {
                into.iter().all(|other| !other.kinds.contains(kind))
            } else {
                line.kinds.contains(kind)
            }
        };
        let mut mix = round.mix.clone();
        mix.kinds.retain(|kind, _| is_own(kind));
        changed
            .iter_mut()
            .filter(|store| store.name == line.store)
            .for_each(|store| store.mix.add(&mix.resized(line.quantity)));
    }
    Effects { vat: None, stores: changed }
}

fn form(licence: VerifiedLicence, plant: &Plant, round: RoundView) -> AnyView {
    let (signing, defined, stores) = (
        Signing::new(licence),
        StoredValue::new(material(&round.material)),
        StoredValue::new(names(&plant.stores, &round.material)),
    );
    let line = move |line: Option<&Intake>| Line {
        store: StoreField::new(stores.get_value(), line.map(|line| &line.store)),
        quantity: Input::new(line.map(|line| typed(line.quantity)).unwrap_or_default()),
        kinds: Input::new(line.map(|line| line.kinds.join(",")).unwrap_or_default()),
    };
    let before: Vec<Intake> = signing
        .entered("/confidential/into")
        .or(round.reception.as_ref().map(|it| it.into.clone()))
        .unwrap_or_default();
    let (first, more) =
        (line(before.first()), Repeated::new(before.iter().skip(1).map(|intake| line(Some(intake)))));
    let (corrects, draft) = (
        round.reception.as_ref().map(|it| it.index),
        format!("receive {} {}", round.document_id, before.len()),
    );
    let inputs = [
        ("store".to_owned(), first.store.chosen),
        ("new".to_owned(), first.store.new),
        (format!("{NUMBER}quantity"), first.quantity),
    ];
    Wallet::get().keep_draft(draft.clone(), inputs.to_vec());
    let lines = move || [vec![first], more.get()].concat();

    let kinds = StoredValue::new(Vec::from_iter(
        defined
            .get_value()
            .kinds
            .into_iter()
            .filter(|kind| round.pickups.iter().any(|it| it.line.kind == kind.kind.key())),
    ));
    let fields = move |line: Line| {
        let mut options = vec![(String::new(), t!("All that no other store takes"))];
        options.extend(kinds.get_value().iter().map(|kind| (kind.kind.key(), say(&kind.label.text()))));
        options.extend(
            Some(line.kinds.text()).filter(|kinds| kinds.contains(',')).map(|kinds| (kinds.clone(), kinds)),
        );
        let has_several = options.len() > 2;
        let is_split = move || has_several && (!more.get().is_empty() || !line.kinds.value.read().is_empty());
        view! {
            {line.store.view(t!("Into which store"))}
            <TextField label=t!("As metered") input=line.quantity keyboard="decimal" unit=defined.get_value().unit.to_string() />
            <div hidden=move || !is_split()><Select label=t!("Compartment") input=line.kinds options=options /></div>
        }
        .into_any()
    };
    let picked = round.mix.clone();
    let check = move || {
        let material = defined.get_value();
        let metered =
            lines().iter().map(|line| peek(line.quantity, &material.unit)).sum::<Option<Amount>>()?;
        let (gap, (_, excess)) = (picked.total() - metered, Reception::meter(&picked, metered, &[]));
        let text = match () {
            () if excess > Amount::ZERO => t!(
                "That is over 2% more than was picked up, so {amount} will be doubtful.",
                amount = material.say(excess)
            ),
            () if picked.share(gap) > Amount::parse("2").ok()? => t!(
                "That is {amount} less than was picked up. It comes off the kinds that are not limited.",
                amount = material.say(gap)
            ),
            () => return None,
        };
        Some(view! { <p class="notice warn" role="status">{text}</p> })
    };
    let shown = (
        say(&round_title(&round)),
        round_lead(&round),
        doubts(&round),
        level(material_label(&round.material), &round.mix, &defined.get_value()),
    );
    let (all_pickups, known) =
        (route("/wallet/supply/signed", &[("id", round.document_id.as_str())]), plant.stores.clone());
    let submit = move || {
        let intake = |line: Line| {
            let (store, quantity) = (line.store.read(), positive(line.quantity, &defined.get_value().unit));
            Some(Intake {
                store: store?,
                quantity: quantity?,
                kinds: line.kinds.text().split_terminator(',').map(str::to_owned).collect(),
            })
        };
        let Some(into) = all(untrack(lines).into_iter().map(intake)) else { return };
        let title = text!(
            "{round}, received into {stores}",
            round = round_title(&round),
            stores = Vec::from_iter(into.iter().map(|line| &line.store))
        );
        let about =
            json::write(&corrects.map_or_else(|| effects(&known, &round, &into), |_| Effects::default()));
        let mut public = vec![("round", json::write(&round.document_id))];
        public.extend(
            corrects.map(|_| ("documentId", json::write(&Deed::id_of_reception(&round.document_id)))),
        );
        signing.send(Signed {
            title,
            route: "/receive",
            public: json::object(public),
            part: json::write(&ReceivePart { into }),
            corrects,
            about,
            draft: draft.clone(),
        });
    };
    let (title, lead, doubts, level) = shown;
    view! {
        <Screen title=title lead=lead back="/">
            {signing.refusal()}
            {doubts}
            <section class="card"><h2>{t!("Picked up")}</h2> {level}</section>
            <Form job=signing.job action=if corrects.is_some() { t!("Sign the correction") } else { t!("Sign the reception") } submit=submit>
                {fields(first)}
                {more.rows(|_, number| t!("Store {number}", number = number + 1), fields)}
                <div class="actions"><Button text=t!("Some goes into another store") icon=Icon::Plus press=move || more.push(|| line(None)) /></div>
                {check}
                {corrects.map(|_| signing.reason_field(false))}
            </Form>
            <Link to=all_pickups text=t!("See its pickups") />
        </Screen>
    }
    .into_any()
}
