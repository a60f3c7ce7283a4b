//! The facts of a batch. Nothing here knows which product it is.

use maud::{Markup, html};
use sealmark_verifier::{
    batch::{Batch, Event},
    bundle::Checked,
    name::Label,
    product::{Amount, DetailValue, Labelled, Reading},
    text,
    text::{Locale, Text, ToText},
};

pub(crate) fn heading(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let batch = &checked.record;
    html! {
        p.eyebrow { (checked.operator.name) }
        h1 { (locale.say(&batch.product.label().text())) }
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
                // Each size of its packs has a GTIN of its own.
                @if let Some(gtin) = batch.gtin.as_ref().filter(|_| !batch.product.has_recipe()) { div { dt { "GTIN" } dd { (gtin) } } }
                @for reading in finished.iter().flat_map(|event| &event.readings) {
                    @if let DetailValue::Shares(shares) = &reading.value {
                        div.wide {
                            dt { (locale.say(&reading.label.text())) }
                            @for (option, points) in shares { (share(&option.capitalised(), *points, locale)) }
                        }
                    } @else {
                        (fact(reading, locale))
                    }
                }
            }
        }
    }
}

pub(crate) fn share(name: &Text, share: Amount, locale: &Locale) -> Markup {
    html! {
        dd.share {
            span { (locale.say(name)) } " "
            svg aria-hidden="true" { rect width={ (share) "%" } height="100%" rx="5" {} }
            span { (locale.say(&text!("{share}%", share = share))) }
        }
    }
}

/// The rules that held, those that could not be checked, and what only an inspection can show.
pub(crate) fn rules(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let batch = &checked.record;
    // Rules can share a label, whose tick then stands for all of them.
    let (mut held, open) =
        (distinct(batch.product.definition().rules.iter().map(|rule| &rule.label)), batch.unproven_rules());
    let is_operators = |label| {
        batch
            .product
            .definition()
            .rules
            .iter()
            .any(|rule| rule.label == label && batch.product.is_operators_rule(rule))
    };
    held.retain(|label| !open.contains(label) && !is_operators(Label::clone(label)));
    let attests = |event: &Event| {
        checked.licence(event.signing.licence).map_or([].as_slice(), |licence| &licence.subject().attests)
    };
    let events = batch.events();
    let attested = distinct(events.iter().flat_map(|(_, event)| attests(event)));
    let holders = |condition: &Label| {
        let holders = events.iter().filter(|(_, event)| attests(event).contains(condition));
        Text::List(
            distinct(holders.map(|(_, event)| &event.signing.actor.name))
                .into_iter()
                .map(ToText::to_text)
                .collect(),
        )
    };
    let worded = |condition: &Label| {
        let mut condition = condition.clone();
        condition.mark_own_labels(batch.product.name());
        condition.text()
    };
    html! {
        @if !held.is_empty() {
            section.card {
                h2 { (locale.say(&if batch.is_complete() { text!("Rules that held") } else { text!("Rules that have held so far") })) }
                ul.checks { @for rule in held { li { (locale.say(&rule.text())) } } }
            }
        }
        @if batch.is_complete() && !open.is_empty() {
            section.card {
                h2 { (locale.say(&text!("Rules that could not be checked"))) }
                p.muted { (locale.say(&text!("What was signed is not enough to confirm these. A mixed load, for example, does not say what is in it."))) }
                ul.bullets { @for rule in open { li { (locale.say(&rule.text())) } } }
            }
        }
        @if !attested.is_empty() {
            section.card {
                h2 { (locale.say(&text!("Attested by licence"))) }
                p.muted { (locale.say(&text!("Only an inspection can show these. {operator} states them in the businesses' licences.", operator = checked.operator.name))) }
                ul.bullets { @for condition in attested { li { (locale.say(&worded(condition))) p.muted { (locale.say(&holders(condition))) } } } }
            }
        }
    }
}

fn distinct<'a>(labels: impl Iterator<Item = &'a Label>) -> Vec<&'a Label> {
    labels.fold(Vec::new(), |mut seen, label| {
        seen.extend((!seen.contains(&label)).then_some(label));
        seen
    })
}

pub(crate) fn fact(reading: &Reading, locale: &Locale) -> Markup {
    html! { div { dt { (locale.say(&reading.label.text())) } dd { (locale.say(&reading.value.to_text())) } } }
}
