//! A supplier's receipts. It need do nothing, and can confirm them all at one tap.

use leptos::{ev::MouseEvent, prelude::*};
use sealmark_client::supply::{Deliveries, RoundView};
use sealmark_verifier::{
    batch::DocumentId,
    json,
    licence::VerifiedLicence,
    supply::{
        Mix,
        statement::{AnswerPart, MAX_PICKUPS, PickupRef},
    },
    text,
    text::Text,
    time::{DAY, Date},
};
use serde_json::Value;

use super::{
    Above, Queue, Trade, books,
    parts::{doubt, load, material, reply_badge, round_lead},
    signing::{Signed, Signing, queue_view},
};
use crate::{
    api::route,
    batch::list_screen,
    browser,
    language::{locale, say},
    ui::{Button, Empty, Fact, Form, Icon, Input, Link, Navigation, TextField},
};

/// The round whose row is open. It goes by id, since a new pickup moves the others down.
type Opened = RwSignal<Option<DocumentId>>;

/// The first and the last day of the month that `day` is in.
fn month_of(day: Date) -> (Date, Date) {
    let first = |day: Date| {
        Date::parse(&format!("{}01", day.to_string().get(..8).unwrap_or_default())).unwrap_or(day)
    };
    (first(day), first(first(day).start().plus(32 * DAY).date()).start().plus(-1).date())
}

fn month_before((first, _): (Date, Date)) -> (Date, Date) {
    month_of(first.start().plus(-1).date())
}

/// Signs `answer` where the person is.
pub(super) fn answer(signing: Signing, title: Text, answer: &AnswerPart) {
    let (public, part) = (json::object::<&str, Value>([]), json::write(answer));
    signing.send(Signed {
        title,
        route: "/answer_pickups",
        public,
        part,
        corrects: None,
        about: Value::Null,
        draft: String::new(),
    });
}

fn seen(round: &RoundView) -> PickupRef {
    PickupRef {
        round: round.document_id.clone(),
        quantity: round.pickups.iter().map(|pickup| pickup.line.quantity).sum(),
    }
}

pub fn deliveries(licence: VerifiedLicence, above: Above) -> AnyView {
    let asked = Navigation::get().param("month").and_then(|day| Date::parse(&day).ok());
    let (this, signing, queue) =
        (month_of(asked.unwrap_or_else(browser::today)), Signing::new(licence), Queue::get());
    let (last, opened) = (month_before(this), RwSignal::new(None));
    list_screen(Trade::Supplier.title(), move |refresh| {
        let path = route("/supply/deliveries", &[("from", &last.0.to_string()), ("to", &this.1.to_string())]);
        let list = books::live(path, refresh).view(move |Deliveries { rounds, named, .. }| {
            let queued = Vec::from_iter(queue.items.get_untracked().iter().filter_map(|item| json::read::<AnswerPart>(item.body.get("confidential")?).ok()));
            let is_queued = |round: &RoundView| queued.iter().any(|part| part.confirm.contains(&seen(round)) || part.dispute.as_ref() == Some(&round.document_id));
            let waits = |round: &&RoundView| !is_queued(round) && round.pickups.iter().any(|it| !it.confirmed) && !round.pickups.iter().any(|it| it.disputed);
            let confirm = Vec::from_iter(rounds.iter().filter(waits).map(seen).take(MAX_PICKUPS));
            let count = confirm.len();
            let press = move || answer(signing, text!("Pickups confirmed: {count}", count = count), &AnswerPart { confirm: confirm.clone(), ..AnswerPart::default() });
            let top = match (rounds.is_empty(), count) {
                (true, _) => view! { <Empty icon=Icon::Inbox title=t!("No pickups") text=t!("Each pickup appears here when its driver has signed the round.") /> }.into_any(),
                (_, 0) => view! { <p role="status">{t!("Nothing waits for your answer.")}</p> }.into_any(),
                _ => view! {
                    <Form job=signing.job action=t!("Confirm all ({count})", count = count) submit=press><p>{t!("If these are right, you need do nothing. You can confirm them, or open one to dispute it.")}</p></Form>
                }
                .into_any(),
            };
            let months = [this, last].map(|days| month(days, Vec::from_iter(rounds.iter().filter(|round| (days.0..=days.1).contains(&round.date))), signing, opened));
            let earlier = route("/wallet/supply/earlier", &[("month", &month_before(last).0.to_string())]);
            view! { {top} {(count == 0).then(|| signing.job.view())} {months} <Link to=earlier text=t!("Earlier months") /> {naming(signing, named)} }.into_any()
        });
        view! { {queue_view()} {list} {above(refresh)} }.into_any()
    })
}

/// A month's statement.
fn month(
    (first, last): (Date, Date),
    rounds: Vec<&RoundView>,
    signing: Signing,
    opened: Opened,
) -> Option<AnyView> {
    let mut totals: Vec<(_, Mix)> = Vec::new();
    for round in &rounds {
        if totals.iter().all(|(name, _)| *name != round.material) {
            totals.push((round.material.clone(), Mix::default()));
        }
        let own = totals.iter_mut().filter(|(name, _)| *name == round.material);
        own.for_each(|(_, total)| {
            round.pickups.iter().for_each(|pickup| total.put(&pickup.line.kind, pickup.line.quantity))
        });
    }
    let facts = totals.iter().flat_map(|(name, total)| {
        let material = material(name);
        total.kinds.iter().map(move |(kind, amount)| view! { <Fact label=say(&material.label_of(kind).text()) value=say(&material.say(*amount)) /> })
    });
    let (facts, entries) =
        (facts.collect_view(), rounds.iter().map(|round| entry(round, signing, opened)).collect_view());
    let title = t!("{first} to {last}", first = first, last = last);
    (!rounds.is_empty()).then(|| view! { <section class="card"><h2>{title}</h2> <dl class="facts">{facts}</dl> <ul class="entries">{entries}</ul></section> }.into_any())
}

fn entry(round: &RoundView, signing: Signing, opened: Opened) -> AnyView {
    let id = StoredValue::new(Some(round.document_id.clone()));
    let toggle = move |click: MouseEvent| {
        click.prevent_default();
        opened.update(|opened| *opened = id.get_value().filter(|id| opened.as_ref() != Some(id)));
    };
    let ruling =
        round.pickups.iter().find_map(|pickup| pickup.cleared.as_ref().filter(|_| pickup.doubt.is_none()));
    let ruling = ruling.map(|reason| view! { <p>{t!("The ministry has decided that this figure stands: {reason}", reason = reason)}</p> });
    let (material, reason, date, seen) = (material(&round.material), Input::empty(), round.date, seen(round));
    let loads = Vec::from_iter(round.pickups.iter().map(|pickup| load(pickup, &material))).join(", ");
    let doubts = round
        .pickups
        .iter()
        .filter_map(|pickup| Some(view! { <p>{doubt(pickup.doubt.as_ref()?, &material)}</p> }))
        .collect_view();
    let action = if round.pickups.iter().any(|pickup| pickup.disputed) {
        let press = move || {
            answer(
                signing,
                text!("Pickups confirmed: {count}", count = 1_u32),
                &AnswerPart { confirm: vec![seen.clone()], ..AnswerPart::default() },
            )
        };
        view! { <Button text=t!("It is right after all") press=press /> }.into_any()
    } else {
        let press = move || {
            let Some(reason) = reason.required() else { return };
            let dispute = AnswerPart { dispute: Some(seen.round.clone()), reason, ..AnswerPart::default() };
            answer(signing, text!("Your dispute of the pickup of {date}", date = date), &dispute);
        };
        view! { <TextField label=t!("What is wrong?") input=reason /> <div class="actions grave"><Button text=t!("Dispute it") press=press /></div> }.into_any()
    };
    view! {
        <li><details open=move || opened.get() == id.get_value()>
            <summary class="spread" on:click=toggle><span><strong>{loads}</strong> <br /> <span class="muted">{locale().date(date)}</span></span> {round.pickups.iter().find_map(reply_badge)}</summary>
            <div class="stack"><p class="muted">{round_lead(round)}</p> {doubts} {ruling} {action}</div>
        </details></li>
    }
    .into_any()
}

fn naming(signing: Signing, is_named: bool) -> AnyView {
    let (text, action) = match is_named {
        true => (
            t!(
                "Your name may be shown on the pages of packs that hold your goods, if their producer names its farms."
            ),
            text!("Stop showing my name"),
        ),
        false => (
            t!(
                "Your name is not shown to shoppers. If you allow it, it stays on the packs that are made meanwhile."
            ),
            text!("Allow my name to be shown"),
        ),
    };
    choice(signing, text, action, !is_named)
}

/// A card that changes whether farms are `named`.
pub(super) fn choice(signing: Signing, text: String, action: Text, named: bool) -> AnyView {
    let label = say(&action);
    let press =
        move || answer(signing, action.clone(), &AnswerPart { named: Some(named), ..AnswerPart::default() });
    view! { <section class="card"><p>{text}</p> <Button text=label press=press /></section> }.into_any()
}
