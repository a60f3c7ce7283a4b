//! Who did what, for a batch and for those that it is made from.

use maud::{Markup, html};
use sealmark_verifier::{
    batch::{Batch, DocumentId, Event, Task},
    bundle::Checked,
    licence::Status,
    text,
    text::Locale,
};

use crate::batch::fact;

pub(crate) fn own(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    html! { section.card { h2 { (locale.say(&text!("Its journey"))) } (timeline(checked, &checked.record, locale)) } }
}

pub(crate) fn inputs(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    html! {
        @if !checked.record.inputs.is_empty() {
            section.card { h2 { (locale.say(&text!("Made from"))) } (tree(checked, &checked.record, &mut Vec::new(), locale)) }
        }
    }
}

/// A batch that went in by two ways is drawn out only the first time.
fn tree<'a>(
    checked: &'a Checked<Batch>,
    batch: &'a Batch,
    drawn: &mut Vec<&'a DocumentId>,
    locale: &Locale,
) -> Markup {
    html! {
        ul.tree {
            @for input in &batch.inputs {
                @let source = checked.sources.iter().find(|source| source.document_id == input.document_id);
                li {
                    h3 { (locale.say(&text!("{product}, batch {id}", product = input.product_label.text(), id = input.batch_id))) }
                    p { span.actor { (input.producer) } " · " (locale.say(&input.amount())) }
                    @if source.and_then(Batch::recall).is_some() { p { span.badge.bad { (locale.say(&text!("Recalled"))) } } }
                    @if let Some(source) = source.filter(|_| !drawn.contains(&&input.document_id)) {
                        @let () = drawn.push(&input.document_id);
                        details { summary { (locale.say(&text!("Its journey"))) } (timeline(checked, source, locale)) }
                        @if !source.inputs.is_empty() { (tree(checked, source, drawn, locale)) }
                    }
                }
            }
        }
    }
}

fn timeline(checked: &Checked<Batch>, batch: &Batch, locale: &Locale) -> Markup {
    html! {
        ol.timeline {
            @for (task, event) in batch.events() { (step(checked, task, event, locale)) }
            @for task in batch.awaited().filter(|_| batch.closed.is_none()) {
                li.awaited {
                    h3 { (locale.say(&task.definition.label.text())) }
                    p.muted { (locale.say(&text!("Waiting for {name}", name = task.actor.name))) }
                }
            }
        }
    }
}

fn statement(event: &Event, locale: &Locale) -> Markup {
    let time = event.signing.time;
    let when = match &event.reason {
        Some(reason) => text!("Corrected {time}: {reason}", time = time, reason = reason),
        None => text!("Signed {time}", time = time),
    };
    html! {
        p.muted { time datetime=(time) { (locale.say(&when)) } }
        @if !event.readings.is_empty() { dl.facts { @for reading in &event.readings { (fact(reading, locale)) } } }
        // `public/attachment.js` fetches the file, and saves it only if it has this hash.
        @for file in &event.attachments {
            p { button.button.secondary data-hash=(file.hash) { (file.name) } }
            p.muted hidden role="alert" { (locale.say(&text!("This file could not be fetched, or is not the one that was signed."))) }
        }
    }
}

fn step(checked: &Checked<Batch>, task: &Task, event: &Event, locale: &Locale) -> Markup {
    let signing = &event.signing;
    let licence = checked.licence(signing.licence);
    let (tone, today) = match licence.map(|licence| (licence.status(checked.as_of), licence.superseded)) {
        Some((Status::Active, _)) => ("good", text!("Active today")),
        Some((Status::Expired, _)) => ("plain", text!("Expired since")),
        // Its wallet was replaced, or the business has closed: that is no doubt on this step.
        Some((_, true)) => ("plain", text!("Ended since")),
        _ => ("warn", text!("Revoked since")),
    };
    html! {
        li {
            h3 { (locale.say(&task.definition.label.text())) }
            p.actor { (signing.actor.name) }
            (statement(event, locale))
            @for earlier in task.corrected.iter().rev() {
                div.corrected { p { (locale.say(&text!("Before it was corrected"))) } (statement(earlier, locale)) }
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
