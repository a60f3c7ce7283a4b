//! What went into a batch that draws from stores. What a range proof has not shown is the operator's word, and is shown as that.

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

/// Whether this device has checked the shares, the limit and the yield of `material`.
fn is_proved(checked: &Checked<Batch>, material: &Sourced) -> bool {
    checked.is_proved() && material.account.is_some()
}

fn limit_rule(checked: &Checked<Batch>, (kind, most): &(Label, Amount)) -> Text {
    text!("{kind}, with whatever is in doubt, is at most {most}%", kind = worded(checked, kind), most = most)
}

fn yield_rule() -> Text {
    text!("No more was made or packed than the goods can yield")
}

/// Only the labels that came with the product are translated.
fn worded(checked: &Checked<Batch>, label: &Label) -> Text {
    let mut label = label.clone();
    label.mark_own_labels(checked.record.product.name());
    label.text()
}

pub(crate) fn summary(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    html! {
        @if let Some(assessment) = checked.assessment() {
            section.card.supply {
                h2 { (locale.say(&text!("What went into it"))) }
                @for material in &assessment.materials { (sourced(checked, material, locale)) }
                @let operator = &checked.operator.name;
                p.muted { (locale.say(&match checked.is_proved() {
                    true => text!("What has no tick is the word of {operator}.", operator = operator),
                    false => text!("This is the word of {operator}, from signed figures that stay confidential.", operator = operator),
                })) }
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
            @if is_proved(checked, material) {
                dd.proved { (locale.say(&text!("Shares and yield checked on this phone"))) }
            }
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

/// The rules that the range proof has shown to hold.
pub(crate) fn proved(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let materials = checked.assessment().map_or(Vec::new(), |assessment| assessment.materials);
    html! {
        @if checked.is_proved() {
            section.card {
                h2 { (locale.say(&text!("Checked on this phone"))) }
                p.muted { (locale.say(&text!("The amounts stay confidential. A mathematical proof shows that they keep to these rules."))) }
                ul.checks {
                    @for material in materials.iter().filter(|material| is_proved(checked, material)) {
                        @let name = worded(checked, &material.label);
                        li { (locale.say(&text!("{material}: no more of any kind left the stores than carriers signed into them, but for the meter's 2%", material = name))) }
                        li { (locale.say(&text!("{material}: the shares shown are true within one point", material = name))) }
                        @if let Some(limit) = &material.limit { li { (locale.say(&limit_rule(checked, limit))) } }
                    }
                    li { (locale.say(&yield_rule())) }
                }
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
    if let Some(Assessment { materials, broken, .. }) = checked.assessment() {
        let holds = |check| !broken.contains(&check);
        for material in materials {
            let limit = material.limit.as_ref().filter(|_| !is_proved(checked, &material));
            rules.extend(limit.map(|limit| (limit_rule(checked, limit), holds(Check::Share))));
            named.extend(material.named);
        }
        if checked.is_proved() {
            rules.push((
                text!("The proof covers all that went into and out of the stores, as it was mixed there"),
                true,
            ));
            rules.push((text!("What a farm could not have given is counted as in doubt"), true));
        } else {
            rules.push((yield_rule(), holds(Check::Weight)));
        }
        rules.push((text!("The goods were fresh, and the dates agree"), holds(Check::Dates)));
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
