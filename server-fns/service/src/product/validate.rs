//! Refuses an edit that would leave a product unable to do what it says.

use sealmark_store::{Error, Result};
use sealmark_verifier::{
    errors,
    name::{Key, Label},
    product::{Detail, DetailRef, Product, Rule, RuleKind, Slot},
    text::Text,
};

errors! {
    enum Unsound {
        NotInLastEvent { key: Key } => "The product's last step has no detail “{key}” of the right type.",
        DetailInUse { detail: Text } => "“{detail}” is chosen in the rules as the expiry date or as how much was made, so it must stay, with its type. Choose another there first.",
        DatesInACircle { rule: Label } => "The rule “{rule}” goes against the other rules on dates, so no batch could keep to them all.",
    }
}

/// The keys that `product` has chosen from its last step, each with its field and the type that it needs.
fn chosen(product: &Product) -> impl Iterator<Item = (&'static str, &Key, Slot)> {
    let definition = product.definition();
    [("output", &definition.output, Slot::Quantity), ("expiry", &definition.expiry, Slot::Date)]
        .into_iter()
        .filter_map(|(field, key, slot)| Some((field, key.as_ref()?, slot)))
}

fn last_detail<'a>(product: &'a Product, key: &Key, slot: Slot) -> Option<&'a Detail> {
    let last = product.events().iter().find(|event| event.last_in_chain)?;
    last.details.iter().find(|detail| detail.key == *key && slot.takes(&detail.kind))
}

/// Checks a product whose rules have been edited.
pub(super) fn check_rules(product: &Product) -> Result<()> {
    let rules = &product.definition().rules;
    rules
        .iter()
        .try_for_each(|rule| rule.check(product))
        .map_err(|cause| Error::bad_field("rules", &cause))?;
    if let Some(rule) = rules.iter().find(|rule| is_contradicted(rule, rules)) {
        return Err(Error::bad_field("rules", &Unsound::DatesInACircle { rule: rule.label.clone() }));
    }
    match chosen(product).find(|(_, key, slot)| last_detail(product, key, *slot).is_none()) {
        Some((field, key, _)) => Err(Error::bad_field(field, &Unsound::NotInLastEvent { key: key.clone() })),
        None => Ok(()),
    }
}

/// Checks that an edit of the details has kept those that are the expiry and the output.
pub(super) fn check_details(before: &Product, after: &Product) -> Result<()> {
    for (_, key, slot) in chosen(before) {
        if let (Some(lost), None) = (last_detail(before, key, slot), last_detail(after, key, slot)) {
            return Err(Error::bad_field(
                "eventsDetails",
                &Unsound::DetailInUse { detail: lost.label.text() },
            ));
        }
    }
    Ok(())
}

/// Whether `rule` puts one date before another, while `rules` lead from that one back to the first.
fn is_contradicted(rule: &Rule, rules: &[Rule]) -> bool {
    let (RuleKind::DateBefore, [earlier, later]) = (rule.kind, rule.details.as_slice()) else { return false };
    let (mut reached, mut next): (Vec<&DetailRef>, _) = (vec![later], 0);
    while let Some(&from) = reached.get(next) {
        for other in rules {
            if let (RuleKind::DateOrder | RuleKind::DateBefore, [first, second]) =
                (other.kind, other.details.as_slice())
                && first == from
                && !reached.contains(&second)
            {
                reached.push(second);
            }
        }
        next += 1;
    }
    reached.contains(&earlier)
}
