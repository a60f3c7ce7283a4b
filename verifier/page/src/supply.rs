//! What went into a batch that draws from stores. All of it is the operator's word, and is shown as that.

use maud::{Markup, html};
use sealmark_verifier::{
    batch::{
        Batch,
        assessment::{Assessment, Check, Sourced},
    },
    bundle::Checked,
    name::Label,
    product::{Amount, Labelled},
    text,
    text::{Locale, Text, ToText},
};

use crate::batch::share;

fn assessment(checked: &Checked<Batch>) -> Option<Assessment> {
    checked.record.assessment(&checked.annexes).ok()?
}

/// Only the labels that came with the product are translated.
fn worded(checked: &Checked<Batch>, label: &Label) -> Text {
    let mut label = label.clone();
    label.mark_own_labels(checked.record.product.name());
    label.text()
}

pub(crate) fn summary(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    html! {
        @if let Some(assessment) = assessment(checked) {
            section.card.supply {
                h2 { (locale.say(&text!("What went into it"))) }
                @for material in &assessment.materials { (sourced(checked, material, locale)) }
                p.muted { (locale.say(&text!("This is the word of {operator}, from signed figures that stay confidential.", operator = checked.operator.name))) }
            }
        }
    }
}

fn sourced(checked: &Checked<Batch>, material: &Sourced, locale: &Locale) -> Markup {
    let Sourced { label, shares, doubtful, farms, districts, days, .. } = material;
    let when = match *days {
        Some((first, last)) if first != last => text!("{first} to {last}", first = first, last = last),
        days => Text::List(days.map(|(day, _)| Text::Date(day)).into_iter().collect()),
    };
    html! {
        dl {
            dt { (locale.say(&worded(checked, label))) }
            @for (kind, points) in shares { (share(&worded(checked, kind), *points, locale)) }
            @if *doubtful > Amount::ZERO { (share(&text!("In doubt"), *doubtful, locale)) }
            dd {
                (locale.say(&text!("Licensed farms: {count}", count = farms)))
                @if !districts.is_empty() { " · " (locale.say(&districts.to_text())) }
            }
            dd {
                (locale.say(&text!("Collected: {days}", days = when)))
                @if !material.carriers.is_empty() { " · " (locale.say(&material.carriers.to_text())) }
            }
        }
    }
}

/// The rules that only the operator can check, and the farms that have chosen to be named. None of it gets a tick.
pub(crate) fn operators_word(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let (product, mut rules, mut named) = (&checked.record.product, Vec::new(), Vec::new());
    for rule in product.definition().rules.iter().filter(|rule| product.is_operators_rule(rule)) {
        let rule = (rule.label.text(), true);
        rules.extend((!rules.contains(&rule) && checked.record.is_complete()).then_some(rule));
    }
    if let Some(Assessment { materials, broken }) = assessment(checked) {
        let mut add = |rule, check| rules.push((rule, !broken.contains(&check)));
        for material in materials {
            if let Some((kind, most)) = &material.limit {
                add(
                    text!(
                        "{kind}, with whatever is in doubt, is at most {most}%",
                        kind = worded(checked, kind),
                        most = most
                    ),
                    Check::Share,
                );
            }
            named.extend(material.named);
        }
        add(text!("No more was made or packed than the goods can yield"), Check::Weight);
        add(text!("The goods were fresh, and the dates agree"), Check::Dates);
    }
    html! {
        @if !rules.is_empty() {
            section.card {
                h2 { (locale.say(&text!("Checked by {operator}", operator = checked.operator.name))) }
                p.muted { (locale.say(&text!("The figures are confidential, so your device cannot check these."))) }
                ul.bullets { @for (rule, holds) in rules {
                    li { (locale.say(&rule)) @if !holds { " " span.badge.bad { (locale.say(&text!("Not met"))) } } }
                } }
                @if !named.is_empty() { p { (locale.say(&text!("Among the farms: {names}", names = named))) } }
            }
        }
    }
}
