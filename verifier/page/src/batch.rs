//! The facts of a batch. Nothing here knows which product it is.

use maud::{Markup, html};
use sealmark_verifier::{
    batch::{Batch, Event, Task},
    bundle::Checked,
    licence::Status,
    product::{DetailValue, Reading},
    text,
    text::{Locale, ToText},
};

pub(crate) fn heading(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let batch = &checked.record;
    html! {
        p.eyebrow { (checked.operator.name) }
        h1 { (locale.label(batch.product.label().as_str())) }
        p.maker { (locale.say(&text!("Made by {name}", name = batch.opened.actor.name))) }
    }
}

/// The batch's number, and what the producer stated about the finished product.
pub(crate) fn summary(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let batch = &checked.record;
    let finished = batch.last_task().and_then(|task| task.event.as_ref());
    html! {
        section.card {
            h2 { (locale.say(&text!("This batch"))) }
            dl.facts {
                div { dt { (locale.say(&text!("Batch number"))) } dd { (batch.batch_id) } }
                @for reading in finished.iter().flat_map(|event| &event.readings) {
                    @if let DetailValue::Shares(shares) = &reading.value {
                        div.wide {
                            dt { (locale.label(reading.label.as_str())) }
                            @for (option, share) in shares {
                                dd.share {
                                    span { (locale.say(&option.capitalised())) } " "
                                    svg aria-hidden="true" { rect width={ (share) "%" } height="100%" rx="5" {} }
                                    span { (locale.say(&text!("{share}%", share = share))) }
                                }
                            }
                        }
                    } @else {
                        (fact(reading, locale))
                    }
                }
            }
        }
    }
}

pub(crate) fn journey(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let batch = &checked.record;
    html! {
        section.card {
            h2 { (locale.say(&text!("Its journey"))) }
            ol.timeline {
                @for (task, event) in batch.events() { (step(checked, task, event, locale)) }
                @for task in batch.awaited() {
                    li.awaited {
                        h3 { (locale.label(task.definition.label.as_str())) }
                        p.muted { (locale.say(&text!("Waiting for {name}", name = task.actor.name))) }
                    }
                }
            }
        }
    }
}

fn step(checked: &Checked<Batch>, task: &Task, event: &Event, locale: &Locale) -> Markup {
    let signing = &event.signing;
    let (tone, today) = match checked.licence(signing.licence).map(|licence| licence.status(checked.as_of)) {
        Some(Status::Active) => ("good", text!("Active today")),
        Some(Status::Expired) => ("plain", text!("Expired since")),
        _ => ("warn", text!("Revoked since")),
    };
    html! {
        li {
            h3 { (locale.label(task.definition.label.as_str())) }
            p.actor { (signing.actor.name) }
            p.muted { time datetime=(signing.time) { (locale.say(&text!("Signed {time}", time = signing.time))) } }
            @if !event.readings.is_empty() {
                dl.facts { @for reading in &event.readings { (fact(reading, locale)) } }
            }
            p.badges {
                // A statement under a licence that was not valid fails the whole bundle.
                span.badge.good { (locale.say(&text!("Licence valid at signing"))) } " "
                span.badge.(tone) { (locale.say(&today)) } " "
                @if !signing.signed {
                    span.badge.warn { (locale.say(&text!("licence presented; details recorded by the operator"))) }
                }
            }
        }
    }
}

fn fact(reading: &Reading, locale: &Locale) -> Markup {
    html! { div { dt { (locale.label(reading.label.as_str())) } dd { (locale.say(&reading.value.to_text())) } } }
}
