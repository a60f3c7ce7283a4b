//! How goods and rounds are shown, and how their quantities are typed.

use leptos::prelude::*;
use sealmark_client::supply::{Doubt, PickupView, RoundView};
use sealmark_verifier::{
    name::{Label, ProductName},
    product::{Amount, ValueError, read_quantity},
    supply::{Material, Mix},
    text::Text,
};

use crate::{
    language::{locale, say},
    product::{Catalogue, quantity},
    ui::{Badge, Fact, Input, Notice, Row, Tone},
};

/// The material `name`. One that has been deleted has only names to go by.
pub(super) fn material(name: &ProductName) -> Material {
    let defined = untrack(|| Catalogue::get().product(name)).as_ref().and_then(Material::of);
    defined.unwrap_or_else(|| Material {
        unit: Label::from_name(name.as_str()),
        keeps_hours: 0,
        kinds: Vec::new(),
    })
}

pub(super) fn material_label(name: &ProductName) -> String {
    untrack(|| Catalogue::get().product(name))
        .map_or_else(|| name.to_string(), |product| say(&product.label().text()))
}

/// The thousandth of `unit`, which a pack's size is in.
pub fn small_unit(unit: &Label) -> &'static str {
    if unit.as_str().eq_ignore_ascii_case("l") { "ml" } else { "g" }
}

/// `amount`, as it is typed in a field.
pub(super) fn typed(amount: Amount) -> String {
    amount.written(None, locale().decimal_mark())
}

/// The amount that is in `input` so far, if it can be read.
pub(super) fn peek(input: Input, unit: &Label) -> Option<Amount> {
    read_quantity(&input.value.get().into(), unit, Some(locale().decimal_mark())).ok()
}

/// An amount that is more than nothing, or `None` after marking the field.
pub(super) fn positive(input: Input, unit: &Label) -> Option<Amount> {
    let amount = quantity(input, unit)?;
    if amount <= Amount::ZERO {
        input.refuse(say(&ValueError::NotPositive));
    }
    Some(amount).filter(|amount| *amount > Amount::ZERO)
}

/// An amount, which is nothing if the field is blank, or `None` after marking the field.
pub(super) fn or_nothing(input: Input, unit: &Label) -> Option<Amount> {
    if input.text().trim().is_empty() { Some(Amount::ZERO) } else { quantity(input, unit) }
}

/// Every one of `values`. All are read, so that each field at fault is marked.
pub fn all<T>(values: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    Vec::from_iter(values).into_iter().collect()
}

/// Each kind's share, as a bar.
pub(super) fn shares(mix: &Mix, material: &Material) -> AnyView {
    let bar = |class: &'static str, name: String, amount: Amount| {
        let share = mix.share(amount).shown();
        view! { <span class=class>{name}</span> <progress class=class max="100" value=share.to_string() aria-hidden="true" /> <span class=class>{t!("{share}%", share = share)}</span> }
    };
    let kinds = mix.kinds.iter().filter(|_| material.kinds.len() != 1 || mix.doubtful > Amount::ZERO);
    let kinds = kinds.map(|(kind, amount)| bar("", say(&material.label_of(kind).text()), *amount));
    let bars: Vec<_> = kinds
        .chain((mix.doubtful > Amount::ZERO).then(|| bar("doubt", t!("In doubt"), mix.doubtful)))
        .collect();
    (!bars.is_empty()).then(|| view! { <div class="mix">{bars}</div> }).into_any()
}

/// A card's heading, with how much there is.
pub(super) fn level(name: String, mix: &Mix, material: &Material) -> AnyView {
    view! { <div class="spread"><h3>{name}</h3> <strong class="level">{say(&material.say(mix.total()))}</strong></div> {shares(mix, material)} }.into_any()
}

pub(super) fn round_title(round: &RoundView) -> Text {
    match &round.round_id {
        Some(name) => sealmark_verifier::text!("Round {name}", name = name),
        None => sealmark_verifier::text!("Sale by {name}", name = round.from.name),
    }
}

/// Its carrier, its producer and its day.
pub(super) fn round_lead(round: &RoundView) -> String {
    format!(
        "{} · {}",
        t!("{carrier}, for {producer}", carrier = round.from.name, producer = round.to.name),
        locale().date(round.date)
    )
}

pub(super) fn round_row(round: &RoundView, to: String) -> AnyView {
    let doubtful =
        round.mix.doubtful + round.reception.iter().filter_map(|it| Some(it.doubt.as_ref()?.quantity)).sum();
    let (material, lead) = (material(&round.material), round_lead(round));
    let title = format!("{} · {}", say(&round_title(round)), say(&material.say(round.mix.total())));
    let doubt = (doubtful > Amount::ZERO).then(
        || view! { <Badge tone=Tone::Warn text=t!("In doubt: {amount}", amount = material.say(doubtful)) /> },
    );
    let received = round.received.then(|| view! { <Badge tone=Tone::Good text=t!("Received") /> });
    view! { <Row to=to title=title><p class="muted">{lead}</p> <p class="badges">{received} {doubt}</p></Row> }.into_any()
}

pub(super) fn doubt(Doubt { quantity, cause }: &Doubt, material: &Material) -> String {
    t!("{amount} is doubtful. {cause}", amount = material.say(*quantity), cause = cause)
}

/// What is doubtful in `round`, if anything is.
pub(super) fn doubts(round: &RoundView) -> Option<AnyView> {
    let material = material(&round.material);
    let of_pickups = round
        .pickups
        .iter()
        .filter_map(|pickup| Some(format!("{}: {}", pickup.name, doubt(pickup.doubt.as_ref()?, &material))));
    let of_meter =
        round.reception.iter().filter_map(|reception| Some(doubt(reception.doubt.as_ref()?, &material)));
    let lines: Vec<_> = of_pickups.chain(of_meter).map(|line| view! { <li>{line}</li> }).collect();
    let text =
        t!("Doubtful goods count against a batch's limit and yield nothing, until an inspector clears them.");
    (!lines.is_empty() || round.mix.doubtful > Amount::ZERO).then(|| {
        view! { <Notice tone=Tone::Warn text=text><ul class="bullets">{lines}</ul></Notice> }.into_any()
    })
}

/// "Sheep 320 L".
pub(super) fn load(pickup: &PickupView, material: &Material) -> String {
    t!(
        "{kind} {amount}",
        kind = material.label_of(&pickup.line.kind).text(),
        amount = material.say_exactly(pickup.line.quantity)
    )
}

pub(super) fn reply_badge(pickup: &PickupView) -> Option<AnyView> {
    let (tone, text) = match pickup {
        PickupView { cleared: Some(_), doubt: None, .. } => (Tone::Plain, t!("Cleared")),
        PickupView { disputed: true, .. } => (Tone::Bad, t!("Disputed")),
        PickupView { doubt: Some(_), .. } => (Tone::Warn, t!("In doubt")),
        PickupView { confirmed: true, .. } => (Tone::Good, t!("Confirmed")),
        _ => return None,
    };
    Some(view! { <Badge tone=tone text=text /> }.into_any())
}

/// A round's goods, its pickups and where it went. Each pickup may have an `action`.
pub(super) fn round_cards(round: &RoundView, action: impl Fn(&PickupView) -> Option<AnyView>) -> AnyView {
    let material = material(&round.material);
    let pickup = |pickup: &PickupView| {
        let line = view! { <span><strong>{pickup.name.to_string()}</strong> <br /> <span class="muted">{format!("{} · {}", pickup.line.business_id, load(pickup, &material))}</span></span> {reply_badge(pickup)} };
        match action(pickup) {
            Some(action) => view! { <li><details><summary class="spread">{line}</summary> <div class="stack">{action}</div></details></li> }.into_any(),
            None => view! { <li><div class="spread">{line}</div></li> }.into_any(),
        }
    };
    let pickups = (!round.pickups.is_empty()).then(|| view! { <section class="card"><h2>{t!("Pickups")}</h2> <ul class="entries">{round.pickups.iter().map(pickup).collect_view()}</ul></section> });
    let into = round.reception.as_ref().map(|reception| {
        let lines = reception.into.iter().map(|line| view! { <Fact label=line.store.to_string() value=say(&material.say_exactly(line.quantity)) /> });
        view! { <section class="card"><h2>{t!("Received")}</h2> <dl class="facts">{lines.collect_view()}</dl></section> }
    });
    view! { {doubts(round)} <section class="card"><h2>{t!("Picked up")}</h2> {level(material_label(&round.material), &round.mix, &material)}</section> {into} {pickups} }.into_any()
}
