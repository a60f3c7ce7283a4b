//! What a producer and the ministry both see of a batch that has left.

use leptos::prelude::*;
use sealmark_client::control::{DispatchView, NoticeStatus, Shipping, Size};
use sealmark_verifier::supply::{Dispatch, statement::PackCount};

use crate::{
    api::route,
    language::{locale, say},
    ui::{Badge, Confirm, Input, Job, Notice, TextField, Tone},
};

pub(super) fn shipping_route(id: &str) -> String {
    route("/supply/shipping", &[("id", id)])
}

/// "225 · 09521000000018", with a pack's contents in the thousandth of its product's unit.
pub(super) fn size_name(size: &Size, unit: &str) -> String {
    size.grams.map_or_else(
        || format!("GTIN {}", size.gtin),
        |grams| format!("{} {unit} · {}", locale().number(grams), size.gtin),
    )
}

/// A whole number, or `None` after marking the field.
pub(super) fn count(input: Input) -> Option<u32> {
    input.parse(|typed| typed.trim().parse().map_err(|_| sealmark_verifier::text!("Write a whole number.")))
}

/// The hold, if there is one, with a way to lift it or to make one. `act` is given the route and the reason.
pub(super) fn hold(
    shipping: &Shipping,
    may: (bool, bool),
    act: impl Fn(&'static str, String, Job) + Clone + 'static,
) -> AnyView {
    let ((may_hold, may_release), release) = (may, act.clone());
    let (holding, releasing, reason) = (Job::new(), Job::new(), Input::empty());
    let notice = shipping.hold.as_ref().map(|hold| {
        let by = if hold.by_operator {
            t!("Only the ministry can release it.")
        } else {
            t!("Its producer put it on hold.")
        };
        view! { <Notice tone=Tone::Bad text=say(&hold.warning(&shipping.batch_id))><p>{by}</p></Notice> }
    });
    let release = (may_release && shipping.hold.is_some()).then(|| {
        let question = t!("Release this batch? Its page stops warning, and its customers are told that they may sell it.");
        view! { <Confirm text=t!("Release this batch") question=question action=t!("Yes, release it") job=releasing confirmed=move || release("/release", String::new(), releasing) /> }
    });
    let hold = (may_hold && !shipping.is_closed).then(|| {
        let question = t!("Put it on hold? Its customers, and everyone who scans it, are told not to sell or consume it until it is released.");
        view! {
            <Confirm text=t!("Put on hold") question=question action=t!("Yes, hold it") job=holding confirmed=move || reason.required().map_or((), |reason| act("/hold", reason, holding))>
                <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
            </Confirm>
        }
    });
    view! { {notice} {release} {hold} }.into_any()
}

fn notice_line(
    NoticeStatus { customer, packs, notified, left, reachable, link, .. }: &NoticeStatus,
    is_producer: bool,
) -> AnyView {
    let (tone, state) = match left {
        Some(left) => (Tone::Good, t!("Answered. Packs left: {count}", count = left)),
        None if *notified => (Tone::Warn, t!("Told, not answered")),
        None if *reachable => (Tone::Plain, t!("Message waiting to go")),
        None => (Tone::Bad, t!("Not told: no message could be sent. Telephone it")),
    };
    let what = match (is_producer, PackCount::sum(packs)) {
        (true, _) => t!("Producer"),
        (false, 0) => t!("Its dispatch has since been taken back or corrected"),
        (false, count) => t!("Packs: {count}", count = count),
    };
    let details =
        Vec::from_iter([Some(what), customer.phone.clone(), customer.email.clone()].into_iter().flatten())
            .join(" · ");
    let enter = link
        .clone()
        .map(|link| view! { <a class="quiet" href=link target="_blank">{t!("Enter its answer")}</a> });
    view! { <li><div class="spread"><strong>{customer.name.to_string()}</strong> <Badge tone=tone text=state /></div> <div class="spread"><p class="muted">{details}</p> {enter}</div></li> }.into_any()
}

/// Who has been told of a recall or a hold, with any `actions`.
pub(super) fn notices(Shipping { notices, producer, .. }: &Shipping, actions: AnyView) -> Option<AnyView> {
    let (own, answered) =
        (notice_line(producer.as_ref()?, true), notices.iter().filter(|notice| notice.acknowledged).count());
    let summary = match notices.len() {
        0 => t!("No dispatch of this batch is on record, so no customer has been told."),
        total => t!("Customers that have answered: {count} of {total}.", count = answered, total = total),
    };
    let lines = notices.iter().map(|notice| notice_line(notice, false)).collect_view();
    Some(view! { <section class="card"><h2>{t!("Who has been told")}</h2> <p>{summary}</p> <ul class="entries">{lines} {own}</ul> {actions}</section> }.into_any())
}

/// Whom it went to. `correction` gives the path at which a dispatch is corrected, for those who can.
pub(super) fn dispatches(
    shipping: &Shipping,
    correction: impl Fn(&Dispatch) -> Option<String>,
    action: AnyView,
) -> AnyView {
    let line = |DispatchView { dispatch, link }: &DispatchView| {
        let (part, correct) = (
            &dispatch.part,
            correction(dispatch)
                .map(|path| view! { <a class="quiet" href=crate::site::href(&path)>{t!("Correct")}</a> }),
        );
        view! {
            <li>
                <div class="spread"><strong>{part.customer.name.to_string()}</strong> <span>{t!("Packs: {count}", count = PackCount::sum(&part.packs))}</span></div>
                <div class="spread"><p class="muted">{locale().date(part.date)}</p> <span><a class="quiet" href=link.clone() target="_blank">{t!("Certificate")}</a> {correct}</span></div>
            </li>
        }
    };
    let sum = |of: fn(&Size) -> Option<u32>| {
        shipping.sizes.iter().map(|size| of(size).map(u64::from)).sum::<Option<u64>>()
    };
    let sent = sum(|size| Some(size.dispatched)).unwrap_or(0);
    let summary = match sum(|size| size.packed).filter(|_| !shipping.sizes.is_empty()) {
        Some(packed) => t!("Packs dispatched: {count} of {total}.", count = sent, total = packed),
        None => t!("Packs dispatched: {count}.", count = sent),
    };
    view! { <section class="card"><h2>{t!("Dispatches")}</h2> <p>{summary}</p> <ul class="entries">{shipping.dispatches.iter().rev().map(line).collect_view()}</ul> {action}</section> }.into_any()
}
