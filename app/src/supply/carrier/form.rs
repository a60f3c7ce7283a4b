//! A round: the last one's farms in order, one number at each, and one signature.

use leptos::{ev::KeyboardEvent, prelude::*};
use sealmark_client::supply::{Found, RoundView};
use sealmark_verifier::{
    json,
    licence::VerifiedLicence,
    name::{Label, ProductName},
    product::Amount,
    supply::{
        Material,
        statement::{PickupLine, RoundPart, RoundStatement},
    },
    text,
    time::Date,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    RECENT,
    lookup::{business_field, find},
    own,
};
use crate::{
    api::route,
    browser,
    language::say,
    session::{Wallet, wallet::Kind},
    supply::{
        books,
        parts::{all, material, or_nothing, peek, typed},
        signing::{Signed, Signing},
    },
    ui::{Button, Form, Icon, Input, Job, Navigation, Notice, Screen, TextField, Tone},
};

/// One kind at one farm.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Stop {
    /// Its quantity is what was typed, and not this.
    line: PickupLine,
    name: String,
    ceiling: Option<Amount>,
    /// What was wrong with it when it was last known.
    warning: Option<String>,
    typed: String,
}

type Stops = RwSignal<Vec<(Stop, Input)>>;

fn blank(business_id: &str, kind: &str) -> PickupLine {
    let (business_id, kind) = (business_id.to_owned(), kind.to_owned());
    PickupLine { business_id, kind, quantity: Amount::ZERO, time: None, temperature: None, sample: None }
}

/// The stops of `rounds`, which are newest first, each once. A farm that was passed by last time is still among them.
fn stops_of<'a>(rounds: impl Iterator<Item = &'a RoundView>) -> Vec<Stop> {
    let mut stops: Vec<Stop> = Vec::new();
    for pickup in rounds.flat_map(|round| &round.pickups) {
        let line = blank(&pickup.line.business_id, &pickup.line.kind);
        let is_whole =
            pickup.doubt.as_ref().filter(|doubt| doubt.quantity == pickup.line.quantity && !pickup.disputed);
        let warning = is_whole.map(|doubt| t!("Last time it was doubtful. {cause}", cause = doubt.cause));
        if stops.iter().all(|stop| stop.line != line) {
            stops.push(Stop {
                line,
                name: pickup.name.to_string(),
                ceiling: pickup.ceiling,
                warning,
                typed: String::new(),
            });
        }
    }
    stops
}

pub fn round_form(licence: VerifiedLicence) -> AnyView {
    let (navigation, title) = (Navigation::get(), t!("Round"));
    match navigation.param("correct") {
        Some(id) => {
            books::once(route("/supply/round", &[("id", &id)]), false)
                .screen(title, "/", move |round| form(licence.clone(), &[round], true))
        }
        None => books::once(RECENT.to_owned(), true)
            .screen(title, "/", move |rounds| form(licence.clone(), &own(rounds, &licence), false)),
    }
}

fn form(licence: VerifiedLicence, recent: &[RoundView], is_correction: bool) -> AnyView {
    let (wallet, name_of_material, like) =
        (Wallet::get(), licence.subject().product_name.clone(), Navigation::get().param("like"));
    let (signing, defined) = (Signing::new(licence), StoredValue::new(material(&name_of_material)));
    let alike = || {
        recent.iter().filter(|round| is_correction || round.round_id.as_ref().map(Label::to_string) == like)
    };
    let corrected = recent.first().filter(|_| is_correction);
    let last = alike().next().or(recent.first());
    let entered = signing.entered::<RoundPart>("/confidential");
    let name = Input::new(
        signing
            .entered("/roundId")
            .or(alike().next().and_then(|round| Some(round.round_id.as_ref()?.to_string())))
            .unwrap_or_default(),
    );
    let date = Input::new(
        signing
            .entered("/date")
            .or(corrected.map(|round| round.date))
            .unwrap_or_else(browser::today)
            .to_string(),
    );
    let to = Input::new(
        entered
            .as_ref()
            .map(|part| part.to.clone())
            .or(last.map(|round| round.to.business_id.clone()))
            .unwrap_or_default(),
    );
    let draft = format!(
        "round {name_of_material} {} {}",
        like.clone().unwrap_or_default(),
        corrected.map_or(0, |round| round.index)
    );

    let known = stops_of(recent.iter());
    let with_quantity = |line: PickupLine| {
        let stop = known.iter().find(|stop| stop.line == blank(&line.business_id, &line.kind)).cloned();
        let (name, ceiling) = stop.map_or((line.business_id.clone(), None), |stop| (stop.name, stop.ceiling));
        Stop { typed: typed(line.quantity), line, name, ceiling, warning: None }
    };
    let signed = entered.map(|part| part.pickups);
    let saved = wallet
        .side_store()
        .ok()
        .and_then(|side_store| json::read(&side_store.get(Kind::Draft, &draft)?).ok())
        .filter(|_| signed.is_none());
    let first: Vec<Stop> = match (
        saved,
        signed.or(corrected.map(|round| round.pickups.iter().map(|pickup| pickup.line.clone()).collect())),
    ) {
        (Some((saved_name, saved_date, saved_to, stops)), _) => {
            [name, date, to]
                .into_iter()
                .zip::<[String; 3]>([saved_name, saved_date, saved_to])
                .for_each(|(input, text)| input.set(text));
            stops
        }
        (None, Some(lines)) => lines.into_iter().map(with_quantity).collect(),
        (None, None) => stops_of(alike()),
    };
    let stops: Stops =
        RwSignal::new(first.into_iter().map(|stop| (stop.clone(), Input::new(stop.typed))).collect());
    keep(wallet, draft.clone(), [name, date, to], stops);

    let taken: Vec<(Date, Option<Label>)> =
        recent.iter().filter(|_| !is_correction).map(|round| (round.date, round.round_id.clone())).collect();
    let is_taken = Memo::new(move |_| {
        Date::parse(&date.value.get())
            .is_ok_and(|date| taken.contains(&(date, Label::parse(&name.value.get()).ok())))
    });
    let naming = move || match is_taken.get() {
        true => t!("You have signed a round of this name for that day. Give this one another name."),
        false => t!("It is public. Name no farm in it."),
    };
    let (corrects, for_submit) =
        (corrected.map(|round| (round.document_id.clone(), round.index)), name_of_material.clone());
    let (is_empty, new_farm) = (RwSignal::new(false), Input::empty());
    let submit = move || {
        let unit = defined.get_value().unit;
        let line = |(stop, input): (Stop, Input)| {
            Some(PickupLine { quantity: or_nothing(input, &unit)?, ..stop.line })
        };
        let read = (
            name.parse(Label::parse),
            date.parse(Date::parse),
            to.required(),
            all(stops.get_untracked().into_iter().map(line)),
        );
        let (Some(round_id), Some(date), Some(to), Some(mut pickups)) = read else { return };
        pickups.retain(|line| line.quantity > Amount::ZERO);
        is_empty.set(pickups.is_empty() && !is_correction);
        if is_taken.get_untracked() {
            return name.refuse(t!(
                "You have signed a round of this name for that day. Give this one another name."
            ));
        }
        if is_empty.get_untracked() {
            return;
        }
        let total = defined.get_value().say(pickups.iter().map(|line| line.quantity).sum());
        let title = text!(
            "Round {name} of {date}: {count} pickups, {total}",
            name = round_id,
            date = date,
            count = pickups.len(),
            total = total
        );
        let mut public = json::write(&RoundStatement { material: for_submit.clone(), round_id, date });
        if let (Some((id, _)), Some(members)) = (&corrects, public.as_object_mut()) {
            members.insert("documentId".to_owned(), json::write(id));
        }
        let (part, corrects) = (
            json::write(&RoundPart { to: to.trim().to_owned(), pickups }),
            corrects.as_ref().map(|(_, index)| *index),
        );
        signing.send(Signed {
            title,
            route: "/round",
            public,
            part,
            corrects,
            about: Value::Null,
            draft: draft.clone(),
        });
    };
    let late = move || {
        let is_late = !is_correction
            && Date::parse(&date.value.get()).is_ok_and(|date| browser::today().days_after(date) > 2);
        if is_late {
            t!("A round that is signed more than two days after its date is doubtful.")
        } else {
            String::new()
        }
    };
    let total = move || {
        let material = defined.get_value();
        let amounts = Vec::from_iter(
            stops
                .get()
                .iter()
                .filter_map(|(_, input)| peek(*input, &material.unit))
                .filter(|amount| *amount > Amount::ZERO),
        );
        t!(
            "Pickups: {count}. In all: {total}.",
            count = amounts.len(),
            total = material.say(amounts.iter().copied().sum())
        )
    };
    let producer = business_field(
        t!("Producer"),
        to,
        name_of_material.clone(),
        last.map(|round| (round.to.business_id.clone(), round.to.name.to_string())),
    );
    let adder = add_farm(new_farm, stops, name_of_material, defined);
    view! {
        <Screen title=if is_correction { t!("Correct this round") } else { t!("Round") } back="/">
            {signing.refusal()}
            <Form job=signing.job action=t!("Sign the round") submit=submit>
                <div class="pair"><TextField label=t!("Name of the round") hint=Signal::derive(naming) input=name /> <TextField label=t!("Date") input=date kind="date" hint=Signal::derive(late) /> {producer}</div>
                <div class="stops">{move || stops.get().into_iter().enumerate().map(|(place, (stop, input))| stop_field(place, stop, input, &defined.get_value())).collect_view()}</div>
                {adder}
                <p class="question" role="status">{total}</p>
                {move || is_empty.get().then(|| view! { <Notice tone=Tone::Bad text=t!("Type what you collected at one farm at least.") /> })}
                {is_correction.then(|| signing.reason_field(false))}
                <p class="muted">{t!("Leave a farm blank to pass it by. Only the producer and the ministry see the farms and quantities, and each farm its own.")}</p>
            </Form>
        </Screen>
    }
    .into_any()
}

/// Saves each change, so that a round outlasts a lock or a flat battery between two farms.
fn keep(wallet: Wallet, draft: String, [name, date, to]: [Input; 3], stops: Stops) {
    let all = move || {
        let stops = Vec::from_iter(
            stops.get().into_iter().map(|(stop, input)| Stop { typed: input.value.get(), ..stop }),
        );
        json::write(&(name.value.get(), date.value.get(), to.value.get(), stops))
    };
    let save = move |all: &Value| {
        drop(wallet.side_store().and_then(|side_store| side_store.set(Kind::Draft, &draft, all)))
    };
    Effect::watch(all, move |all, _, _| save(all), false);
}

fn stop_field(place: usize, stop: Stop, input: Input, material: &Material) -> AnyView {
    let (label, material) =
        (format!("{} · {}", stop.name, say(&material.label_of(&stop.line.kind).text())), material.clone());
    let unit = material.unit.to_string();
    let hint = Signal::derive(move || {
        match stop.ceiling.filter(|ceiling| peek(input, &material.unit) > Some(*ceiling)) {
            Some(ceiling) => t!(
                "This holding can give at most {most}. Anything more is doubtful.",
                most = material.say(ceiling)
            ),
            None if peek(input, &material.unit).is_none() && !input.value.read().trim().is_empty() => {
                t!("This is not counted yet. Write it as plain digits.")
            }
            None => stop.warning.clone().unwrap_or_default(),
        }
    });
    // The keypad's own key leads on to the next farm, and does not sign the round.
    let next = move |key: KeyboardEvent| {
        if key.key() == "Enter" {
            key.prevent_default();
            browser::focus_soon(&format!(".stops > :nth-child({}) input", place + 2));
        }
    };
    view! { <div on:keydown=next><TextField label=label input=input keyboard="decimal" unit=unit hint=hint /></div> }.into_any()
}

/// With no signal a farm gets a field for every kind.
fn add_farm(number: Input, stops: Stops, name: ProductName, material: StoredValue<Material>) -> AnyView {
    let (wallet, job, owner) = (Wallet::get(), Job::new(), Owner::current().unwrap_or_default());
    let add = UnsyncCallback::new(move |()| {
        let (Some(id), name, owner) = (number.required(), name.clone(), owner.clone()) else { return };
        let every = Vec::from_iter(material.get_value().kinds.iter().map(|kind| (kind.kind.key(), None)));
        job.run(async move {
            let (id, name, kinds, warning) = match find(wallet, id.trim(), &name).await {
                Ok(Found { business, kinds, .. }) if !kinds.is_empty() => {
                    (business.business_id, business.name.to_string(), kinds, None)
                }
                Ok(Found { business, is_licensed, .. }) => (
                    business.business_id,
                    business.name.to_string(),
                    every,
                    Some(match is_licensed {
                        true => t!("The register shows no holdings for it, so it would be doubtful."),
                        false => t!("It is not licensed to supply this, so it would be doubtful."),
                    }),
                ),
                Err(failure) if failure.problem().is_transient() => (
                    id.trim().to_owned(),
                    id.trim().to_owned(),
                    every,
                    Some(t!("The number cannot be checked without a signal.")),
                ),
                Err(failure) => {
                    number.refuse(say(&failure));
                    return Ok(());
                }
            };
            stops.try_update(|stops| {
                for (kind, ceiling) in kinds {
                    let stop = Stop {
                        line: blank(&id, &kind),
                        name: name.clone(),
                        ceiling,
                        warning: warning.clone(),
                        typed: String::new(),
                    };
                    if stops
                        .iter()
                        .all(|(other, _)| blank(&other.line.business_id, &other.line.kind) != stop.line)
                    {
                        stops.push((stop, owner.with(Input::empty)));
                    }
                }
                let first =
                    stops.iter().position(|(stop, _)| stop.line.business_id == id).unwrap_or_default();
                browser::focus_soon(&format!(".stops > :nth-child({}) input", first + 1));
            });
            number.set("");
            Ok(())
        });
    });
    let enter = move |key: KeyboardEvent| {
        if key.key() == "Enter" {
            key.prevent_default();
            add.run(());
        }
    };
    view! {
        <div class="part">
            <div on:keydown=enter><TextField label=t!("Another farm's number") input=number /></div>
            <div class="actions"><Button text=t!("Add the farm") icon=Icon::Plus press=move || add.run(()) /></div>
            {job.view()}
        </div>
    }
    .into_any()
}
