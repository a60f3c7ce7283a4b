//! The page at a receipt's link. It needs no script, since it may be opened on any phone at all.

use maud::{Markup, html};
use sealmark_client::{
    Site,
    supply::{Deliveries, RoundView},
};
use sealmark_verifier::{
    name::ProductName,
    product::{Amount, Product},
    supply::{Material, Mix, statement::AnswerPart},
    text,
    text::{Locale, Text, ToText},
    time::Date,
};

use crate::plain_page;

struct Writer<'a> {
    catalogue: &'a [Product],
    locale: &'a Locale,
}

impl Writer<'_> {
    fn say(&self, text: Text) -> String {
        self.locale.say(&text)
    }

    /// A kind and its quantity, as an item of a `dl.facts`.
    fn fact(&self, name: &ProductName, kind: &str, amount: Amount) -> Markup {
        let material = self.catalogue.iter().find(|product| product.name() == name).and_then(Material::of);
        let (kind, amount) = material
            .map_or((kind.to_text(), amount.to_text()), |it| (it.label_of(kind).text(), it.say(amount)));
        html! { div { dt { (self.say(kind)) } dd { (self.say(amount)) } } }
    }

    fn totals(&self, rounds: &[RoundView]) -> Markup {
        let mut totals: Vec<(&ProductName, Mix)> = Vec::new();
        for round in rounds {
            if totals.iter().all(|(material, _)| **material != round.material) {
                totals.push((&round.material, Mix::default()));
            }
            for (_, total) in totals.iter_mut().filter(|(material, _)| **material == round.material) {
                round.pickups.iter().for_each(|pickup| total.put(&pickup.line.kind, pickup.line.quantity));
            }
        }
        html! { dl.facts { @for (material, total) in &totals { @for (kind, amount) in &total.kinds { (self.fact(material, kind, *amount)) } } } }
    }

    fn round(&self, round: &RoundView, typed: Option<&AnswerPart>) -> Markup {
        let typed = typed.filter(|typed| typed.dispute.as_ref() == Some(&round.document_id));
        let is_disputed = round.pickups.iter().any(|pickup| pickup.disputed);
        html! {
            section.card {
                div.spread {
                    h2 { (self.locale.date(round.date)) }
                    @if is_disputed { span.badge.bad { (self.say(text!("Disputed"))) } }
                    @else if is_confirmed(round) { span.badge.good { (self.say(text!("Confirmed"))) } }
                }
                p.muted { (self.say(text!("{carrier}, for {producer}", carrier = round.from.name, producer = round.to.name))) }
                dl.facts { @for pickup in &round.pickups { (self.fact(&round.material, &pickup.line.kind, pickup.line.quantity)) } }
                @if is_disputed {
                    form method="post" { button.button.secondary name="confirm" value=(seen(round)) { (self.say(text!("It is right after all"))) } }
                } @else {
                    details open[typed.is_some()] {
                        summary { (self.say(text!("This is wrong"))) }
                        form.stack method="post" {
                            div.field {
                                label for=(round.document_id) { (self.say(text!("What is wrong?"))) }
                                div.control { input id=(round.document_id) name="reason" required maxlength="2000" value=[typed.map(|typed| &typed.reason)]; }
                            }
                            button.button.danger name="dispute" value=(round.document_id) { (self.say(text!("Dispute it"))) }
                        }
                    }
                }
            }
        }
    }
}

fn is_confirmed(round: &RoundView) -> bool {
    round.pickups.iter().all(|pickup| pickup.confirmed)
}

/// The round and the figure that a confirmation is of.
fn seen(round: &RoundView) -> String {
    format!(
        "{} {}",
        round.document_id,
        round.pickups.iter().map(|pickup| pickup.line.quantity).sum::<Amount>()
    )
}

/// `problem` is why what was last typed there was refused.
pub(super) fn write(
    site: &Site,
    Deliveries { supplier, rounds, named }: &Deliveries,
    (first, last): (Date, Date),
    catalogue: &[Product],
    problem: Option<(&Text, &AnswerPart)>,
    locale: &Locale,
) -> String {
    let page = Writer { catalogue, locale };
    let waiting = Vec::from_iter(
        rounds
            .iter()
            .filter(|round| !is_confirmed(round) && !round.pickups.iter().any(|pickup| pickup.disputed)),
    );
    let body = html! {
        (plain_page::problem(problem.map(|(cause, _)| cause), locale))
        form.card method="post" {
        h2 { (page.say(text!("This month"))) }
        (page.totals(rounds))
        @if waiting.is_empty() {
            p role="status" { (page.say(text!("Nothing waits for your answer."))) }
        } @else {
            @for round in &waiting { input type="hidden" name="confirm" value=(seen(round)); }
            button.button { (page.say(text!("Confirm all ({count})", count = waiting.len()))) }
        }
                }
                @for round in rounds { (page.round(round, problem.map(|(_, typed)| typed))) }
                form.card method="post" {
        p { (page.say(if *named {
            text!("Your name may be shown on the pages of packs that hold your goods, if their producer names its farms.")
        } else {
            text!("Your name is not shown to shoppers. If you allow it, it stays on the packs that are made meanwhile.")
        })) }
        button.button.secondary name="named" value=(!named) { (page.say(if *named { text!("Stop showing my name") } else { text!("Allow my name to be shown") })) }
                }
    };
    let lead = text!("{name}, from {first} to {last}", name = supplier.name, first = first, last = last);
    plain_page::write(site, (&text!("My deliveries"), &lead), "", &body, locale)
}
